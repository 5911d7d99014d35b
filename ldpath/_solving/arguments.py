"""Checks on the numbers that functions take beside a problem."""

import math
from numbers import Integral, Real

from .._base.errors import ProblemError


def positive(name: str, value: object, *, infinite: bool = False) -> float:
    if isinstance(value, bool) or not isinstance(value, Real) or not float(value) > 0:
        raise ProblemError("must be a number above 0", name, value)
    if float(value) == math.inf and not infinite:
        raise ProblemError("must be finite", name, value)
    return float(value)


def whole(name: str, value: object) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < 1:
        raise ProblemError("must be a whole number, at least 1", name, value)
    return int(value)
