"""Choi's asymptotic formulas for any number of classes, and where they cannot be trusted.

With M the job size's generating function, the decay rate γ solves λ(M(γ) − 1) = γ, and a job of class k stays
longer than w with probability about C exp(−γ(w + r_k − r̄)), where r̄ is the mean head start of all jobs.
"""

import math
from dataclasses import dataclass

import numpy as np

from ..._geometry.law import Derivatives
from ..._geometry.polyhedra import Vector
from ..._sources import Source, process_of
from ..._sources.roots import positive_root

TOO_LIKELY = 0.2
"""Choi finds the formulas close to simulation only for unfill rates below this."""
_MARGIN = 3.0
"""Paths that the formula leaves out must be rarer than it by this much in the logarithm."""


@dataclass(frozen=True)
class Tail:
    """In first-come order a job would stay longer than w with probability about `constant`·exp(−γw)."""

    decay_rate: float
    constant: float
    tilted_load: float
    """λM′(γ), the rate at which work arrives while a backlog builds."""


def tail_of(arrival_rate: float, size: Source) -> Tail:
    """The tail of a stable M/G/1 queue."""

    def excess(tilt: float) -> tuple[float, float]:
        value, slope, _ = log_mgf(size, tilt)
        return value - math.log1p(tilt / arrival_rate), slope - 1 / (arrival_rate + tilt)

    decay = positive_root(excess, 1 / size.mean)
    tilted_load = log_mgf(size, decay)[1] * (arrival_rate + decay)
    idle = 1 - arrival_rate * size.mean
    return Tail(decay, idle * (1 + decay / arrival_rate) / (tilted_load - 1), tilted_load)


def log_mgf(size: Source, tilt: float) -> Derivatives:
    """log M and its first two derivatives."""
    return process_of(size).at(tilt)


@dataclass(frozen=True, eq=False)
class Asymptotics:
    """The formulas for each class at one wait."""

    size: Source
    rates: Vector
    """The arrival rate of each class."""
    head_starts: Vector
    wait: float
    tail: Tail

    @property
    def exponents(self) -> Vector:
        lead = (self.head_starts[:, None] - self.head_starts) @ self.rates / self.rates.sum()
        return self.tail.decay_rate * (self.wait + lead)

    @property
    def unfill_rates(self) -> Vector:
        """The formula, or 1 where it gives more."""
        return np.minimum(self.tail.constant * np.exp(np.minimum(-self.exponents, 600.0)), 1.0)

    @property
    def ratios(self) -> Vector:
        """Each unfill rate over that of the class with the least head start."""
        return np.exp(-self.tail.decay_rate * (self.head_starts - self.head_starts.min()))

    def gap_is_too_wide(self, own: int) -> bool:
        """Whether the formula's path does not fit, or a backlog that starts late comes near it in cost.

        The formula counts only backlogs that start before every cut-off, and jobs that stay past all of them.
        """
        cut_offs = self.head_starts - self.head_starts[own]
        window = -cut_offs.min()
        if not np.ptp(cut_offs):
            return False
        if self.tail.tilted_load == math.inf:  # the decay rate is at a pole: one huge job does it all
            return True
        work = self.tail.tilted_load * (cut_offs + window) @ self.rates / self.rates.sum()
        if cut_offs.max() > self.wait or work > self.wait + window:
            return True
        # Chernoff's bound for each start, on grids: a warning needs no more.
        starts = window * np.linspace(0, 1, 33)[:, None] ** 2
        tilts = self.tail.decay_rate * np.geomspace(1, 1e3, 64)
        logs = self.size.cumulant(tilts)
        tilts, logs = tilts[logs < 200], logs[logs < 200]
        jobs = exposure(self.rates, cut_offs, starts[:, 0], self.wait)[:, None]
        costs = (tilts * (self.wait + starts) - jobs * np.expm1(logs)).max(axis=1, initial=0.0)
        return bool(costs.min() < self.exponents[own] + _MARGIN)


def exposure(rates: Vector, cut_offs: Vector, starts: Vector, wait: float) -> Vector:
    """The mean number of jobs that go ahead of one that arrives at 0, between each time −start and `wait`."""
    return np.maximum(np.minimum(cut_offs, wait) + starts[:, None], 0.0) @ rates
