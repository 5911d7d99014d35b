"""What can be told of a rate's formula without evaluating it: its affine parts, and what it really reads."""

import math
from collections.abc import Mapping
from functools import reduce
from typing import NamedTuple

from ..._system.rates import Operation, Rate, Variable


class Affine(NamedTuple):
    """constant + Σ slopes[i] × state[i]."""

    constant: float
    slopes: dict[int, float]

    def times(self, factor: float) -> "Affine":
        return Affine(factor * self.constant, {i: factor * c for i, c in self.slopes.items()})

    def plus(self, other: "Affine") -> "Affine":
        slopes = {i: self.slopes.get(i, 0.0) + other.slopes.get(i, 0.0) for i in self.slopes | other.slopes}
        return Affine(self.constant + other.constant, slopes)


def affine(rate: Rate) -> Affine | None:
    """The formula as an affine function, if it is one."""
    if isinstance(rate, Variable):
        return Affine(0.0, {rate.position: 1.0})
    if not isinstance(rate, Operation):
        return Affine(rate, {})
    total, *others = map(affine, rate.operands)
    for other in others:
        if total is None or other is None:
            return None
        if rate.operator in "+-":
            total = total.plus(other.times(1.0 if rate.operator == "+" else -1.0))
        elif rate.operator == "*" and not (total.slopes and other.slopes):
            total = total.times(other.constant) if total.slopes else other.times(total.constant)
        elif rate.operator == "/" and not other.slopes and other.constant:
            total = total.times(1 / other.constant)
        else:
            return None
    return total


class Interval(NamedTuple):
    low: float
    high: float

    def meeting(self, other: "Interval") -> "Interval":
        return Interval(max(self.low, other.low), min(self.high, other.high))


class Enclosure(NamedTuple):
    """Bounds on a formula, and the variables on which it may depend."""

    values: Interval
    reads: frozenset[int]


def enclose(rate: Rate, ranges: Mapping[int, Interval]) -> Enclosure:
    """By interval arithmetic. An operand of min or max that can never be the one taken is not read."""
    if isinstance(rate, Variable):
        return Enclosure(ranges[rate.position], frozenset([rate.position]))
    if not isinstance(rate, Operation):
        return Enclosure(Interval(rate, rate), frozenset())
    parts = [enclose(operand, ranges) for operand in rate.operands]
    if rate.operator == "min":
        surest = min(parts, key=lambda part: (part.values.high, len(part.reads)))
        parts = [surest, *(part for part in parts if part.values.low < surest.values.high)]
    elif rate.operator == "max":
        surest = max(parts, key=lambda part: (part.values.low, -len(part.reads)))
        parts = [surest, *(part for part in parts if part.values.high > surest.values.low)]
    values = reduce(lambda a, b: _combined(rate.operator, a, b), (part.values for part in parts))
    return Enclosure(values, frozenset().union(*(part.reads for part in parts)))


def _combined(operator: str, one: Interval, other: Interval) -> Interval:
    if operator in ("min", "max"):
        return Interval(*map(min if operator == "min" else max, one, other))
    if operator == "+":
        return Interval(one.low + other.low, one.high + other.high)
    if operator == "-":
        return Interval(one.low - other.high, one.high - other.low)
    if operator == "/":
        if other.low <= 0 <= other.high:
            return Interval(-math.inf, math.inf)
        other = Interval(1 / other.high, 1 / other.low)
    products = [a * b if a and b else 0.0 for a in one for b in other]
    return Interval(min(products), max(products))
