"""The fractions that people mean by their floats, so that 0.1 × 30 is 3 and equal weights tie."""

import math
from collections.abc import Iterator
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache

SLIP = 1e-14
"""A float within this share of a simple fraction is that fraction."""
_SIMPLE = 10**12
"""The largest numerator times denominator of a simple fraction. By 1e14, one is within SLIP of any number."""


@lru_cache(maxsize=4096, typed=True)
def meant(value: float | Fraction) -> Fraction:
    """The simple fraction within rounding error of a float, or else its decimal. A fraction is what it is."""
    if isinstance(value, Fraction):
        return value
    for numerator, denominator in _convergents(*float(value).as_integer_ratio()):
        if abs(numerator) * denominator > _SIMPLE:
            break
        if abs(numerator / denominator - value) <= SLIP * abs(value):
            return Fraction(numerator, denominator)
    return Fraction(Decimal(repr(float(value))))


def _convergents(top: int, bottom: int) -> Iterator[tuple[int, int]]:
    """The best approximations to top / bottom, from its continued fraction."""
    earlier, latest = (0, 1), (1, 0)
    while bottom:
        whole, top, bottom = top // bottom, bottom, top % bottom
        earlier, latest = latest, (whole * latest[0] + earlier[0], whole * latest[1] + earlier[1])
        yield latest


def nearest(value: Fraction) -> int:
    """The nearest whole number; a half goes up."""
    return math.floor(value + Fraction(1, 2))


def common_unit(values: list[Fraction]) -> Fraction:
    """The largest fraction of which all the values are whole multiples; 0 if they are all 0."""
    denominator = math.lcm(*(value.denominator for value in values))
    return Fraction(math.gcd(*(int(value * denominator) for value in values)), denominator)
