"""What sources bring in one slot, in units of the lattice, with every probability as its logarithm.

Logarithms are needed even here: 200 arrivals from a Poisson source of rate 1 have probability 1e-375.
"""

import math
from collections.abc import Iterable, Sequence
from fractions import Fraction
from functools import reduce
from typing import NamedTuple

import numpy as np

from ...._geometry.polyhedra import Vector
from ...._sources import Constant, Discrete, Poisson, Source
from ...._system.rounding import meant
from ...tables import Integers
from ..limits import MAX_MOVES, OutOfReach
from ..poisson import log_poisson, log_poisson_tail

_MOST_UNITS = 10**12
_TOO_MANY_AMOUNTS = "the sources can bring too many different amounts in one slot"


class Amounts(NamedTuple):
    """The law of an amount."""

    values: Integers
    logs: Vector

    def plus(self, other: "Amounts", sign: int = 1) -> "Amounts":
        """The law of the sum, or the difference, of independent amounts."""
        (own, others), logs = self.beside(other)
        return _merged(own + sign * others, logs)

    def beside(self, other: "Amounts") -> tuple[Sequence[Integers], Vector]:
        """The joint law of independent amounts: the two values in each pair, and the pairs' logarithms."""
        if len(self.values) * len(other.values) > MAX_MOVES // 4:
            raise OutOfReach(_TOO_MANY_AMOUNTS)
        pairs = np.repeat(self.values, len(other.values)), np.tile(other.values, len(self.values))
        return pairs, np.add.outer(self.logs, other.logs).ravel()


def summed(sources: Iterable[Source], unit: Fraction, spreads: int) -> tuple[Amounts, float]:
    """The sum of those sources whose slots are independent, and the logarithm of the chance left out.

    The Poisson ones are cut off at `spreads` times 1 + their standard deviation above their mean.
    """
    parts, rate, log_tail = [_certain(0)], 0.0, -math.inf
    for source in sources:
        if isinstance(source, Constant):
            parts.append(_certain(in_units(source.value, unit / source.copies)))
        elif isinstance(source, Discrete):
            parts.append(_copies(_discrete(source, unit), source.copies))
        elif isinstance(source, Poisson):
            rate += source.mean
    if rate:
        count = math.ceil(rate + spreads * (1 + math.sqrt(rate)))
        if count > MAX_MOVES // 100:
            raise OutOfReach(_TOO_MANY_AMOUNTS)
        counts, log_tail = np.arange(count), log_poisson_tail(count, rate)
        parts.append(Amounts(counts * in_units(1, unit), log_poisson(counts, rate)))
    return reduce(Amounts.plus, parts), log_tail


def in_units(amount: float, unit: Fraction, copies: int = 1) -> int:
    """An amount on the lattice as a whole number, of which `copies` can be added in 64 bits."""
    units = round(meant(amount) / unit)
    if units * copies > _MOST_UNITS:
        raise OutOfReach(f"the amounts share no unit larger than {float(unit):.3g}")
    return units


def _certain(value: int) -> Amounts:
    return Amounts(np.array([value]), np.zeros(1))


def _discrete(source: Discrete, unit: Fraction) -> Amounts:
    values = np.array([in_units(value, unit, source.copies) for value in source.values])
    chances = np.array(source.probabilities) / math.fsum(source.probabilities)
    return _merged(values[chances > 0], np.log(chances[chances > 0]))


def _copies(one: Amounts, count: int) -> Amounts:
    if count == 1:
        return one
    half = _copies(one, count // 2)
    return half.plus(half).plus(one) if count % 2 else half.plus(half)


def _merged(values: Integers, logs: Vector) -> Amounts:
    order = np.argsort(values, kind="stable")
    distinct, firsts = np.unique(values[order], return_index=True)
    return Amounts(distinct, np.logaddexp.reduceat(logs[order], firsts))
