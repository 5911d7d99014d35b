"""The fractions that people mean by their floats, so that 0.1 × 30 is 3 and equal weights tie."""

import math
from fractions import Fraction
from functools import lru_cache

SLIP = 1e-14
"""A float within this share of a simple fraction is that fraction."""


@lru_cache(maxsize=4096, typed=True)
def meant(value: float | Fraction) -> Fraction:
    """The simplest fraction within rounding error of a float. A fraction is what it is."""
    exact = Fraction(value)
    if isinstance(value, Fraction):
        return exact
    for digits in (3, 6, 9):
        simple = exact.limit_denominator(10**digits)
        if abs(simple - exact) <= SLIP * abs(exact):
            return simple
    return Fraction(repr(float(value)))


def nearest(value: Fraction) -> int:
    """The nearest whole number; a half goes up."""
    return math.floor(value + Fraction(1, 2))


def common_unit(values: list[Fraction]) -> Fraction:
    """The largest fraction of which all the values are whole multiples; 0 if they are all 0."""
    denominator = math.lcm(*(value.denominator for value in values))
    return Fraction(math.gcd(*(int(value * denominator) for value in values)), denominator)
