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

from ..._models.kind import kind_of
from ..._problem.problem import Problem, system_of
from ..._system.system import MarkovSystem
from ..scaled import Timing, scaled_event
from .caps import Round, raised
from .domain import along_faces, stops_at_target
from .events import answer
from .jump_space import JumpSpace
from .limits import Budget, OutOfReach, OutOfTime, TooLarge, too_many
from .space import Space

ROUGHEST = 1e-4
"""Where the limits stop the caps from rising, an answer with this relative error is still given."""
_SERIES_SHARE = 0.1
"""The share of the tolerance that goes to stopping a series."""
_PILOT_FROM = 10_000
"""With a time or a deadline, a chain of this many states takes its first caps from a smaller scale."""
_PILOT_RATIO = 4
_STEPS_PER_MOVE = 50
"""About the work of building a chain."""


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
    truncation = _Truncation(problem, scale, tolerance, budget)
    event = truncation.space.event
    begins_in_target = event.holds(event.start) and (event.start.any() or event.timing == Timing.DEADLINE)
    if begins_in_target and stops_at_target(event):
        return Exact(0.0, 1, 0.0)
    try:
        caps = truncation.first_caps()
        while not truncation.settles(caps):
            caps = truncation.next_caps()
    except OutOfReach as obstacle:
        return truncation.short_of_tolerance(obstacle)
    return truncation.result()


def _space(problem: Problem, scale: float) -> Space:
    if isinstance(system := system_of(problem), MarkovSystem):
        return JumpSpace(scaled_event(problem, scale), system, scale)
    from ..slots import slot_model
    from .slot_space import SlotSpace

    slots = slot_model(problem.model)
    if slots is None:
        raise OutOfReach(f"a {problem.model.kind} model is not a Markov chain on a lattice")
    if slots.unit is None:
        raise OutOfReach("only constant, poisson, discrete and markov sources keep the amounts on a lattice")
    return SlotSpace(scaled_event(problem, scale, unit=slots.unit, slotted=True), slots, slots.unit)


