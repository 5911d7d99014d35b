"""The values that `refute` may give a key. Each has a place between 0 and 1, in which the search moves."""

import math
from dataclasses import dataclass
from typing import Any

from .._base.errors import ProblemError
from .._base.spec import is_listed, to_list
from .grid import checked_axis
from .parametric import Values, finite_number


@dataclass(frozen=True)
class NumberRange:
    """Every number from `low` to `high`. Positive ones are spread on a logarithmic scale."""

    low: float
    high: float
    whole: bool = False

    def __contains__(self, value: float) -> bool:
        return self.low <= value <= self.high

    def value(self, place: float) -> float:
        """The value at a place, to three digits of the width of the range."""
        if self.whole:
            low, high = math.ceil(self.low), math.floor(self.high)
            return float(min(low + math.floor(place * (high - low + 1)), high))
        if self.low > 0:
            exact = self.low * (self.high / self.low) ** place
        else:
            exact = self.low + place * (self.high - self.low)
        size = min(self.high - self.low, exact if self.low > 0 else math.inf)
        return min(max(round(exact, 2 - math.floor(math.log10(size))), self.low), self.high) + 0.0

    def place(self, value: float) -> float:
        if self.low > 0 and not self.whole:
            return math.log(value / self.low) / math.log(self.high / self.low)
        return (value - self.low) / (self.high - self.low)

    def rounder(self, value: float) -> list[float]:
        """The values near `value` that have fewer digits, the roundest and nearest first."""
        found = {0.0} if self.place(max(self.low, 0.0)) > self.place(value) - 0.1 else set()
        for count in range(1, digits(value)):
            unit = 10.0 ** (math.floor(math.log10(abs(value))) + 1 - count)
            found |= {float(f"{side(value / unit) * unit:.12g}") for side in (math.floor, math.ceil)}
        allowed = (one for one in found if one in self and one != value)
        return sorted(allowed, key=lambda one: (digits(one), abs(one - value)))


@dataclass(frozen=True)
class Choices:
    """Some listed values only, in rising order."""

    values: Values

    def __contains__(self, value: float) -> bool:
        return value in self.values

    def value(self, place: float) -> float:
        return self.values[min(int(place * len(self.values)), len(self.values) - 1)]

    def place(self, value: float) -> float:
        return (self.values.index(value) + 0.5) / len(self.values)

    def rounder(self, value: float) -> list[float]:
        i = self.values.index(value)
        return sorted(
            (one for one in self.values[max(i - 2, 0) : i + 3] if digits(one) < digits(value)), key=digits
        )


Range = NumberRange | Choices


def checked_range(given: Any, key: str) -> Range:
    """Two numbers are the ends of a range, and any other number of them are the only choices."""
    if isinstance(given, Range):
        return given
    if not is_listed(given):
        raise ProblemError("must be the two ends of a range, such as (0.5, 10)", key, given)
    if len(given[:3] if isinstance(given, range) else to_list(given)) != 2:
        return Choices(checked_axis(given, key))
    low, high = (finite_number(end, key) for end in to_list(given))
    if low >= high:
        raise ProblemError("must be the two ends of a range, the lower first", key, given)
    return NumberRange(low, high)


def digits(value: float) -> int:
    """The significant digits that it takes to write the value."""
    return len(f"{abs(value):.14e}".partition("e")[0].replace(".", "").rstrip("0")) if value else 0
