"""Checks of the settings that `sweep` and `refute` share."""

from numbers import Integral

from .._base.errors import ProblemError
from .parametric import finite_number


def checked_time_limit(value: object) -> float:
    seconds = finite_number(value, "time_limit")
    if seconds <= 0:
        raise ProblemError("must be a number of seconds greater than 0", "time_limit", value)
    return seconds


def checked_count(value: object, key: str, least: int, most: int) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral) or not least <= int(value) <= most:
        raise ProblemError(f"must be a whole number from {least} to {most:,}", key, value)
    return int(value)