class _Truncation:
    """The chains solved so far, each with higher caps than the one before."""

    def __init__(self, problem: Problem, scale: float, tolerance: float, budget: Budget) -> None:
        self._problem, self._scale, self._tolerance, self._budget = problem, scale, tolerance, budget
        self.space = _space(problem, scale)
        self._rounds: list[Round] = []
        self._error = math.inf
        self._notes: tuple[str, ...] = ()

    def first_caps(self) -> list[int]:
        """The logarithms of the probability and the leaks grow with the scale, and so do the right caps."""
        self._checked_states(self.space.first_caps)
        pilots = [self]
        while smaller := pilots[-1]._pilot():
            pilots.append(smaller)
        caps = pilots[-1].space.first_caps
        while (pilot := pilots.pop()) is not self:
            while not pilot.settles(caps) and not pilot._rounds[-1].misses_target:
                caps = pilot.next_caps()
            self._checked_states(self._caps_like(pilot))
            caps = pilots[-1]._caps_like(pilot)
        return caps

    def settles(self, caps: Sequence[int]) -> bool:
        """Solve the chain within these caps, and say whether its answer will do."""
        self._checked_states(caps)
        chain = self.space.chain(caps).reachable()
        states = len(chain.places) - chain.halfway
        self._budget.label = f"{states:,} states"
        self._budget.spend(_STEPS_PER_MOVE * len(chain.codes), 0.0)
        highest = along_faces(self.space.event, chain.places).max(axis=0).tolist()
        found = answer(self.space, chain, _SERIES_SHARE * self._tolerance, self._budget)
        self._rounds.append(Round(caps, states, highest, found))
        self._error, self._notes = self._judge()
        self._error += found.error
        return self._error <= self._tolerance

    def next_caps(self) -> list[int]:
        """Caps that should meet the tolerance or, if those are past the limits, a rougher one."""
        leak = self._rounds[-1].leak
        # A stationary event's error may have proved to be a multiple of its leak.
        share = max(leak / self._error, 1e-6) if leak < self._error < math.inf else 1.0
        for aim in (
            self._tolerance,
            *(aim for aim in (1e-6, ROUGHEST) if self._tolerance < aim < self._error),
        ):
            caps = raised(self._rounds, share * aim, self.space.leaky)
            if not too_many(*self.space.size(caps)):
                break
        return caps

    def result(self, *notes: str) -> Exact:
        last = self._rounds[-1]
        return Exact(min(last.answer.log_probability, 0.0), last.states, self._error, (*self._notes, *notes))

    def short_of_tolerance(self, obstacle: OutOfReach) -> Exact:
        """The last answer if it is good enough; otherwise raise the obstacle, with what is known."""
        if self._error <= ROUGHEST:
            return self.result(f"The truncation error is above the tolerance, because {obstacle}.")
        if not self._rounds or not isinstance(obstacle, TooLarge | OutOfTime):
            raise obstacle
        last = self._rounds[-1]
        finding = (
            "miss the target, whose probability may be 0" if last.misses_target else "leave out too much"
        )
        raise type(obstacle)(f"{last.states:,} states {finding}, and with more of them {obstacle}")

    def _pilot(self) -> "_Truncation | None":
        """The same question at a smaller scale, if that is worth asking first."""
        space = self.space
        if (
            math.isinf(space.event.time)
            or not any(space.leaky)
            or space.size(space.first_caps)[0] < _PILOT_FROM
        ):
            return None
        tolerance = self._tolerance ** (1 / _PILOT_RATIO)
        pilot = _Truncation(self._problem, self._scale / _PILOT_RATIO, tolerance, self._budget)
        return None if pilot.space.first_caps == space.first_caps else pilot

    def _caps_like(self, pilot: "_Truncation") -> list[int]:
        """The first caps, with those that the pilot had to raise raised in proportion."""
        triples = zip(self.space.first_caps, pilot.space.first_caps, pilot._rounds[-1].caps, strict=True)
        ratio = round(self._scale / pilot._scale)
        return [max(own, ratio * last) if last > first else own for own, first, last in triples]

    def _checked_states(self, caps: Sequence[int]) -> int:
        states, moves = self.space.size(caps)
        if reason := too_many(states, moves):
            raise TooLarge(reason)
        return states

    def _judge(self) -> tuple[float, tuple[str, ...]]:
        """The relative error from the caps, and what should be said of it."""
        last, is_stationary = self._rounds[-1], self.space.event.timing == Timing.STATIONARY
        if not last.leak:
            return 0.0, ()
        if last.misses_target:
            if len(self._rounds) == 3 and self._is_unreachable():
                return 0.0, ("The chain never reaches the target, and the solver finds it unreachable too.",)
            return math.inf, ()
        if len(self._rounds) == 1 or (before := self._rounds[-2]).misses_target:
            return math.inf if is_stationary else last.leak, ()
        change = math.expm1(min(abs(last.answer.log_probability - before.answer.log_probability), 700))
        if is_stationary:
            fall = last.leak / min(before.leak, 1.0)
            return max(last.leak, change * min(10 * fall, 1.0)), ()
        if change < last.leak and self._escapes(before, last):
            return change, ("The system is unstable, so the truncation error is an estimate, not a bound.",)
        return last.leak, ()

    def _is_unreachable(self) -> bool:
        from ..._solving.result import Status
        from ..._solving.solve import solve

        return solve(self._problem, time_limit=10).status == Status.UNREACHABLE

    def _escapes(self, before: Round, last: Round) -> bool:
        """Whether all that leaks does so far from a point target, at caps that have just been doubled."""
        event = self.space.event
        if event.timing != Timing.BUSY_PERIOD or event.point.min() < 0:
            return False
        leaking = np.flatnonzero(last.excesses(self._tolerance) > 0).tolist()
        far = all(last.caps[i] >= 2 * max(before.caps[i], self.space.last_threshold) for i in leaking)
        return far and kind_of(self._problem.model).instability() is not None
