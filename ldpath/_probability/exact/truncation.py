"""Raise the caps until what lies beyond them no longer matters.

A path that leaks might still have reached the target, so the true probability lies between the chain's and
that plus the leaks. The caps rise until the leaks are a small share of the probability. In two cases this
gives no bound, and the error is estimated from the change since the previous caps: for a stationary event,
and for a bounded target in an unstable system, which paths leave behind for good.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from ..._system.event import Timing
from ..digits import from_log
from ..records import Basis
from .caps import Round, not_seen_to_fall, raised
from .chain import Chain
from .events import answer
from .limits import (
    CAUTION,
    LEAST_LEAK_SHARE,
    ROUGHER,
    ROUGHEST,
    SERIES_SHARE,
    STEPS_PER_MOVE,
    Budget,
    OutOfReach,
    TooLarge,
)
from .space import Space

_ESCAPES = "The system is unstable, so the truncation error is an estimate, not a bound."


@dataclass(frozen=True)
class Exact:
    """The probability by the exact method."""

    log_probability: float
    states: int
    error: float = 0.0
    """The relative error from cutting the state space and the series."""
    notes: tuple[str, ...] = ()
    basis: Basis = "chain"


@dataclass(frozen=True)
class Experience:
    """What one scale has shown that is worth knowing at the next."""

    margins: Sequence[int]
    """How far each cap had to rise."""
    error_per_leak: float | None
    """In a steady state whose leaks were all seen to fall, the error over the leak."""

    def caps_in(self, space: Space) -> list[int]:
        return [cap + more for cap, more in zip(space.first_caps, self.margins, strict=True)]


class Truncation:
    """The chains solved so far at one scale, each with higher caps than the one before."""

    def __init__(
        self, space: Space, tolerance: float, budget: Budget, is_unstable: Callable[[], bool]
    ) -> None:
        self.space, self._tolerance, self._budget, self._is_unstable = space, tolerance, budget, is_unstable
        self._is_stationary = space.event.timing == Timing.STATIONARY
        self._rounds: list[Round] = []
        self._error_per_leak: float | None = None
        self._error = math.inf
        self._notes: tuple[str, ...] = ()

    def settle(self, experience: Experience | None, *, insist: bool = True) -> None:
        """Solve chains until one will do or, unless we `insist`, misses the target. Raises `OutOfReach`."""
        choices = [self.space.first_caps]
        if experience:
            choices.insert(0, experience.caps_in(self.space))
            self._error_per_leak = experience.error_per_leak
        self._solve(*self._first_that_fits(choices))
        while self._error > self._tolerance and (insist or not self._rounds[-1].misses_target):
            if self._rounds[-1].answer.error > max(self._error / 2, SERIES_SHARE * self._tolerance):
                raise OutOfReach("rounding limits the iteration on so large and slow a chain")
            self._solve(*self._first_that_fits(self._next_caps()))

    def experience(self) -> Experience:
        last = self._rounds[-1]
        margins = [cap - first for cap, first in zip(last.caps, self.space.first_caps, strict=True)]
        return Experience(margins, self._error_per_leak if self._error <= self._tolerance else None)

    def result(self, *notes: str) -> Exact:
        last = self._rounds[-1]
        log_probability = min(last.answer.log_probability, 0.0)
        basis: Basis = "lumped chain" if self.space.is_lumped else "chain"
        return Exact(log_probability, last.states, self._error, (*self._notes, *notes), basis)

    def short_of_tolerance(self, obstacle: OutOfReach) -> Exact:
        """The last answer if it is good enough; otherwise raise the obstacle, with what is known."""
        if self._error <= ROUGHEST:
            return self.result(f"The truncation error is above the tolerance, because {obstacle}.")
        if not self._rounds:
            raise obstacle
        last = self._rounds[-1]
        finding = "leave out too much"
        if last.misses_target:
            finding = "miss the target, whose probability may be 0"
        elif not self._is_stationary:
            least = last.answer.log_probability - last.answer.error
            # Rounding down by a hundredth keeps the three digits shown a bound.
            finding += f" (the probability is at least {from_log(least - 0.01, 3)})"
        raise type(obstacle)(f"{last.states:,} states {finding}, and with more of them {obstacle}")

    def _first_that_fits(self, choices: list[list[int]]) -> tuple[list[int], Chain]:
        for caps in choices[:-1]:
            try:
                return caps, self.space.reachable_chain(caps)
            except TooLarge:
                continue
        return choices[-1], self.space.reachable_chain(choices[-1])

    def _solve(self, caps: Sequence[int], chain: Chain) -> None:
        states = len(chain.places) - chain.halfway
        self._budget.label = f"{states:,} states"
        self._budget.spend(STEPS_PER_MOVE * len(chain.codes), 0.0)
        highest = [int(column.max()) for column in self.space.along_faces(chain.places.astype(np.int64)).T]
        found = answer(self.space, chain, caps, SERIES_SHARE * self._tolerance, self._budget)
        self._rounds.append(Round(caps, states, highest, found))
        self._notes = ()
        self._error = self._error_from_caps() + (found.error if found.log_probability > -math.inf else 0.0)

    def _next_caps(self) -> list[list[int]]:
        """Caps that should meet the tolerance, then lower ones to take if those are past the limits."""
        leak = self._rounds[-1].leak
        share = max(leak / self._error, LEAST_LEAK_SHARE) if leak < self._error < math.inf else 1.0
        aims = [self._tolerance, *(aim for aim in (ROUGHER, ROUGHEST) if self._tolerance < aim < self._error)]
        doubtful = not_seen_to_fall(self._rounds) & self._is_stationary
        choices = (tuple(raised(self._rounds, share * aim, self.space.leaky, doubtful)) for aim in aims)
        return [list(caps) for caps in dict.fromkeys(choices)]

    def _error_from_caps(self) -> float:
        last = self._rounds[-1]
        if not last.leak or last.misses_target:
            return math.inf if last.leak else 0.0
        if len(self._rounds) == 1 or (before := self._rounds[-2]).misses_target:
            return last.leak * ((self._error_per_leak or math.inf) if self._is_stationary else 1.0)
        change = math.expm1(min(abs(last.answer.log_probability - before.answer.log_probability), 700))
        if self._is_stationary:
            # A leak that does not fall, however small, may be the way by which an unstable chain escapes.
            if not_seen_to_fall(self._rounds).any():
                return math.inf
            fall = last.leak / min(before.leak, 1.0) if before.leak else 1.0
            error = max(last.leak, change * min(CAUTION * fall, 1.0))
            self._error_per_leak = error / last.leak
            return error
        if change < last.leak and self._escapes(before, last):
            self._notes = (_ESCAPES,)
            return change
        return last.leak

    def _escapes(self, before: Round, last: Round) -> bool:
        """Whether all that leaks does so far beyond the target, at caps that have just been doubled."""
        event = self.space.event
        if event.timing != Timing.BUSY_PERIOD:
            return False
        clauses = event.rare.target.inequalities(event.scale)
        for face in np.flatnonzero(last.excesses(self._tolerance) > 0).tolist():
            is_bounded = all(any(row.terms == ((face, 1),) for row in clause) for clause in clauses)
            if not is_bounded or last.caps[face] < 2 * max(before.caps[face], self.space.last_threshold):
                return False
        return self._is_unstable()
