"""The event at scale n, in the terms of the real system. Both methods read it from here.

Every level and time is multiplied by n. A start or a point goes to the nearest state (a half goes up), and
a level to the first state at or above it. A slotted model takes the nearest whole number of slots for a
fixed time, and the whole slots within a deadline.
"""

import math
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from .._base.errors import ProblemError
from .._geometry.polyhedra import Vector
from .._problem.problem import Problem, event_of
from .._system.event import RareEvent, Timing
from .._system.rounding import meant, nearest
from .._system.states import Point, StateSet
from .limits import MAX_LEVEL
from .tables import SetTable, real_inequalities, set_table

TARGET, AVOID, FIRST_REWARD = range(3)
"""The places in `ScaledEvent.sets`."""


@dataclass(frozen=True, eq=False)
class ScaledEvent:
    """States count in units of the lattice, and are whole numbers where there is one. Make one with `of`.

    The target is looked at before the set to avoid, except that a fixed time fails on any visit to that set.
    Neither is looked at while a busy period `waits` to begin.
    """

    rare: RareEvent
    scale: Fraction
    """The scale in units of the lattice, at which the sets of `rare` are read."""
    whole: bool
    """Whether the states lie on a lattice."""
    start: Vector
    """The queues and then the modes, held as floats."""
    time: float
    """The fixed time or the deadline, a whole number of slots in a slotted model; otherwise inf."""

    @classmethod
    def of(
        cls, event: RareEvent, scale: float, *, unit: Fraction | None = Fraction(1), slotted: bool = False
    ) -> "ScaledEvent":
        """The event at `scale`. `unit` is the spacing of the states; with None they are real."""
        n = meant(scale)
        if unit is None:
            if isinstance(event.target, Point):
                reason = "has probability 0 where the amounts lie on no lattice; give a buffer or a total"
                raise ProblemError(reason, "event.point", event.target.position)
            start = [float(meant(level) * n) for level in event.start.point.position]
            return cls(event, n, False, np.array(start), _time(event, n, slotted))
        levels = (_level(one, n) for one in (event.start.point, event.target))
        if not slotted and max(levels) + max(event.start.counts) > MAX_LEVEL:
            raise ProblemError(f"puts more than {MAX_LEVEL:,} customers in a queue; lower it", "scale", scale)
        return cls(event, n / unit, True, event.start.state(n / unit).astype(float), _time(event, n, slotted))

    @property
    def timing(self) -> Timing:
        return self.rare.timing

    @property
    def queues(self) -> int:
        """How many entries of a state are queues."""
        return len(self.rare.start.counts)

    @property
    def stops_at_target(self) -> bool:
        """Whether the event is decided as soon as the target is reached."""
        return self.timing in (Timing.BUSY_PERIOD, Timing.DEADLINE)

    @property
    def waits(self) -> bool:
        """Whether this is a busy period that begins only when a step first leaves a queue not empty."""
        return self.timing == Timing.BUSY_PERIOD and not self.start[: self.queues].any()

    @cached_property
    def sets(self) -> SetTable:
        """For `compiled.holds`: the `TARGET`, the set to `AVOID`, and where each reward is earned."""
        wheres = (reward.where for reward in self.rare.rewards)
        return set_table([self.rare.target, self.rare.avoid, *wheres], self.scale, whole=self.whole)

    def holds(self, states: NDArray[np.number]) -> NDArray[np.bool_]:
        """Which of the states, given along the last axis, lie in the target."""
        return self._within(self.rare.target, states)

    def avoided(self, states: NDArray[np.number]) -> NDArray[np.bool_]:
        """Which of the states lie in the set to avoid."""
        return self._within(self.rare.avoid, states)

    def log_reward(self, states: NDArray[np.number]) -> Vector:
        """The logarithm of what each state earns in a unit of time: with no rewards, 1 in the target."""
        if not self.rare.rewards:
            return np.where(self.holds(states), 0.0, -np.inf)
        total = np.full(states.shape[:-1], -np.inf)
        for reward in self.rare.rewards:
            where = self._within(reward.where, states)
            logs = np.full(np.count_nonzero(where), math.log(reward.share))
            if reward.log_chance and len(logs):
                counts, places = np.unique(states[where][:, reward.queue], return_inverse=True)
                logs += reward.log_chance(counts.astype(np.int64), float(self.scale))[places]
            total[where] = np.logaddexp(total[where], logs)
        return total

    def _within(self, one: StateSet, states: NDArray[np.number]) -> NDArray[np.bool_]:
        if self.whole:
            return one.holds(np.asarray(states), self.scale)
        found = np.zeros(states.shape[:-1], bool)
        for clause in real_inequalities(one, self.scale):
            within = np.ones_like(found)
            for terms, bound in clause:
                within &= sum(c * states[..., i] for i, c in terms) <= bound
            found |= within
        return found


def scaled_event(problem: Problem, scale: float) -> ScaledEvent:
    """The problem's event at `scale`, where states count customers."""
    return ScaledEvent.of(event_of(problem), scale)


def _level(states: StateSet, n: Fraction) -> Fraction:
    """The most customers in one queue that any of the set's comparisons speaks of."""
    comparisons = (one for clause in states.clauses for one in clause)
    amounts = (abs(n * one.level + one.offset) / max(abs(c) for _, c in one.terms) for one in comparisons)
    return max(amounts, default=Fraction(0))


def _time(event: RareEvent, n: Fraction, slotted: bool) -> float:
    if math.isinf(event.time):
        return math.inf
    time = meant(event.time) * n
    if not slotted:
        return float(time)
    return float(nearest(time) if event.timing == Timing.FIXED_TIME else math.floor(time))
