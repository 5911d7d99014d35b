"""Closed forms for one queue with arrivals A and offered service B (Feng, Section 4.1).

They give the bounds beside a polling result, and check the path solver. No exponent comes from them.
"""

import math

from ..._sources.roots import increasing_root, positive_root
from ..._sources.superposition import Superposition, exceeds


def decay_rate(arrivals: Superposition, service: Superposition) -> float:
    """δ* of a stable queue: the positive root of Λ_A(θ) + Λ_B(−θ), or `inf` if the queue cannot fill."""
    if not exceeds(arrivals.peak, service.least):
        return math.inf

    def net(tilt: float) -> tuple[float, float]:
        inflow, outflow = arrivals.at(tilt), service.at(-tilt)
        return inflow[0] + outflow[0], inflow[1] - outflow[1]

    return positive_root(net, 2 * (service.mean - arrivals.mean) / (arrivals.variance + service.variance))


def departures(
    arrivals: Superposition, service: Superposition, tilt: float, cap: float
) -> tuple[float, float]:
    """The least Λ_A(u) + Λ_B(θ − u) over 0 ≤ u ≤ min(θ, `cap`), and its slope in θ.

    That is the cumulant of the departures: Λ_E, from an empty start, with no cap, and Λ_D, in the steady
    state, with the cap δ*.
    """
    low, high = max(0.0, tilt - service.tilt_limit), min(tilt, cap, arrivals.tilt_limit)
    if low > high:
        return math.inf, math.inf

    def imbalance(share: float) -> tuple[float, float]:
        inflow, outflow = arrivals.at(share), service.at(tilt - share)
        return inflow[1] - outflow[1], inflow[2] + outflow[2]

    if imbalance(high)[0] <= 0:
        share = high
    else:
        share = low if imbalance(low)[0] >= 0 else increasing_root(imbalance, low, high)
    inflow, outflow = arrivals.at(share), service.at(tilt - share)
    return inflow[0] + outflow[0], inflow[1] if share == tilt else outflow[1]
