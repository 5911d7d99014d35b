"""The sum of independent sources."""

import math
from collections.abc import Iterable

import numpy as np

from .._geometry.law import Derivatives
from .process import process_of
from .roots import increasing_root, positive_root
from .source import Source
from .tolerances import SAME_RATE


class Superposition:
    """The cumulant of the sum at single tilts, and the sum's mean, variance and range of long-run rates."""

    def __init__(self, sources: Iterable[Source]) -> None:
        self._terms = [process for process in map(process_of, sources) if process.weight]
        self.least = math.fsum(term.slopes[0] for term in self._terms)
        self.peak = math.fsum(term.slopes[1] for term in self._terms)
        self.mean = math.fsum(term.mean for term in self._terms)
        self.variance = math.fsum(term.variance for term in self._terms)
        self.tilt_limit = min((term.law.tilt_limit for term in self._terms), default=math.inf)

    def at(self, tilt: float) -> Derivatives:
        """Λ, Λ′ and Λ″."""
        value = slope = curvature = 0.0
        for term in self._terms:
            own = term.at(tilt)
            value, slope, curvature = value + own[0], slope + own[1], curvature + own[2]
        return value, slope, curvature

    def rate_function(self, rate: float) -> float:
        """Λ* at a `rate` above the mean."""
        if not exceeds(self.peak, rate):
            at_peaks = (float(term.rate_function(np.array(term.slopes[1]))) for term in self._terms)
            return math.inf if exceeds(rate, self.peak) else math.fsum(at_peaks)

        def shortfall(tilt: float) -> tuple[float, float]:
            value, slope, _ = self.at(tilt)
            return value - tilt * rate, slope - rate

        def excess_rate(tilt: float) -> tuple[float, float]:
            _, slope, curvature = self.at(tilt)
            return slope - rate, curvature

        tilt = increasing_root(excess_rate, 0.0, positive_root(shortfall, (rate - self.mean) / self.variance))
        return -shortfall(tilt)[0]


def exceeds(rate: float, other: float) -> bool:
    """Whether `rate` is the larger by more than rounding, so that three times 0.1 does not exceed 0.3."""
    return rate > other and not math.isclose(rate, other, rel_tol=SAME_RATE)
