"""The mean of samples that span hundreds of orders of magnitude, its interval, and whether to trust it.

The estimate is Σ value / Σ length, where each length is 1 unless the sampler gives its own. Its variance
comes from the residuals value − estimate × length (the delta method). The interval is symmetric in the
logarithm, because sums of weights are skewed to the right.
"""

import math
from dataclasses import dataclass, field

import numpy as np
from scipy.special import stdtrit

from ..._geometry.polyhedra import Vector
from .limits import ALIKE, COCHRAN, LEAST_EFFECTIVE, LEAST_SAMPLES, NO_INTERVAL_BELOW
from .sampler import Batch

_POWERS = np.arange(4)


@dataclass(frozen=True, eq=False)
class Tally:
    """Sums of powers of the samples. Adding tallies in the same order gives the same bits."""

    shift: float = -math.inf
    """The logarithm of the largest value, by which all the values are divided."""
    sums: Vector = field(default_factory=lambda: np.zeros((4, 4)))
    """Entry (i, j) is Σ value^i × length^j."""
    events: int = 0

    @classmethod
    def of(cls, batch: Batch) -> "Tally":
        shift = float(batch.log_values.max(initial=-math.inf))
        values = np.exp(batch.log_values - shift) if shift > -math.inf else np.zeros(len(batch.log_values))
        lengths = np.ones(len(values)) if batch.lengths is None else batch.lengths
        # Not a matrix product, whose rounding depends on the number of threads.
        sums = np.einsum("ni,nj->ij", np.vander(values, 4, True), np.vander(lengths, 4, True))
        return cls(shift, sums, int(batch.events))

    def __add__(self, other: "Tally") -> "Tally":
        shift = max(self.shift, other.shift)
        return Tally(shift, self.sums_at(shift) + other.sums_at(shift), self.events + other.events)

    @property
    def samples(self) -> int:
        return round(self.sums[0, 0])

    @property
    def effective(self) -> float:
        """How many equal samples would carry as much information: (Σ value)² / Σ value²."""
        return float(self.sums[1, 0] ** 2 / self.sums[2, 0]) if self.sums[1, 0] else 0.0

    @property
    def largest_share(self) -> float:
        """The largest sample's part of the sum."""
        return float(1 / self.sums[1, 0])

    @property
    def log_mean(self) -> float:
        return self.shift + math.log(self._ratio) if self.sums[1, 0] else -math.inf

    @property
    def log_half_width(self) -> float:
        """The 95% interval is `log_mean` plus or minus this; inf if the samples cannot support one."""
        if self.effective < NO_INTERVAL_BELOW:
            return math.inf
        count = self.samples
        if self._all_alike:
            # The rule of three: an outcome as likely as 3 / count could well have gone unseen.
            return 3 / count
        spread = math.sqrt(self._residuals(2) * count / (count - 1)) / self.sums[1, 0]
        return float(stdtrit(self.effective - 1, 0.975) * spread)

    @property
    def relative_error(self) -> float:
        """The interval's half-width over the estimate."""
        return math.sinh(self.log_half_width)

    @property
    def shortfall(self) -> float:
        """By what factor the samples are too few for the interval to be trusted; at most 1 if they are not.

        Cochran's rule asks for 25 times the squared skewness. Weights of infinite variance seldom meet it,
        but a long run gives them many chances, so it rises to three times that.
        """
        if not self.effective:
            return math.inf
        skew = 0.0 if self._all_alike else max(self._residuals(3), 0.0) ** 2 / self._residuals(2) ** 3
        strictness = min(max((self.samples / 100) ** (1 / 3), 1.0), 3.0)
        return max(
            LEAST_SAMPLES / self.samples, LEAST_EFFECTIVE / self.effective, strictness * COCHRAN * skew
        )

    @property
    def _ratio(self) -> float:
        return float(self.sums[1, 0] / self.sums[0, 1])

    @property
    def _all_alike(self) -> bool:
        return bool(self._residuals(2) <= ALIKE * self.sums[2, 0])

    def _residuals(self, power: int) -> float:
        terms = (
            math.comb(power, j) * (-self._ratio) ** j * self.sums[power - j, j] for j in range(power + 1)
        )
        return math.fsum(terms)

    def sums_at(self, shift: float) -> Vector:
        """`sums`, with the values divided by exp(`shift`) instead."""
        factor = 1.0 if shift == self.shift else math.exp(self.shift - shift)
        return self.sums * (factor**_POWERS)[:, None]
