"""The fluid limit of join the shortest queue under constant rates, for any number of queues.

Arrivals fill the tied queues as water fills a basin. The lowest level moves at the least
(arrival rate + net rate of A) / weight of A over the subsets A of the tied queues, and not below 0
(Ridder and Shwartz, Section 5.1). A search replays thousands of paths, and lists are quicker than arrays.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..._geometry.drift import Drift
from ..._geometry.polyhedra import Vector
from .regions import JSQRegions

_SAME_SPEED = 1e-12
"""Speeds that differ by less than this share of the rates differ by rounding."""


class Motion(NamedTuple):
    shortest: list[int]
    """The queues that stay shortest."""
    empty: bool
    speed: float
    """That of the lowest level."""


class FluidStep(NamedTuple):
    """A motion, how long it lasts, and the levels at its end."""

    motion: Motion
    duration: float
    levels: list[float]


class WaterFilling:
    """`net` has each queue's own arrivals less its service. Lengths within `slack` count as equal."""

    def __init__(self, weights: list[float], arrivals: float, net: list[float], slack: float) -> None:
        self._weights, self._arrivals, self._net, self._slack = weights, arrivals, net, slack
        self._alone = alone = [rate / weight for rate, weight in zip(net, weights, strict=True)]
        """The speed of each level while the queue gets no shared arrivals."""
        self._order = sorted(range(len(net)), key=alone.__getitem__)
        self._rounding = _SAME_SPEED * (arrivals + max(map(abs, alone)))

    def motion(self, levels: list[float]) -> Motion:
        """`levels` are lengths over weights."""
        weights, lowest, slack = self._weights, min(levels), self._slack
        tied = [i for i in self._order if (levels[i] - lowest) * weights[i] <= slack]
        flow, width, speed = self._arrivals, 0.0, math.inf
        for i in tied:
            flow, width = flow + self._net[i], width + weights[i]
            if flow < speed * width:
                speed = flow / width
        if empty := speed <= self._rounding and any(levels[i] * weights[i] <= slack for i in tied):
            speed = 0.0
        return Motion([i for i in tied if self._alone[i] <= speed + self._rounding], empty, speed)

    def run(self, levels: list[float], duration: float) -> Iterator[FluidStep]:
        """The motions that follow one another from `levels` within `duration`."""
        alone = self._alone
        # Each queue joins the lowest level once and leaves it once, and that level empties once.
        for _ in range(2 * len(levels) + 2):
            now = self.motion(levels)
            lowest, speed, shortest = min(levels), now.speed, set(now.shortest)
            step = min(duration, lowest / -speed) if speed < 0 else duration
            for i in self._order:
                if alone[i] >= speed:
                    break
                if i not in shortest:
                    step = min(step, (levels[i] - lowest) / (speed - alone[i]))
            levels = [level + step * rate for level, rate in zip(levels, alone, strict=True)]
            for i in shortest:
                levels[i] = lowest + step * speed
            if min(levels) < 0:
                levels = [max(level, 0.0) for level in levels]
            yield FluidStep(now, step, levels)
            duration -= step
            if duration <= 0:
                break


def usual_filling(regions: JSQRegions, service_rates: Vector, slack: float) -> WaterFilling:
    """With the usual arrivals."""
    net = regions.hamiltonians.dedicated_rates - service_rates
    return WaterFilling(regions.weights.tolist(), regions.hamiltonians.arrival_rate, net.tolist(), slack)


def drift_of(motion: Motion, regions: JSQRegions, service_rates: Vector) -> Drift:
    """A motion of `usual_filling`, as shares of the options of its region."""
    shortest, arrival_rate = sorted(motion.shortest), regions.hamiltonians.arrival_rate
    dedicated, service = regions.hamiltonians.dedicated_rates[shortest], service_rates[shortest]
    needed = np.maximum(motion.speed * regions.weights[shortest] + service - dedicated, 0.0)
    joining = needed / needed.sum() if needed.any() else np.full(len(needed), 1 / len(needed))
    routing = [joining.tolist()] if arrival_rate else []
    work = arrival_rate * joining + dedicated
    loads = (
        np.divide(work, service, np.ones(len(work)), where=work < service).tolist() if motion.empty else []
    )
    region = regions.region(frozenset(shortest), motion.empty)
    return Drift(region, [*routing, [1.0], *([load, 1 - load] for load in loads)])
