"""How far each flow's tilt may rise and fall in one step, before the quadratic model of Λ is worthless."""

import math
from functools import lru_cache
from typing import NamedTuple

from .._geometry.law import NOISE, POISSON, STEADY, STOPPED, Law
from .expressions import Expressions
from .symbols import Matrix, constants
from .tolerances import MOST_GROWTH, MOST_ITERATIONS, POISSON_FALL, POISSON_RISE, TO_POLE

_FAR = 1e150
"""Stands for infinity, where that would give NaN."""


class _Bend(NamedTuple):
    """Where a cumulant bends, its slope there, and over what width of tilts."""

    centre: float
    slope: float
    width: float


def trust_region(laws: tuple[Law, ...], form: Expressions) -> tuple[Matrix, Matrix]:
    """The greatest rise and the greatest fall."""
    kinds = set(laws)
    if kinds <= {POISSON, STEADY, NOISE, STOPPED}:
        below = (-form.tilts).at_least(0)
        if kinds <= {POISSON, STOPPED}:
            return POISSON_RISE + below, POISSON_FALL + below
        free = constants([0.0 if law is POISSON else _FAR for law in laws])  # a parabola is its own model
        return free + POISSON_RISE + below, free + POISSON_FALL + below

    centres, slopes, widths = map(constants, zip(*map(_bend, laws), strict=True))
    may_double = constants([float(law is not POISSON) for law in laws])
    offsets = form.tilts - centres

    def reach(side: int, past_centre: Matrix) -> Matrix:
        """Towards the bend, as far as its centre: Newton's method would go to and fro across a sharp one.

        Away from it the distance may double, and grow faster where Λ has become a straight line.
        """
        extremes = constants([max(min(law.slopes[side], _FAR), -_FAR) for law in laws])
        whole = abs(extremes - slopes).at_least(1 / _FAR)
        straightness = (whole / abs(extremes - form.slopes).at_least(whole / MOST_GROWTH)).at_least(1)
        onwards = widths + (may_double * past_centre if side else past_centre).at_least(0)
        return (onwards * straightness).at_least(-past_centre)

    poles = constants([min(law.tilt_limit, _FAR) for law in laws])
    return reach(1, offsets).at_most(TO_POLE * (poles - form.tilts)), reach(0, -offsets)


@lru_cache(maxsize=1024)
def _bend(law: Law) -> _Bend:
    """A law with two extreme rates bends where its slope is about halfway, and any other at 0."""
    (mean, variance), (least, greatest) = law.moments, law.slopes
    if not variance or law is NOISE:
        return _Bend(0.0, mean, _FAR)
    at_zero = _Bend(0.0, mean, (abs(mean) + math.sqrt(variance)) / variance)
    if not 0 < (span := greatest - least) < math.inf:
        return at_zero
    middle, low, high = (least + greatest) / 2, -math.inf, math.inf
    tilt, slope, curvature = 0.0, mean, variance
    for _ in range(MOST_ITERATIONS):
        if abs(slope - middle) <= span / 4:
            return _Bend(
                tilt,
                slope,
                min(span / 2 / curvature, abs(tilt) + at_zero.width) if curvature else at_zero.width,
            )
        low, high = (tilt, high) if slope < middle else (low, tilt)
        outwards = math.copysign(
            2 * abs(tilt) or min(mean - least, greatest - mean) / variance, middle - slope
        )
        tilt = (low + high) / 2 if high - low < math.inf else outwards
        _, slope, curvature = law.at(tilt)
    return at_zero
