"""Roots of the equations that cumulants give. Importing SciPy for them would take longer than a solve."""

import math
from collections.abc import Callable

from .tolerances import ROOT

Tangent = Callable[[float], tuple[float, float]]
"""A function's value and slope. Beyond the right end of its domain the value is `inf`."""


def increasing_root(function: Tangent, low: float, high: float) -> float:
    """Where an increasing function passes 0 between `low` and `high`: Newton's method, kept in a bracket."""
    x, move, converging = (low + high) / 2, high - low, False
    while low < x < high:
        value, slope = function(x)
        low, high = (x, high) if value < 0 else (low, x)
        step = -value / slope if 0 < slope < math.inf else math.inf
        shrinking = abs(step) < move / 2
        # Next to a pole the step is tiny too, but there it does not follow a longer Newton step.
        if not value or (converging and shrinking and abs(step) <= ROOT * abs(x)):
            break
        converging = shrinking and low < x + step < high
        if not converging:
            step = (low + high) / 2 - x
        x, move = x + step, abs(step)
    return x


def positive_root(function: Tangent, guess: float) -> float:
    """The positive root of a convex function that is 0 at 0, falls at first, and has such a root."""

    def chord(x: float) -> tuple[float, float]:
        value, slope = function(x)
        return value / x, (slope - value / x) / x

    low, high = 0.0, guess
    while function(high)[0] < 0:
        low, high = high, 2 * high
    return increasing_root(chord, low, high)
