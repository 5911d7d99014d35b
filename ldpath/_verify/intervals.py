"""The only inexact steps, exp and log, in mpmath's interval arithmetic."""

from fractions import Fraction
from functools import lru_cache
from math import inf, nextafter
from typing import Any

from mpmath.ctx_iv import MPIntervalContext
from mpmath.libmp import to_rational

_INTERVALS = MPIntervalContext()
_INTERVALS.prec = 128
"""Bits. Rates and times may each span many decades, and their products cancel."""

LARGEST_TILT = 10**4
"""exp(θ) is bounded only for θ up to this. Rates differ by at most 1e60, which takes a tilt of 140."""


@lru_cache(maxsize=4096)
def exp_above(value: Fraction) -> Fraction:
    """At least exp(`value`), which may not exceed `LARGEST_TILT`."""
    return _upper_end(_INTERVALS.exp(_interval(max(value, Fraction(-LARGEST_TILT)))))


def log_above(value: Fraction) -> Fraction:
    """At least log(`value`), which must be positive."""
    return _upper_end(_INTERVALS.log(_interval(value)))


def float_above(value: Fraction) -> float:
    return nearest if (nearest := float(value)) >= value else nextafter(nearest, inf)


def _interval(value: Fraction) -> Any:
    return _INTERVALS.mpf(value.numerator) / _INTERVALS.mpf(value.denominator)


def _upper_end(interval: Any) -> Fraction:
    # `_mpi_` is mpmath's protocol for the two ends of an interval.
    return Fraction(*map(int, to_rational(interval._mpi_[1])))
