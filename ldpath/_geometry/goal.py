"""Where a path starts, where it must end, and how long it may take."""

from dataclasses import dataclass
from functools import cached_property

from .polyhedra import Polyhedron, Vector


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
    def sizes(self) -> list[float]:
        """For each target, the largest level in it or in the start."""
        start = [abs(level) for level in self.start.tolist()]
        return [max([*start, *map(abs, target.arrays[1].tolist())]) for target in self.targets]

    @cached_property
    def size(self) -> float:
        """The size with the nearest target. A distant one must not blur the others."""
        return min(self.sizes)

    def is_well_scaled(self, target: int, speed: float) -> bool:
        """Whether no level, gap to the target or reach in the given time is lost beside the largest level."""
        shape, limit = self.targets[target], self.time or self.deadline or 0.0
        gap = 0.0 if shape.holds(self.start) else shape.violation(self.start)
        lengths = [*self.start.tolist(), *shape.arrays[1].tolist(), gap, speed * limit]
        return all(abs(length) >= 1e-7 * self.sizes[target] for length in lengths if length)
