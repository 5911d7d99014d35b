"""An event, resolved once into sets of states and a kind of time.

At scale n every level and time is multiplied by n. The four kinds of time are:

- busy period (free time): reach the target before the system empties. From an empty start the period begins
  just after the first move, or the first slot, that leaves a queue not empty. The target is looked at first,
  so a period that begins in it counts, and so does the step that empties the system if the target holds 0.
- stationary: the long-run share of time, or of the ends of slots, in the target.
- fixed time: be in the target at time nT.
- deadline: be in the target at some time from 0 to nT.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from enum import StrEnum
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from .states import NOWHERE, Point, States, StateSet


class Timing(StrEnum):
    """When the system is to be in the target."""

    BUSY_PERIOD = "busy period"
    STATIONARY = "stationary"
    FIXED_TIME = "fixed time"
    DEADLINE = "deadline"


@dataclass(frozen=True)
class Start:
    """The state at time 0: a scaled point, `counts` more customers in each queue, and the modes' values."""

    point: Point
    counts: tuple[int, ...]
    modes: tuple[int, ...] = ()

    def state(self, scale: float | Fraction) -> States:
        queues = np.add(self.point.queues(scale), self.counts).tolist()
        return np.array([*queues, *self.modes], np.int64)


@dataclass(frozen=True)
class Reward:
    """What a stationary event about arrivals earns, for each unit of time that the state lies in `where`.

    A Poisson stream sees the steady state. It brings `share` of all the arrivals, and the event befalls each
    for certain, or else with the chance that `log_chance` gives for the customers that it finds in `queue`.
    """

    where: StateSet
    share: float = 1.0
    queue: int = 0
    log_chance: Callable[[NDArray[np.int64], float], NDArray[np.float64]] | None = None
    """Its arguments are the counts and the scale."""


@dataclass(frozen=True)
class RareEvent:
    """From `start`, be in `target` as `timing` says, without being in `avoid` before."""

    start: Start
    target: StateSet
    timing: Timing
    time: float = math.inf
    """The fixed time or the deadline."""
    avoid: StateSet = NOWHERE
    rewards: tuple[Reward, ...] = ()
    """If there are any, the probability is their long-run sum for each unit of time. All lie in `target`."""
