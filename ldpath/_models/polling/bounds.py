"""The two roots of Feng's Theorem 3.1, between which a polled queue's decay rate lies.

Each solves Λ_A(θ) + Λ(θ) = mcθ, where A is the queue's arrivals and Λ stands for what the other queue takes:
its departures, were it alone with the service offered to it. Stationary departures (Λ_D) give the smaller
root, and departures from an empty start (Λ_E) the larger. If that service alone is too little for the other
queue, the paper puts Λ_D = Λ_B, and Λ_E(θ) = θ times the mean of B.
"""

import math

from ..._sources.roots import Tangent, positive_root
from ..._sources.superposition import Superposition, exceeds
from ..queue.formulas import decay_rate, departures


def feng_roots(
    own: Superposition, other: Superposition, offered: Superposition, capacity: float
) -> list[float]:
    """Both roots for a stable system, the smaller first. `offered` is the service of the `other` queue."""

    def root(taken: Tangent, peak: float) -> float:
        def net(tilt: float) -> tuple[float, float]:
            inflow, outflow = own.at(tilt), taken(tilt)
            return inflow[0] + outflow[0] - capacity * tilt, inflow[1] + outflow[1] - capacity

        if not exceeds(own.peak + peak, capacity):
            return math.inf
        spare = capacity - own.mean - min(other.mean, offered.mean)
        return positive_root(net, 2 * spare / (own.variance + other.variance + offered.variance))

    if not exceeds(offered.mean, other.mean):
        return [
            root(lambda tilt: offered.at(tilt)[:2], offered.peak),
            root(lambda tilt: (offered.mean * tilt, offered.mean), offered.mean),
        ]
    cap, peak = decay_rate(other, offered), min(other.peak, offered.peak)
    larger = root(lambda tilt: departures(other, offered, tilt, math.inf), peak)
    if larger <= cap:
        return [larger, larger]
    smaller = root(lambda tilt: departures(other, offered, tilt, cap), offered.peak)
    return [min(smaller, larger), larger]
