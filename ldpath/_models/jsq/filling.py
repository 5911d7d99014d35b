"""The fluid dynamics of join the shortest queue under constant rates, for any number of queues.

Arrivals fill the tied queues as water fills a basin. The lowest level moves at the least
(arrival rate + net rate of A) / weight of A over the subsets A of the tied queues, and not below 0.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._engine.geometry import Vector


class Motion(NamedTuple):
    shortest: NDArray[np.bool_]
    """The queues that stay shortest."""
    empty: bool
    speed: float
    """That of the lowest level."""


class Rates(NamedTuple):
    arrivals: float
    net: Vector
    """Each queue's own arrivals less its service."""


def motion(x: Vector, weights: Vector, rates: Rates, slack: float) -> Motion:
    lowest = float((x / weights).min())
    tied = np.flatnonzero(x - lowest * weights <= slack)
    alone = rates.net / weights
    order = tied[np.argsort(alone[tied])]
    speed = float(((rates.arrivals + np.cumsum(rates.net[order])) / np.cumsum(weights[order])).min())
    rounding = 1e-12 * (rates.arrivals + float(np.abs(alone).max()))
    if empty := bool(x.min() <= slack and speed <= rounding):
        speed = 0.0
    shortest = np.zeros(len(x), bool)
    shortest[tied] = alone[tied] <= speed + rounding
    return Motion(shortest, empty, speed)


def run(
    x: Vector, weights: Vector, rates: Rates, duration: float, slack: float
) -> tuple[list[Motion], Vector]:
    """The motions that follow one another from `x` within `duration`, and where they end."""
    motions, alone = [], rates.net / weights
    # Each queue joins the lowest level once and leaves it once, and that level empties once.
    for _ in range(2 * len(x) + 2):
        now = motion(x, weights, rates, slack)
        levels = x / weights
        lowest = float(levels.min())
        closing = ~now.shortest & (alone < now.speed)
        step = float(((levels[closing] - lowest) / (now.speed - alone[closing])).min(initial=duration))
        if now.speed < 0:
            step = min(step, lowest / -now.speed)
        x = (
            np.maximum(np.where(now.shortest, lowest + step * now.speed, levels + step * alone), 0.0)
            * weights
        )
        motions.append(now)
        duration -= step
        if duration <= 0:
            break
    return motions, x
