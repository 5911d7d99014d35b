"""How long a customer stays in a first come, first served queue with s exponential servers of rate μ.

Finding m customers there, it waits for k = max(m − s + 1, 0) departures at the rate sμ, and is then served.
Let N count the events of a Poisson process of rate sμ up to time t. The first k end the wait, and each later
one spares the customer with the chance q = 1 − 1/s. So

    P(stay > t) = E q^max(N − k, 0) = P(N ≤ k) + exp(−μt) q^−k P(N′ > k)

where N′ is Poisson with the mean q·sμt. SciPy's Poisson tails underflow, so they are summed in logarithms.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ..._geometry.polyhedra import Vector


@dataclass(frozen=True)
class LongStay:
    """Called with the customers found and the scale n, it gives log P(stay > n × `wait`)."""

    wait: float
    service_rate: float
    servers: int

    def __call__(self, found: NDArray[np.int64], scale: float) -> Vector:
        services = self.service_rate * self.wait * float(scale)
        ahead = np.maximum(np.asarray(found) - self.servers + 1, 0)
        most = int(ahead.max(initial=0))
        still_waiting = np.logaddexp.accumulate(_log_poisson(self.servers * services, most))[ahead]
        if self.servers == 1:
            return np.asarray(np.minimum(still_waiting, 0.0))
        above = _log_upper_tail((self.servers - 1) * services, most)[ahead]
        in_service = above - services - ahead * math.log1p(-1 / self.servers)
        return np.asarray(np.minimum(np.logaddexp(still_waiting, in_service), 0.0))


def _log_poisson(mean: float, most: int) -> Vector:
    """log P(N = k) for k from 0 to `most`."""
    from scipy.special import gammaln

    counts = np.arange(most + 1)
    return np.asarray(counts * math.log(mean) - mean - gammaln(counts + 1))


def _log_upper_tail(mean: float, most: int) -> Vector:
    """log P(N > k) for k from 0 to `most`: by the complement under the mean, and else by its own terms."""
    # Twelve standard deviations further on, the terms have fallen by more than a double can hold.
    terms = _log_poisson(mean, most + 12 * math.isqrt(most) + 50)
    tails = np.logaddexp.accumulate(terms[::-1])[::-1][1 : most + 2].copy()
    under = min(int(mean), most + 1)
    tails[:under] = np.log1p(-np.exp(np.logaddexp.accumulate(terms[:under])))
    return tails
