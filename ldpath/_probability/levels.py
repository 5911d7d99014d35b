"""What the scale multiplies, and so where rounding may make the probability rise with it."""

import math
from collections.abc import Iterator
from fractions import Fraction

from .._models.queue.system import SourceSystem
from .._problem.problem import Problem, event_of, system_of
from .._system.rounding import meant
from .._system.states import Comparison, StateSet
from .._system.system import MarkovSystem
from .buffers import ScaledBuffers


class Levels:
    """The starts, targets, thresholds and slots of a problem at scale 1, in steps of its lattice."""

    def __init__(self, problem: Problem) -> None:
        system, event = system_of(problem), event_of(problem)
        moves = system.moves if isinstance(system, MarkovSystem) else ()
        rules = [*_comparisons(event.avoid, *(move.when for move in moves))]
        targets, starts = [*_comparisons(event.target)], [*map(meant, event.start.point.position)]
        self._levels = {abs(one.level) for one in rules + targets} | set(starts)
        if isinstance(system, SourceSystem):
            unit = ScaledBuffers.of(system, event, 1).unit
            self._levels = {level / unit for level in self._levels} if unit else set()
            if event.time < math.inf and not system.is_fluid:
                self._levels.add(meant(event.time))
        rises = all(one.level <= 0 and (one.relation != "==" or not one.level) for one in targets)
        are_nested = rises and math.isinf(event.time) and not any(starts + [one.level for one in rules])
        takes_single_steps = not isinstance(system, SourceSystem) and all(
            abs(step) <= 1 for move in moves for step in move.jump
        )
        self.are_nested = are_nested
        """Whether the scale only raises levels to be reached, so that the probability cannot rise."""
        self.may_wobble = not (are_nested or (rises and takes_single_steps and self.period == 1))
        """Whether rounding, or a target that some scales step over, can make it rise."""

    @property
    def period(self) -> int:
        """The least scale at which nothing needs rounding."""
        return math.lcm(*(level.denominator for level in self._levels))

    def rounds_anew(self, scale: int) -> bool:
        """Whether anything is rounded to another value at this scale than at one of its neighbours."""
        return self._rounded(scale - 1) != self._rounded(scale + 1)

    def _rounded(self, scale: int) -> list[tuple[int, int, int]]:
        amounts = (level * scale for level in self._levels)
        return [(math.floor(x), math.ceil(x), math.floor(x + Fraction(1, 2))) for x in amounts]


def _comparisons(*sets: StateSet) -> Iterator[Comparison]:
    return (one for states in sets for clause in states.clauses for one in clause)
