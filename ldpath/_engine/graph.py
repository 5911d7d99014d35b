"""Branch and bound on an explicit graph of regions."""

from collections.abc import Sequence

from .atlas import Atlas
from .regions import Region


class RegionGraph(Atlas):
    """Regions that tile the state space, joined where one lies in the other."""

    def __init__(self, regions: Sequence[Region]) -> None:
        self.regions = tuple(regions)
