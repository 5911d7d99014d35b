"""The Legendre transform Λ*(a) = sup over θ of θa − Λ(θ), for many rates a at once."""

import math

import numpy as np

from .._geometry.law import Law
from .._geometry.polyhedra import Vector
from .laws import evaluate
from .tolerances import EXTREME_RATE, LEGENDRE_GAIN, LEGENDRE_STEPS


def legendre(law: Law, rates: Vector) -> Vector:
    """Λ* at each of `rates`."""
    least, greatest = law.slopes
    possible = (rates >= least - EXTREME_RATE * abs(least)) & (
        rates <= greatest + EXTREME_RATE * abs(greatest)
    )
    costs = np.where(possible, 0.0, math.inf)
    if least < greatest:
        costs[possible] = _maximise(law, np.clip(rates[possible], least, greatest))
    return costs


def _maximise(law: Law, rates: Vector) -> Vector:
    """Newton's method on Λ′(θ) = a, kept inside a bracket. At an end of the range θ runs off to infinity."""
    _, mean, variance = evaluate(law, 0.0)
    unit = min(1 / math.sqrt(variance), mean / variance or math.inf) if variance > 0 else 1.0
    lows, highs = np.full(rates.shape, -math.inf), np.full(rates.shape, law.tilt_limit)
    tilts, costs, moves = np.zeros(rates.shape), np.zeros(rates.shape), np.full(rates.shape, math.inf)
    active = np.arange(rates.size)
    for _ in range(LEGENDRE_STEPS):
        if not active.size:
            break
        tilt, rate = tilts[active], rates[active]
        value, slope, curvature = evaluate(law, tilt)
        with np.errstate(all="ignore"):
            costs[active] = np.fmax(costs[active], tilt * rate - value)
            low = lows[active] = np.where(slope < rate, tilt, lows[active])
            high = highs[active] = np.where(slope < rate, highs[active], tilt)
            reach = unit + 4 * np.abs(tilt)
            step = np.clip(np.nan_to_num((rate - slope) / curvature), -reach, reach)
            slow = np.abs(step) > np.abs(moves[active]) / 2
            bisect = np.isfinite(high - low) & (slow | ~((low < tilt + step) & (tilt + step < high)))
            step = np.where(bisect, (low + high) / 2 - tilt, step)
            gain = np.abs((rate - slope) * step)
        tilts[active], moves[active] = tilt + step, step
        rounding = LEGENDRE_GAIN * (costs[active] + np.abs(tilt * rate))
        active = active[(gain > rounding) & (step != 0)]
    return costs
