"""The exact method for one problem, at as many scales as are asked of it."""

import math
from dataclasses import replace

from ..._base import clock
from ..._models.kind import kind_of
from ..._models.queue.system import SourceSystem
from ..._problem.problem import Problem, event_of
from ..._system.system import MarkovSystem, System
from ..fluid import fluid_probability
from ..scaled import ScaledEvent
from .chain import FIRST_LEAK
from .events import answer
from .jump_space import HIGHEST_CAP, JumpSpace
from .limits import (
    FEW_STATES,
    FINEST_TOLERANCE,
    LITTLE_WORK,
    PILOT_FROM,
    PILOT_RATIO,
    ROUGH_ENOUGH,
    Budget,
    OutOfReach,
    OutOfTime,
    TooLarge,
    too_many,
)
from .slots import slot_space
from .space import Space
from .truncation import Exact, Experience, Truncation


class ExactMethod:
    """Each scale begins with the caps that the nearest one so far turned out to need."""

    def __init__(self, problem: Problem, system: System, tolerance: float) -> None:
        self._problem, self._tolerance = problem, tolerance
        self._system, self._event = system, event_of(problem)
        self._experience: dict[float, Experience] = {}

    def at(self, scale: float, budget: Budget) -> Exact:
        """The probability at `scale`. Raises `OutOfReach`."""
        try:
            if isinstance(self._system, SourceSystem) and self._system.is_fluid:
                log_probability, phases = fluid_probability(self._system, self._event, scale, budget)
                return Exact(log_probability, phases, FINEST_TOLERANCE, basis="fluid")
            return self._settled(scale, budget)
        except clock.TimeUp:
            raise OutOfTime("the time limit passed") from None

    def rules_out(self, scale: float) -> bool:
        """Whether a Markov system has only a few states, among which the event has probability 0."""
        if not isinstance(self._system, MarkovSystem):
            return False
        space = JumpSpace(ScaledEvent.of(self._event, scale), self._system, limit=FEW_STATES)
        if decided := _decided_at_start(space.event):
            return decided.log_probability == -math.inf
        caps = [HIGHEST_CAP] * len(space.first_caps)
        try:
            chain = space.chain(caps)
            found = answer(space, chain, caps, ROUGH_ENOUGH, Budget(LITTLE_WORK))
        except TooLarge:
            return False
        return found.log_probability == -math.inf and not chain.entered()[FIRST_LEAK:].any()

    def caps(self, scale: float) -> list[int]:
        """The caps at which `at` stopped, or the first ones if it has not succeeded at this scale."""
        space, known = self._space(scale), self._experience.get(scale)
        return space.in_force(known.caps_in(space) if known else space.first_caps)

    def _settled(self, scale: float, budget: Budget) -> Exact:
        space = self._space(scale)
        if decided := _decided_at_start(space.event):
            return decided
        truncation = Truncation(space, self._tolerance, budget, self._is_unstable)
        try:
            truncation.settle(self._nearest_experience(space, scale, budget))
            found = truncation.result()
        except clock.TimeUp:
            found = truncation.short_of_tolerance(OutOfTime("the time limit passed"))
        except OutOfReach as obstacle:
            found = truncation.short_of_tolerance(obstacle)
        self._experience[scale] = truncation.experience()
        return found

    def _space(self, scale: float) -> Space:
        if isinstance(self._system, MarkovSystem):
            return JumpSpace(ScaledEvent.of(self._event, scale), self._system)
        if isinstance(self._system, SourceSystem):
            return slot_space(self._system, self._event, scale)
        raise OutOfReach(f"a {self._problem.model.kind} model is not a Markov chain on a lattice")

    def _nearest_experience(self, space: Space, scale: float, budget: Budget) -> Experience | None:
        nearest = min(self._experience, key=lambda other: abs(other - scale), default=None)
        is_near = nearest is not None and nearest >= scale / 2
        piloted = None if is_near else self._from_pilot(space, scale, self._tolerance, budget)
        return piloted or (None if nearest is None else self._experience[nearest])

    def _from_pilot(self, space: Space, scale: float, tolerance: float, budget: Budget) -> Experience | None:
        """What a smaller scale suggests, if it is worth asking.

        With a time, log P and the logarithms of the leaks grow with the scale, and so do the caps.
        """
        states, moves = space.size(space.first_caps)
        if math.isinf(space.event.time) or not any(space.leaky) or states < PILOT_FROM:
            return None
        if too_many(states, moves):
            space.reachable_chain(space.first_caps)  # If this is refused, no pilot should run first.
        scale, tolerance = scale / PILOT_RATIO, tolerance ** (1 / PILOT_RATIO)
        small = self._space(scale)
        if small.first_caps == space.first_caps or _decided_at_start(small.event):
            return None
        pilot = Truncation(small, tolerance, budget, self._is_unstable)
        pilot.settle(self._from_pilot(small, scale, tolerance, budget), insist=False)
        found = pilot.experience()
        margins = [
            max(PILOT_RATIO * (cap + more) - own, 0) if more else 0
            for own, cap, more in zip(space.first_caps, small.first_caps, found.margins, strict=True)
        ]
        return replace(found, margins=margins)

    def _is_unstable(self) -> bool:
        return kind_of(self._problem.model).instability() is not None


def _decided_at_start(event: ScaledEvent) -> Exact | None:
    """The answer, if the start lies in a target that stops the chain, or in the set to avoid."""
    if event.waits:
        return None
    if event.stops_at_target and event.holds(event.start):
        return Exact(0.0, 1)
    return Exact(-math.inf, 1) if event.avoided(event.start) else None
