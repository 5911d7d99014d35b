"""The probability of each kind of event in one chain, and how much of the chain leaks past its caps."""

import math
from collections.abc import Sequence

import numpy as np

from ..._system.event import Timing
from .chain import FIRST_LEAK, HIT, TIME_IN_TARGET, Answer, Chain
from .exits import until_exit
from .limits import Budget
from .space import Space
from .steady import steady_state
from .timed import after_slots, after_time


def answer(space: Space, chain: Chain, caps: Sequence[int], tolerance: float, budget: Budget) -> Answer:
    """Solve a chain whose states can all be reached. If it misses the target, leaks may count as certain."""
    event, entered = space.event, chain.entered()
    wanted = HIT if event.stops_at_target else TIME_IN_TARGET
    # In a given number of slots the chain can only get so far, which may prove that the probability is 0.
    if not entered[wanted] and not (space.slotted and event.time < math.inf):
        return Answer(-math.inf, np.where(entered[FIRST_LEAK:], 0.0, -np.inf))
    if event.timing == Timing.STATIONARY:
        return steady_state(space, chain, caps, tolerance, budget)
    chain = chain.undecided()
    if event.timing == Timing.BUSY_PERIOD:
        logs, error = until_exit(chain, tolerance, budget)
    elif space.slotted:
        logs, error = after_slots(chain, int(event.time), budget), 0.0
    else:
        logs, error = after_time(chain, event.time, wanted, tolerance, budget)
    return Answer(float(logs[wanted]), logs[FIRST_LEAK:], error)
