"""The points of a sweep. They are numbered as in the table: the last key changes fastest."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np

from .._base.errors import ProblemError
from .._base.spec import is_listed, to_list
from . import tolerances
from .parametric import Values, finite_number

MAX_POINTS = 250_000
"""The most points that one sweep may have."""


@dataclass(frozen=True)
class ParameterGrid:
    """Every combination of the values of some keys, each in rising order."""

    axes: tuple[Values, ...]

    @classmethod
    def of(cls, vary: Mapping[str, Any]) -> "ParameterGrid":
        check_size(math.prod(_length(values, key) for key, values in vary.items()))
        return cls(tuple(checked_axis(values, key) for key, values in vary.items()))

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(map(len, self.axes))

    def __len__(self) -> int:
        return math.prod(self.shape)

    def values(self, point: int) -> Values:
        found = []
        for axis in reversed(self.axes):
            point, place = divmod(point, len(axis))
            found.append(axis[place])
        return tuple(reversed(found))

    def neighbours(self, point: int) -> Iterator[int]:
        """The points one step away along one key."""
        stride = 1
        for length in reversed(self.shape):
            place = point // stride % length
            if place > 0:
                yield point - stride
            if place < length - 1:
                yield point + stride
            stride *= length

    def runs(self) -> list[list[int]]:
        """All the points in short runs of neighbours, which depend on nothing but the grid."""
        walk = [0]
        for length in self.shape:
            there, back = range(length), range(length - 1, -1, -1)
            walk = [
                point * length + step for i, point in enumerate(walk) for step in (back if i % 2 else there)
            ]
        size = min(tolerances.LONGEST_RUN, math.ceil(len(walk) / tolerances.FEWEST_RUNS))
        return [walk[i : i + size] for i in range(0, len(walk), size)]

    def samples(self, count: int = tolerances.SOUNDNESS_SAMPLES) -> Iterator[Values]:
        """The first point, the last, and then up to `count` from all over the grid."""
        scattered = np.random.default_rng(0).choice(len(self), min(count, len(self)), replace=False)
        return map(self.values, [0, len(self) - 1, *scattered.tolist()])


def check_size(points: int) -> None:
    if points > MAX_POINTS:
        raise ProblemError(f"a sweep may have at most {MAX_POINTS:,} points; use a coarser grid")


def spread(length: int, count: int) -> list[int]:
    """Up to `count` evenly spaced positions in a list of that length, the first and the last among them."""
    return [round(place) for place in np.linspace(0, length - 1, min(count, length))]


def is_logarithmic(axis: Sequence[float]) -> bool:
    """Whether the values lie much more evenly on a logarithmic scale."""
    if len(axis) < 3 or axis[0] <= 0 or axis[-1] < 4 * axis[0]:
        return False
    plain, logarithmic = np.diff(axis), np.diff(np.log(axis))
    return bool(logarithmic.std() / logarithmic.mean() < 0.5 * plain.std() / plain.mean())


def _length(values: Any, key: str) -> int:
    if not is_listed(values):
        raise ProblemError("must be a list of values, such as numpy.linspace(0.2, 3, 29)", key, values)
    length = len(values[: MAX_POINTS + 1] if isinstance(values, range) else to_list(values))
    if not length:
        raise ProblemError("has no values; give at least one", key, values)
    return length


def checked_axis(values: Any, key: str) -> Values:
    """The values of one key, in rising order."""
    check_size(_length(values, key))
    axis = sorted(finite_number(value, key) for value in to_list(values))
    for value, following in pairwise(axis):
        if value == following:
            raise ProblemError("is in the grid twice; give each value once", key, value)
    return tuple(axis)
