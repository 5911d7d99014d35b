"""The sides of a comparison: linear expressions in the state, with exact coefficients."""

from dataclasses import dataclass, field, replace
from fractions import Fraction

from ..._base.spec import LARGEST
from ..._system.rounding import meant
from .grammar import CONDITIONS, OUT_OF_RANGE, Phrase
from .vocabulary import Vocabulary

_MAX_BITS = 400
"""The size of a coefficient's denominator. Only long products of long decimals come near it."""


@dataclass(frozen=True)
class Linear:
    """Σ slopes[i] × state[i] + constant, and what it was made of."""

    slopes: dict[int, Fraction] = field(default_factory=dict)
    constant: Fraction = Fraction(0)
    scaled: Phrase | None = None
    """A scaled queue in it, if there is one."""
    unscaled: Phrase | None = None
    """A count or a mode in it, if there is one."""
    has_named_constant: bool = False

    @property
    def in_range(self) -> bool:
        return all(map(is_in_range, (*self.slopes.values(), self.constant)))

    def times(self, factor: Fraction | int) -> "Linear":
        slopes = {i: slope * factor for i, slope in self.slopes.items() if factor}
        return replace(self, slopes=slopes, constant=self.constant * factor)

    def plus(self, other: "Linear") -> "Linear":
        sums = {i: self.slopes.get(i, 0) + other.slopes.get(i, 0) for i in self.slopes | other.slopes}
        return Linear(
            {i: Fraction(slope) for i, slope in sums.items() if slope},
            self.constant + other.constant,
            self.scaled or other.scaled,
            self.unscaled or other.unscaled,
            self.has_named_constant or other.has_named_constant,
        )


def is_in_range(number: Fraction) -> bool:
    """Whether the number is one that a problem may hold, and is small enough to compute with."""
    is_short = number.denominator.bit_length() <= _MAX_BITS
    return not number or (is_short and 1 / LARGEST <= abs(number) <= LARGEST)


def read_linear(phrase: Phrase, vocabulary: Vocabulary) -> Linear:
    """The meaning of one side of a comparison."""
    if phrase.form in CONDITIONS:
        raise phrase.fault("uses a comparison as a number; join comparisons with and or or")
    if phrase.form == "number":
        return Linear(constant=meant(float(phrase.word)))
    if phrase.form == "name":
        return _named(phrase, vocabulary)
    if phrase.form == "call":
        if phrase.word.lower() != "count":
            remedy = "a condition has only linear terms and count, and a < min(b, c) is a < b and a < c"
            raise vocabulary.unknown_function(phrase, remedy)
        return Linear({vocabulary.counted(phrase): Fraction(1)}, unscaled=phrase)
    total = Linear(constant=Fraction(phrase.form == "product"))
    for operator, part in zip(phrase.operators, phrase.parts, strict=True):
        operand = read_linear(part, vocabulary)
        if phrase.form == "sum":
            total = total.plus(operand.times(1 if operator == "+" else -1))
        else:
            total = _multiplied(total, operator, operand, phrase.parts[0].through(part))
    return total


def _named(name: Phrase, vocabulary: Vocabulary) -> Linear:
    meaning = vocabulary.meaning(name)
    if not isinstance(meaning, int):
        return Linear(constant=meant(meaning), has_named_constant=True)
    if vocabulary.mode_at(meaning):
        return Linear({meaning: Fraction(1)}, unscaled=name)
    return Linear({meaning: Fraction(1)}, scaled=name)


def _multiplied(left: Linear, operator: str, right: Linear, place: Phrase) -> Linear:
    if right.slopes and operator == "/":
        raise place.fault("is not linear; multiply both sides by the divisor")
    if right.slopes and left.slopes:
        raise place.fault("is not linear; multiply queues, counts and modes by numbers only")
    if operator == "/" and not right.constant:
        raise place.fault("divides by zero")
    varying, factor = (right, left) if right.slopes else (left, right)
    product = varying.times(1 / factor.constant if operator == "/" else factor.constant)
    if not product.in_range:
        raise place.fault(OUT_OF_RANGE)
    return replace(product, has_named_constant=left.has_named_constant or right.has_named_constant)
