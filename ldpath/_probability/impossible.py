"""Targets that a Markov system can never reach, shown from its moves alone.

A linear form of the state starts at a known value. It rises only by moves that raise it, so it never exceeds
the most that their conditions allow plus their step; likewise downwards. And it changes only by multiples of
the greatest common divisor of all the steps. All of this is in whole numbers, at the scale asked for.
"""

import math
from collections.abc import Sequence

from .._base import clock
from .._system.event import RareEvent
from .._system.states import Inequality, WholeTerms
from .._system.system import MarkovSystem
from .limits import BOUND_PASSES
from .scaled import ScaledEvent


def why_unreachable(system: MarkovSystem, event: RareEvent, scale: float) -> str | None:
    """In a sentence, why the event has probability 0 at `scale`; None if these bounds do not show it."""
    scaled = ScaledEvent.of(event, scale)
    forms = _Forms(system, scaled)
    if any(forms.may_hold(clause) for clause in event.target.inequalities(scaled.scale)):
        return None
    return "The target is unreachable: no sequence of the transitions leads there from the start."


class _Forms:
    """Bounds on linear forms, over all the states that the start leads to."""

    def __init__(self, system: MarkovSystem, event: ScaledEvent) -> None:
        self._start, self._moves = [int(value) for value in event.start], system.moves
        self._guards = [system.enabled(move).inequalities(event.scale) for move in system.moves]
        self._ranges: list[tuple[float, float]] = [(0, math.inf)] * event.queues
        self._ranges += [(mode.values[0], mode.values[-1]) for mode in system.modes]
        for _ in range(BOUND_PASSES):
            for i in range(len(self._ranges)):
                self._ranges[i] = -self._greatest(((i, -1),)), self._greatest(((i, 1),))

    def may_hold(self, clause: Sequence[Inequality]) -> bool:
        """False if some row of the clause never holds, by itself or with its opposite."""
        for terms, high in clause:
            opposite = _negated(terms)
            low = -min([self._greatest(opposite), *(row.bound for row in clause if row.terms == opposite)])
            steps = [self._step(terms, t) for t in range(len(self._moves))]
            if (unit := math.gcd(*(1 if step is None else step for step in steps))) > 1:
                high -= (high - self._at_start(terms)) % unit
            if low > high:
                return False
        return True

    def _greatest(self, terms: WholeTerms) -> float:
        clock.check()
        most = _greatest_within(terms, self._ranges)
        greatest: float = self._at_start(terms)
        for t, clauses in enumerate(self._guards):
            step = self._step(terms, t)
            if step is None or step > 0:
                greatest = max([greatest, *(self._after(terms, t, clause) for clause in clauses)])
            if greatest >= most:
                return most
        return greatest

    def _after(self, terms: WholeTerms, t: int, clause: Sequence[Inequality]) -> float:
        """The most that the form can be after move t is made from a state in the clause."""
        ranges, move = list(self._ranges), self._moves[t]
        for row in clause:
            for i, c in row.terms:
                others = _negated(tuple(term for term in row.terms if term[0] != i))
                if (room := row.bound + _greatest_within(others, ranges)) < math.inf:
                    (low, high), end = ranges[i], room // abs(c)
                    ranges[i] = (low, min(high, end)) if c > 0 else (max(low, -end), high)
        if any(low > high for low, high in ranges):
            return -math.inf
        ranges = [(low + step, high + step) for (low, high), step in zip(ranges, move.jump, strict=True)]
        for position, value in move.assigns:
            ranges[position] = value, value
        step = self._step(terms, t)
        stated = [row.bound + step for row in clause if row.terms == terms and step is not None]
        return min([_greatest_within(terms, ranges), *stated])

    def _step(self, terms: WholeTerms, t: int) -> int | None:
        """By how much move t changes the form; None if it assigns one of the form's modes."""
        move = self._moves[t]
        if any(i == position for i, _ in terms for position, _ in move.assigns):
            return None
        return sum(c * move.jump[i] for i, c in terms)

    def _at_start(self, terms: WholeTerms) -> int:
        return sum(c * self._start[i] for i, c in terms)


def _greatest_within(terms: WholeTerms, ranges: Sequence[tuple[float, float]]) -> float:
    return sum(c * ranges[i][c > 0] for i, c in terms)


def _negated(terms: WholeTerms) -> WholeTerms:
    return tuple((i, -c) for i, c in terms)
