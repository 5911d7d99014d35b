"""Sparse matrices put together from blocks.

SciPy's would do, but loading them takes longer than most solves, and building one longer than most programs.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._geometry.polyhedra import Vector

Indices = NDArray[np.intp]
Entry = tuple[int, int, float]
"""A row, a column and a value."""


class Pattern(NamedTuple):
    """Where a matrix has entries. Column j has the rows `indices[starts[j]:starts[j+1]]`."""

    rows: int
    columns: int
    starts: tuple[int, ...]
    indices: tuple[int, ...]


class Entries(NamedTuple):
    """A matrix as a list of its entries. Those in one place add up."""

    rows: Indices
    columns: Indices
    values: Vector

    @classmethod
    def of(cls, entries: Sequence[Entry]) -> "Entries":
        rows, columns, values = zip(*entries, strict=True) if entries else ((), (), ())
        return cls(np.array(rows, np.intp), np.array(columns, np.intp), np.array(values, float))

    @classmethod
    def sum(cls, parts: Sequence["Entries"]) -> "Entries":
        """The sum of some matrices, with one entry in each place, column by column."""
        rows, columns, values = map(np.concatenate, zip(*parts, strict=True))
        places = columns << 32 | rows
        order = places.argsort(kind="stable")
        places, rows, columns, values = places[order], rows[order], columns[order], values[order]
        repeats = places[1:] == places[:-1]
        if not repeats.any():
            return cls(rows, columns, values)
        firsts = np.flatnonzero(np.append(True, ~repeats))
        return cls(rows[firsts], columns[firsts], np.add.reduceat(values, firsts))

    def placed(self, first_row: int, columns: Indices) -> "Entries":
        """The matrix as a block of a larger one, in which its column j is `columns[j]`."""
        return Entries(self.rows + first_row, columns[self.columns], self.values)

    def pattern(self, rows: int, columns: int) -> Pattern:
        """The pattern of a matrix that came from `sum`."""
        starts = self.columns.searchsorted(np.arange(columns + 1))
        return Pattern(rows, columns, tuple(starts.tolist()), tuple(self.rows.tolist()))

    def times(self, vector: Vector, rows: int) -> Vector:
        return np.bincount(self.rows, self.values * vector[self.columns], rows).astype(float, copy=False)

    def sizes(self) -> "Entries":
        """The matrix of absolute values."""
        return Entries(self.rows, self.columns, np.abs(self.values))
