"""Turns floats that nearly solve linear equations into fractions that solve them exactly."""

from collections.abc import Hashable, Iterable, Mapping
from fractions import Fraction
from typing import TypeVar

from ..._verify.schema import require

Unknown = TypeVar("Unknown", bound=Hashable)
Equation = tuple[Mapping[Unknown, Fraction], Fraction]
"""The sum of coefficient × unknown, and what it equals."""


def decimal(value: float, digits: int = 15) -> Fraction:
    """Shorter in print than the float's own fraction."""
    return Fraction(f"{value:.{digits}g}")


def solved(
    equations: Iterable[Equation[Unknown]],
    guesses: Mapping[Unknown, Fraction],
    leeway: Mapping[Unknown, float],
) -> dict[Unknown, Fraction]:
    """Gaussian elimination, in which each equation changes the unknown that has the most `leeway` for it.

    The others keep their guesses, and so do all that have no leeway.
    """
    values = dict(guesses)
    pivots: dict[Unknown, tuple[dict[Unknown, Fraction], Fraction]] = {}
    for terms, total in equations:
        row = {one: c for one, c in terms.items() if leeway[one]}
        lacking = total - sum(c * guesses[one] for one, c in terms.items())
        for pivot, (other, other_lacking) in pivots.items():
            if factor := row.pop(pivot, 0):
                lacking -= factor * other_lacking
                for one, c in other.items():
                    row[one] = row.get(one, 0) - factor * c
        if row := {one: c for one, c in row.items() if c}:
            pivot = max(row, key=lambda one: abs(row[one]) * leeway[one])
            size = row.pop(pivot)
            pivots[pivot] = {one: c / size for one, c in row.items()}, lacking / size
        else:
            require(not lacking, "its numbers could not be made exact")
    for pivot, (other, lacking) in reversed(pivots.items()):
        values[pivot] += lacking - sum(c * (values[one] - guesses[one]) for one, c in other.items())
    return values
