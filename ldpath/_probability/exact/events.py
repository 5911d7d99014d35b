"""The probability of each kind of event in one chain, and how much of the chain leaks past its caps."""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy.sparse import csgraph

from ..._geometry.polyhedra import Vector
from ..scaled import Timing
from .chain import ENDED, FIRST_LEAK, HIT, TIME, TIME_IN_TARGET, Chain, reached
from .domain import stops_at_target
from .elimination import Elimination
from .iteration import iterate
from .limits import Budget, OutOfReach
from .space import Space
from .sweeps import sweep_work
from .timed import after_slots, after_time

_SWEEPS_PER_LEVEL = 10
"""Iteration is not worth trying with fewer sweeps than this for each length that a queue can have."""


@dataclass(frozen=True, eq=False)
class Answer:
    """Logarithms that hold for the chain as it was cut."""

    log_probability: float
    log_leaks: Vector
    """The chance of leaving by each face before the event is decided.

    For a stationary event, the share of time that the leaks may hide: their rate, times the time that a walk
    at the slowest rate would take to come back from the highest cap with no drift to help it.
    """
    error: float = 0.0
    """A bound on the relative error from stopping a series."""


def answer(space: Space, chain: Chain, tolerance: float, budget: Budget) -> Answer:
    """Solve a chain whose states can all be reached. If it misses the target, leaks may count as certain."""
    event, wanted = space.event, HIT if stops_at_target(space.event) else TIME_IN_TARGET
    entered = np.bincount(np.minimum(chain.targets, chain.outcomes), minlength=chain.outcomes + 1) > 0
    # In a given number of slots the chain can only get so far, which may prove that the probability is 0.
    if not entered[wanted] and not (space.slotted and event.time < math.inf):
        return Answer(-math.inf, np.where(entered[FIRST_LEAK:-1], 0.0, -np.inf))
    if event.timing == Timing.STATIONARY:
        return _stationary(space, chain, tolerance, budget)
    chain = chain.undecided()
    if event.timing == Timing.BUSY_PERIOD:
        logs, error = _until_exit(chain, tolerance, budget)
    elif space.slotted:
        logs, error = after_slots(chain, int(event.time), budget), 0.0
    else:
        logs, error = after_time(chain, event.time, wanted, tolerance, budget)
    return Answer(float(logs[wanted]), logs[FIRST_LEAK:], error)


def _stationary(space: Space, chain: Chain, tolerance: float, budget: Budget) -> Answer:
    """The mean time in the target during a cycle, over the cycle's mean length."""
    shares, errors = [], []
    for home, log_weight in _homes(chain):
        cycle = _cycle(chain, home)
        if not cycle.leading_to(list(range(ENDED, cycle.outcomes)))[cycle.outcomes :].all():
            raise OutOfReach("the system can reach states from which it never empties")
        logs, error = _until_exit(cycle, tolerance, budget)
        shares.append(log_weight + logs - logs[TIME])
        errors.append(error)
    logs = np.logaddexp.reduce(shares)
    log_stay = 2 * math.log1p(chain.places.max()) - math.log(space.slowest_rate)
    return Answer(float(logs[TIME_IN_TARGET]), logs[FIRST_LEAK:] + log_stay, max(errors))


def _cycle(chain: Chain, home: int) -> Chain:
    """The chain from `home` until it returns there."""
    targets = np.where(chain.targets == home, np.int32(ENDED), chain.targets)
    targets[chain.sources == chain.start] = home
    return replace(chain, targets=targets).reachable()


def _homes(chain: Chain) -> list[tuple[int, float]]:
    """An empty state to which the chain keeps returning, and the logarithm of the chance that it does.

    There are several only if periodic sources can never fall into step with each other.
    """
    starts = chain.sources == chain.start
    order = np.argsort(-chain.log_weights[chain.codes[starts]], kind="stable")
    empties, log_weights = chain.targets[starts][order], chain.log_weights[chain.codes[starts]][order]
    graph = chain.graph(~starts & (chain.targets >= chain.outcomes))
    parts, classes = (csgraph.connected_components(graph, connection=kind)[1] for kind in ("weak", "strong"))
    homes = []
    for part in np.unique(parts[empties]):
        later = empties[parts[empties] == part]
        # A state that leads to one which does not lead back is not visited for ever.
        while len(later):
            home = later[0]
            later = later[reached(graph, home)[later] & (classes[later] != classes[home])]
        homes.append((home, np.logaddexp.reduce(log_weights[parts[empties] == part])))
    return homes


def _until_exit(chain: Chain, tolerance: float, budget: Budget) -> tuple[Vector, float]:
    """Iteration gets as much work as elimination is known to need, so the choice costs at most double."""
    elimination = Elimination(chain)
    fits = elimination.work <= budget.left
    allowed = min(elimination.work, budget.left - elimination.work) if fits else budget.left
    needed = _SWEEPS_PER_LEVEL * (int(chain.places.max()) + 1) * sweep_work(chain)
    if allowed > needed and (found := iterate(chain, tolerance, budget, allowed)):
        return found
    if not fits:
        budget.require(math.inf)
    return elimination.solve(budget), 0.0
