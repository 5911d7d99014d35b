"""Where a path starts, where it must end, and how long it may take."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .._system.event import RareEvent, Timing
from .._system.states import Clause, Point
from .polyhedra import Constraint, Polyhedron, Vector


@dataclass(frozen=True, eq=False)
class Goal:
    """Go from `start` into one of the `targets`: at exactly `time`, by `deadline`, or at any time."""

    start: Vector
    targets: tuple[Polyhedron, ...]
    time: float | None = None
    deadline: float | None = None
    start_modes: frozenset[int] = frozenset([0])
    """The joint modes in which the path may begin."""
    target_modes: tuple[frozenset[int], ...] | None = None
    """The joint modes in which the path may end in each target; any, if not given."""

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


def goal_of(event: RareEvent) -> Goal:
    """The event in the limit of a large scale. Each clause of its target is one target."""
    start, target = np.array(event.start.point.position, float), event.target
    if isinstance(target, Point):
        targets = [Polyhedron.point(target.position)]
    else:
        targets = [_closure(clause, len(start)) for clause in target.clauses]
    time = event.time if event.timing == Timing.FIXED_TIME else None
    return Goal(start, tuple(targets), time, event.time if event.timing == Timing.DEADLINE else None)


def _closure(clause: Clause, dimension: int) -> Polyhedron:
    """The scaled points that the clause's states come close to. Counts and modes vanish beside the scale."""
    rows = []
    for comparison in clause:
        if terms := tuple((i, float(c)) for i, c in comparison.terms if i < dimension):
            rows.append(Constraint(terms, float(comparison.level), comparison.relation == "=="))
    return Polyhedron(dimension, rows)
