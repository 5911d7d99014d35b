"""Tables of offsets from several planes: listing the combinations that can occur, and finding them again.

A table has a column for each plane. That plane's `Ruler` cuts the whole numbers into intervals, and an entry
stands for its whole interval.
"""

from collections.abc import Iterable, Sequence
from functools import lru_cache
from itertools import combinations

import numpy as np
from numpy.typing import NDArray

from ..._base import clock
from ..._system.states import States
from .planes import Plane

Indices = NDArray[np.intp]
Floats = NDArray[np.float64]

_INDEPENDENT = 1e-10
"""Unit normals whose least singular value is smaller than this are dependent."""


class TooManyOffsets(Exception):
    """A table would have more rows than were allowed."""


class Ruler:
    """The whole numbers, cut after each of `cuts` and on both sides of 0."""

    def __init__(self, cuts: Iterable[int] = ()) -> None:
        self._cuts = np.array(sorted({-1, 0, *cuts}))
        self.lows, self.highs = np.append(-np.inf, self._cuts + 1), np.append(self._cuts, np.inf)
        self.entries: States = np.where(self.lows > 0, self.lows, self.highs).astype(np.int64)
        """What stands for each interval: its number nearest to 0."""
        self.radius = int(np.abs(self.entries).max())
        """From here outwards, nothing is told apart."""

    def intervals(self, offsets: States | Floats) -> Indices:
        """The number of the interval that holds each offset."""
        return np.searchsorted(self._cuts, offsets)


def spans(table: States, rulers: Sequence[Ruler]) -> tuple[Floats, Floats]:
    """The least and the greatest offsets that the entries stand for."""
    lows, highs = np.empty(table.shape), np.empty(table.shape)
    for column, ruler in enumerate(rulers):
        intervals = ruler.intervals(table[:, column])
        lows[:, column], highs[:, column] = ruler.lows[intervals], ruler.highs[intervals]
    return lows, highs


def entries(offsets: States | Floats, rulers: Sequence[Ruler]) -> States:
    """The entries that stand for these offsets, which lie along the last axis and may be infinite."""
    return np.stack(
        [ruler.entries[ruler.intervals(offsets[..., i])] for i, ruler in enumerate(rulers)], axis=-1
    )


def refined(
    table: States, planes: Sequence[Plane], rulers: Sequence[Ruler], finer: Sequence[Ruler], most: int
) -> tuple[Indices, States]:
    """The table, whose `planes` meet in a point, on `finer` rulers: each row's old number, and the rows.

    No combination that occurs is missed. Where the normals are not unimodular, some that do not may be
    listed.
    """
    parents, rulers = np.arange(len(table)), list(rulers)
    for column, ruler in enumerate(finer):
        if len(ruler.entries) > len(rulers[column].entries):
            clock.check("building the regions")
            circuits = _circuits(tuple(plane.normal for plane in planes))
            low, high = _allowed(*spans(table, rulers), circuits, column)
            first = ruler.intervals(low)
            counts = np.where(low <= high, ruler.intervals(high) - first + 1, 0)
            if counts.sum() > most:
                raise TooManyOffsets
            rows, further = _runs(counts)
            table, parents, rulers[column] = table[rows], parents[rows], ruler
            table[:, column] = ruler.entries[first[rows] + further]
    return parents, table


def matches(table: States, low: States, high: States) -> tuple[Indices, Indices]:
    """All the pairs (i, j) for which low[i] ≤ table[j] ≤ high[i]. The table's rows are distinct.

    The table is read as a trie, one column at a time, so the work is in proportion to what is found.
    """
    queries, reached = np.arange(len(low)), np.zeros(len(low), np.intp)
    nodes = np.zeros(len(table), np.intp)
    for column, lows, highs in zip(table.T, low.T, high.T, strict=True):
        least, width = column.min(), int(np.ptp(column)) + 1
        children, nodes = np.unique(nodes * width + column - least, return_inverse=True)
        first = np.searchsorted(children, reached * width + (lows[queries] - least).clip(0, width))
        after = np.searchsorted(children, reached * width + (highs[queries] - least + 1).clip(0, width))
        rows, further = _runs((after - first).clip(0))
        queries, reached = queries[rows], first[rows] + further
    return queries, np.argsort(nodes)[reached]


def positions(table: States, rows: States) -> Indices:
    """Where each of the rows stands in the table; −1 if nowhere."""
    found = np.full(len(rows), -1)
    queries, places = matches(table, rows, rows)
    found[queries] = places
    return found


def _runs(counts: Indices) -> tuple[Indices, Indices]:
    """Each i as often as counts[i], and 0, 1, 2, ... along each such run."""
    rows = np.repeat(np.arange(len(counts)), counts)
    return rows, np.arange(len(rows)) - (np.cumsum(counts) - counts)[rows]


def _allowed(lows: Floats, highs: Floats, circuits: Floats, column: int) -> tuple[Floats, Floats]:
    """In each box, the least and the greatest offset in `column` that the other offsets allow.

    A box meets a subspace exactly when each circuit can vanish on it (Rockafellar's Convex Analysis, 22.6).
    """
    low, high = lows[:, column], highs[:, column]
    for circuit in circuits[circuits[:, column] != 0]:
        others = np.flatnonzero((circuit != 0) & (np.arange(len(circuit)) != column))
        weights = -circuit[others] / circuit[column]
        least, greatest = np.sort([weights * lows[:, others], weights * highs[:, others]], axis=0)
        low = np.maximum(low, np.ceil((least - _INDEPENDENT * np.abs(least)).sum(axis=1)))
        high = np.minimum(high, np.floor((greatest + _INDEPENDENT * np.abs(greatest)).sum(axis=1)))
    return low, high


@lru_cache(maxsize=256)
def _circuits(normals: tuple[tuple[int, ...], ...]) -> Floats:
    """The linear relations among the normals that have no smaller relation inside them, one row each."""
    matrix = np.array(normals, float)
    lengths = np.linalg.norm(matrix, axis=1)
    rank, found = np.linalg.matrix_rank(matrix / lengths[:, None], _INDEPENDENT), {}
    for chosen in map(list, combinations(range(len(normals)), rank + 1)):
        clock.check("building the regions")
        vectors, values, _ = np.linalg.svd(matrix[chosen] / lengths[chosen, None])
        if values[rank - 1] > _INDEPENDENT:
            relation = np.zeros(len(normals))
            relation[chosen] = np.where(np.abs(vectors[:, -1]) > _INDEPENDENT, vectors[:, -1], 0.0)
            found[tuple(relation != 0)] = relation / lengths
    return np.array(list(found.values())).reshape(-1, len(normals))
