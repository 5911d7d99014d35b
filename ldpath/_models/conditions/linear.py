"""Linear expressions in the queue lengths, with exact coefficients."""

from dataclasses import dataclass
from fractions import Fraction

from ..._base.spec import LARGEST

_MAX_BITS = 400
"""The size of a coefficient's denominator. Only long products of long decimals come near it."""


@dataclass(frozen=True)
class Linear:
    """slopes · x + offset."""

    slopes: tuple[Fraction, ...]
    offset: Fraction = Fraction(0)

    @property
    def varies(self) -> bool:
        return any(self.slopes)

    @property
    def in_range(self) -> bool:
        return all(
            1 / LARGEST <= abs(number) <= LARGEST and number.denominator.bit_length() <= _MAX_BITS
            for number in filter(None, (*self.slopes, self.offset))
        )

    def times(self, factor: Fraction | int) -> "Linear":
        return Linear(tuple(slope * factor for slope in self.slopes), self.offset * factor)

    def plus(self, other: "Linear") -> "Linear":
        slopes = tuple(one + two for one, two in zip(self.slopes, other.slopes, strict=True))
        return Linear(slopes, self.offset + other.offset)


def meant(number: float) -> Fraction:
    """The fraction that a float stands for: 1/10 for 0.1, and 1/3 for 0.3333333333333333."""
    typed = Fraction(repr(number))
    simple = typed.limit_denominator(10_000)
    return simple if abs(simple - typed) <= 1e-14 * abs(typed) else typed
