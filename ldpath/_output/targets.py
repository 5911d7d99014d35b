"""The sets of an event for text and pictures: in the limit, and in the coordinates that users see."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from .._geometry.goal import Goal, goal_of
from .._geometry.polyhedra import Constraint, Polyhedron
from .._models.kind import kind_of
from .._models.markov import MarkovKind
from .._problem.problem import Problem, event_of


@dataclass(frozen=True)
class Outline:
    """A union of polyhedra in `count` coordinates, with the plain forms that it may have."""

    shapes: tuple[Polyhedron, ...]
    count: int

    @property
    def point(self) -> tuple[float, ...] | None:
        """The one state that it holds, if that is all."""
        rows = self.shapes[0].constraints if len(self.shapes) == 1 else ()
        fixed = {i: row.bound / c for row in rows if row.equal and len(row.terms) == 1 for i, c in row.terms}
        return tuple(fixed[i] for i in range(self.count)) if set(fixed) == set(range(self.count)) else None

    @property
    def total(self) -> float | None:
        """A level that it sets for the sum of several coordinates, if it sets one."""
        for row in self._rows():
            coefficients = {c for _, c in row.terms}
            if len(row.terms) == self.count > 1 and len(coefficients) == 1:
                return row.bound / coefficients.pop()
        return None

    @property
    def levels(self) -> list[tuple[int, float]]:
        """The levels that it sets for single coordinates, each with its coordinate."""
        found = (
            (i, row.bound / c + 0.0) for row in self._rows() if len(row.terms) == 1 for i, c in row.terms
        )
        return list(dict.fromkeys(found))

    def _rows(self) -> list[Constraint]:
        return [row for shape in self.shapes for row in shape.constraints]


def scaled_event(problem: Problem) -> Goal:
    """The start, the target and the time. A Markov system's own goal would need its regions to be built."""
    kind = kind_of(problem.model)
    return goal_of(event_of(problem)) if isinstance(kind, MarkovKind) else kind.goal(problem.event)


def target_outline(problem: Problem) -> Outline:
    return _visible(scaled_event(problem).targets, problem)


def avoided_outline(problem: Problem) -> Outline:
    """The states that the event avoids in some mode."""
    if problem.event.avoid is None:
        return _visible((), problem)
    event = event_of(problem)
    return _visible(goal_of(replace(event, target=event.avoid)).targets, problem)


def _visible(shapes: Sequence[Polyhedron], problem: Problem) -> Outline:
    """Constraints on hidden coordinates are left out, and so is a shape that has no others."""
    count = len(kind_of(problem.model).coordinates())
    seen = ([row for row in shape.constraints if all(i < count for i, _ in row.terms)] for shape in shapes)
    return Outline(tuple(Polyhedron(count, rows) for rows in seen if rows), count)
