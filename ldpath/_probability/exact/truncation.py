"""Raise the caps until what lies beyond them no longer matters.

A path that leaks might still have reached the target, so the true probability lies between the chain's and
that plus the leaks. The caps rise until the leaks are a small share of the probability. In two cases this
gives no bound, and the error is estimated from the change since the previous caps: for a stationary event,
where a leak cuts a cycle short, and for a point in an unstable system, which paths leave behind for good.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..._problem.problem import Problem
from ..scaled import Timing, scaled_event
from .domain import along_faces, stops_at_target
from .events import Answer, answer
from .jump_space import JumpSpace
from .limits import Budget, OutOfReach, OutOfTime, TooLarge, too_many
from .space import Space

ROUGHEST = 1e-4
"""Where the limits stop the caps from rising, an answer with this relative error is still given."""
_SERIES_SHARE = 0.1
"""The share of the tolerance that goes to stopping a series."""
_STAY = 100.0
"""A first guess at the number of moves that a leak cuts from a cycle."""


@dataclass(frozen=True)
class Exact:
    """The probability by the chain."""

    log_probability: float
    states: int
    error: float
    """The relative error from cutting the state space and the series."""
    notes: tuple[str, ...] = ()


def exact(problem: Problem, scale: float, tolerance: float, budget: Budget) -> Exact:
    """The probability at `scale`, to the relative `tolerance`. Raises `OutOfReach`."""
    space = _space(problem, scale)
    event = space.event
    begins_in_target = event.holds(event.start) and (event.start.any() or event.timing == Timing.DEADLINE)
    if begins_in_target and stops_at_target(event):
        return Exact(0.0, 1, 0.0)
    rounds = _Rounds(problem, space, tolerance, budget)
    try:
        caps = space.first_caps
        while not rounds.settles(caps):
            caps = rounds.next_caps()
    except OutOfReach as obstacle:
        return rounds.short_of_tolerance(obstacle)
    return rounds.result()


def _space(problem: Problem, scale: float) -> Space:
    if (transitions := problem.model._transitions()) is not None:
        return JumpSpace(scaled_event(problem, scale), transitions, scale)
    from ..slots import slot_model
    from .slot_space import SlotSpace

    slots = slot_model(problem.model)
    if slots is None:
        raise OutOfReach(f"a {problem.model.kind} model is not a Markov chain on a lattice")
    if slots.unit is None:
        raise OutOfReach("only constant, poisson, discrete and markov sources keep the amounts on a lattice")
    return SlotSpace(scaled_event(problem, scale, unit=slots.unit, slotted=True), slots, slots.unit)


@dataclass(frozen=True, eq=False)
class _Round:
    caps: Sequence[int]
    states: int
    highest: Sequence[int]
    """How far towards each of the domain's faces the chain gets."""
    answer: Answer

    @property
    def log_leak(self) -> float:
        return float(np.logaddexp.reduce(self.answer.log_leaks))

    @property
    def leak(self) -> float:
        """The leaks over the probability, up to a very large number."""
        if self.log_leak == -math.inf:
            return 0.0
        return math.exp(min(self.log_leak - self.answer.log_probability, 700))


