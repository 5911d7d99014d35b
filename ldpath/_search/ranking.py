"""The cheapest distinct topologies."""

import math
from contextlib import suppress
from itertools import chain, islice

from .._base import clock
from .._dual.family import Topology
from .._dual.recovery import solve_topology
from .._geometry.path import Path
from .._geometry.regions import Region
from .polish import polish
from .search import Search
from .tolerances import MOST_MET, SAME_COST


def rank(search: Search, count: int) -> list[Path]:
    """The best path of a finished search, and after it the best among the space's short topologies.

    Two paths are the same topology if they spend their time in the same regions, in the same order. At the
    time limit the ranking is of the topologies solved so far.
    """
    space = search.space
    found: dict[tuple[Region, ...], Path] = {}

    def solved(topology: Topology, cutoff: float = math.inf) -> Path | None:
        return None if clock.expired() else solve_topology(topology, space.goal, cutoff, prove=False)[1]

    def keep(path: Path) -> None:
        key = tuple(segment.region for segment in path.segments)
        if key not in found or path.cost < found[key].cost * (1 - SAME_COST):
            found[key] = path

    if search.best:
        keep(polish(search.best, space, search.follow))
    with suppress(clock.TimeUp):
        for topology in dict.fromkeys(chain(islice(search.tried, MOST_MET), space.topologies())):
            clock.check()
            costs = sorted(path.cost for path in found.values())
            cutoff = costs[count - 1] if len(costs) >= count else math.inf
            if (path := solved(topology, cutoff)) and path.cost < cutoff:
                keep(polish(path, space, solved))
    paths = list(found.values())
    return [*paths[:1], *sorted(paths[1:], key=lambda path: path.cost)][:count]
