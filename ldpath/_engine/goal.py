"""Where a path starts, where it must end, and how long it may take."""

from dataclasses import dataclass
from functools import cached_property

from .geometry import Polyhedron, Vector


@dataclass(frozen=True, eq=False)
class Goal:
    """Go from `start` into one of the `targets`: at exactly `time`, by `deadline`, or at any time."""

    start: Vector
    targets: tuple[Polyhedron, ...]
    time: float | None = None
    deadline: float | None = None

    @property
    def may_stop(self) -> bool:
        """Whether the path may end as soon as it is in the target."""
        return self.time is None

    @cached_property
    def size(self) -> float:
        """The scale of the levels in this goal; 0 if they are all 0."""
        levels = [abs(bound) for target in self.targets for bound in target.arrays[1].tolist()]
        return max([*levels, *map(abs, self.start.tolist())])