class _Rounds:
    """The chains solved so far, each with higher caps than the one before."""

    def __init__(self, problem: Problem, space: Space, tolerance: float, budget: Budget) -> None:
        self._problem, self._space, self._tolerance, self._budget = problem, space, tolerance, budget
        self._rounds: list[_Round] = []
        self._error = math.inf
        self._notes: tuple[str, ...] = ()

    def settles(self, caps: Sequence[int]) -> bool:
        """Solve the chain within these caps, and say whether its answer will do."""
        states, moves = self._space.size(caps)
        if reason := too_many(states, moves):
            raise TooLarge(reason)
        self._budget.label = f"{states:,} states"
        self._budget.spend(0, 0.0)
        chain = self._space.chain(caps).reachable()
        highest = along_faces(self._space.event, chain.places).max(axis=0).tolist()
        found = answer(self._space, chain, _SERIES_SHARE * self._tolerance, self._budget)
        self._rounds.append(_Round(caps, states, highest, found))
        self._error, self._notes = self._judge()
        self._error += found.error
        return self._error <= self._tolerance

    def result(self, *notes: str) -> Exact:
        last = self._rounds[-1]
        return Exact(min(last.answer.log_probability, 0.0), last.states, self._error, (*self._notes, *notes))

    def short_of_tolerance(self, obstacle: OutOfReach) -> Exact:
        """The last answer if it is good enough; otherwise raise the obstacle, with what is known."""
        if self._error <= ROUGHEST:
            return self.result(f"The truncation error is above the tolerance, because {obstacle}.")
        if not self._rounds or not isinstance(obstacle, TooLarge | OutOfTime):
            raise obstacle
        missed = self._rounds[-1].answer.log_probability == -math.inf
        finding = "never reach the target" if missed else "are too small for the event"
        raise type(obstacle)(f"{self._rounds[-1].states:,} states {finding}; with more, {obstacle}")

    def next_caps(self) -> list[int]:
        """Caps that should meet the tolerance or, if those are past the limits, a rougher one."""
        for aim in (self._tolerance, 1e-6, ROUGHEST):
            if aim == self._tolerance or self._tolerance < aim < self._error:
                caps = self._caps_for(aim)
                if not too_many(*self._space.size(caps)):
                    break
        return caps

    def _judge(self) -> tuple[float, tuple[str, ...]]:
        """The relative error from the caps, and what should be said of it."""
        last, event = self._rounds[-1], self._space.event
        if not last.leak or len(self._rounds) == 1:
            return math.inf if last.leak and event.timing == Timing.STATIONARY else last.leak, ()
        before = self._rounds[-2]
        if last.answer.log_probability == -math.inf:
            if self._is_unreachable():
                return 0.0, ("The chain never reaches the target, and the solver finds it unreachable too.",)
            return math.inf, ()
        change = math.expm1(min(abs(last.answer.log_probability - before.answer.log_probability), 700))
        if event.timing == Timing.STATIONARY:
            fall = last.leak / min(before.leak, 1.0) if before.leak else 1.0
            return max(last.leak, change * min(10 * fall, 1.0)), ()
        if change < last.leak and self._escapes(before, last):
            return change, ("The system is unstable, so the truncation error is an estimate, not a bound.",)
        return last.leak, ()

    def _is_unreachable(self) -> bool:
        from ..._solving.result import Status
        from ..._solving.solve import solve

        return len(self._rounds) == 3 and solve(self._problem, time_limit=10).status == Status.UNREACHABLE

    def _escapes(self, before: _Round, last: _Round) -> bool:
        """Whether all that leaks does so far from a point target, at caps that have just been doubled."""
        event = self._space.event
        if event.timing != Timing.BUSY_PERIOD or event.point.min() < 0:
            return False
        leaking = np.flatnonzero(self._excesses(self._tolerance) > 0).tolist()
        far = all(last.caps[i] >= 2 * max(before.caps[i], self._space.last_threshold) for i in leaking)
        return far and self._problem.model._instability() is not None

    def _excesses(self, aim: float) -> np.ndarray:
        """The logarithm of each leak over its share of the aim."""
        last = self._rounds[-1].answer
        leaking = last.log_leaks > -np.inf
        excesses = np.full(len(leaking), -np.inf)
        excesses[leaking] = last.log_leaks[leaking] - last.log_probability
        return excesses + math.log(2 * max(leaking.sum(), 1) / aim)

    def _caps_for(self, aim: float) -> list[int]:
        last, excesses = self._rounds[-1], self._excesses(aim)
        if self._space.event.timing == Timing.STATIONARY:
            # The error is some multiple of the leak, and is only known once the leak has fallen a little.
            multiple = self._error / last.leak if 0 < last.leak < 1 and self._error < math.inf else _STAY
            excesses += math.log(multiple)
        if excesses.max() <= 0:
            excesses += math.log(100) - excesses.max()
        caps = [cap + self._rise(i, excesses[i]) for i, cap in enumerate(last.caps)]
        # A face through which nothing leaks may only be shielded by another, and must then keep pace.
        growth = max((new + 1) / (old + 1) for new, old in zip(caps, last.caps, strict=True) if old < new)
        for i, highest in enumerate(last.highest):
            if self._space.leaky[i] and excesses[i] == -math.inf:
                caps[i] = max(caps[i], math.ceil((highest + 1) * growth) - 1)
        return caps

    def _rise(self, face: int, excess: float) -> int:
        """By how much to raise a cap, if the logarithm of its leak goes on falling as it has."""
        cap, log_leak = self._rounds[-1].caps[face], self._rounds[-1].answer.log_leaks[face]
        most = cap + 8
        if excess <= 0:
            return 0
        if excess == math.inf:
            return most
        for earlier in reversed(self._rounds):
            known = earlier.answer.log_leaks[face] > -np.inf and earlier.answer.log_probability > -math.inf
            if known and earlier.caps[face] < cap:
                slope = (earlier.answer.log_leaks[face] - log_leak) / (cap - earlier.caps[face])
                return most if excess >= slope * most else min(math.ceil(1.03 * excess / slope) + 1, most)
        return 3 + cap // 16
