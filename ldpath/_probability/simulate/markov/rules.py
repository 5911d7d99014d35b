"""The event as a run sees it: where it ends, what it gains, and how far it has come."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...._base.compiling import compiled
from ...._geometry.polyhedra import Vector
from ...._system.event import Timing
from ...compiled import holds
from ...scaled import AVOID, FIRST_REWARD, TARGET, ScaledEvent
from ...tables import Integers, SetTable
from .limits import CERTAIN, MOST_REWARD_COUNTS

inlined = compiled(inline=True, inner=True, allocates=False)
"""For the small functions of the inner loops. A call would copy every array of its arguments."""


class Home(NamedTuple):
    """The states whose first entries differ from `centre` by at most `radius` in all. Runs end on entry."""

    centre: Integers
    radius: int

    def distances(self, states: Integers) -> Integers:
        return np.asarray(np.abs(states[..., : len(self.centre)] - self.centre).sum(axis=-1))

    def holds(self, states: Integers) -> NDArray[np.bool_]:
        return self.distances(states) <= self.radius

    @classmethod
    def nowhere(cls) -> "Home":
        return cls(np.zeros(0, np.int64), -1)


class RunRules(NamedTuple):
    """A `ScaledEvent`, for compiled code."""

    sets: SetTable
    queues: int
    home: Home
    time: float
    """The fixed time or the deadline; otherwise inf."""
    stops: bool
    """A run that reaches the target gains its weight, and ends."""
    earns: bool
    """A run gains its weight times the reward of each state times the time spent there."""
    ceiling: float
    """V counts for no more than this. Where a run goes on in the target, it must not be driven on and on."""
    log_rewards: Vector
    """For each reward, by the count in its queue. The last column stands for all higher counts."""
    reward_queues: Integers

    @classmethod
    def of(cls, event: ScaledEvent) -> "RunRules":
        """The rules of `event`. The home of a busy period is the empty system, and others have none."""
        is_busy_period = event.timing == Timing.BUSY_PERIOD
        home = Home(np.zeros(event.queues, np.int64), 0) if is_busy_period else Home.nowhere()
        queues = np.array([reward.queue for reward in event.rare.rewards], np.int64)
        earns = event.timing == Timing.STATIONARY
        ceiling = math.inf if event.stops_at_target else 0.0
        return cls(
            event.sets,
            event.queues,
            home,
            event.time,
            event.stops_at_target,
            earns,
            ceiling,
            log_rewards(event),
            queues,
        )

    def for_pilots(self) -> "RunRules":
        """In a steady state, V is fitted to the chance of a first visit to the target."""
        return self._replace(stops=True, earns=False, ceiling=math.inf) if self.earns else self


def log_rewards(event: ScaledEvent) -> Vector:
    """Tabulated up to the count from which the event is certain for every arrival."""
    rewards, counts = event.rare.rewards, np.arange(2)
    while True:
        chances = np.zeros((len(rewards), len(counts)))
        for row, reward in zip(chances, rewards, strict=True):
            if reward.log_chance:
                row[:] = reward.log_chance(counts, float(event.scale))
        if (chances[:, -1] > -CERTAIN).all() or len(counts) >= MOST_REWARD_COUNTS:
            return chances + np.log([reward.share for reward in rewards])[:, None]
        counts = np.arange(4 * len(counts))


@inlined
def is_waiting(rules: RunRules, state: Integers) -> bool:
    """Whether a busy period that has not ended has yet to begin."""
    total = 0
    for i in range(rules.queues):
        total += state[i]
    return total == 0 and rules.stops and rules.home.radius >= 0


@inlined
def ends_in_vain(rules: RunRules, state: Integers, was_waiting: bool) -> bool:
    """Whether a step to `state` ends a run with no gain."""
    if was_waiting and is_waiting(rules, state):
        return False
    distance = 0
    for i in range(len(rules.home.centre)):
        distance += abs(state[i] - rules.home.centre[i])
    fails = distance <= rules.home.radius or holds(rules.sets, AVOID, state)
    return fails and not (rules.stops and holds(rules.sets, TARGET, state))


@inlined
def log_add(first: float, second: float) -> float:
    """`numpy.logaddexp`, which cannot be called without counting references."""
    top = max(first, second)
    return top + math.log1p(math.exp(-abs(first - second))) if top > -math.inf else top


@compiled(allocates=False)
def log_reward(rules: RunRules, state: Integers) -> float:
    """`ScaledEvent.log_reward`."""
    if not len(rules.reward_queues):
        return 0.0 if holds(rules.sets, TARGET, state) else -math.inf
    total = -math.inf
    for k in range(len(rules.reward_queues)):
        if holds(rules.sets, FIRST_REWARD + k, state):
            count = min(state[rules.reward_queues[k]], rules.log_rewards.shape[1] - 1)
            total = log_add(total, rules.log_rewards[k, count])
    return total


@compiled(allocates=False)
def distance_to_target(sets: SetTable, state: Integers) -> float:
    """By how many customers the state misses the nearest clause of the target, over all its rows."""
    least = math.inf
    for clause in range(sets.clauses[TARGET], sets.clauses[TARGET + 1]):
        distance = 0.0
        for row in range(sets.rows[clause], sets.rows[clause + 1]):
            excess, largest = -sets.bounds[row], 1
            for term in range(sets.terms[row], sets.terms[row + 1]):
                excess += sets.coefficients[term] * state[sets.positions[term]]
                largest = max(largest, abs(sets.coefficients[term]))
            distance += max(excess, 0) / largest
        least = min(least, distance)
    return least
