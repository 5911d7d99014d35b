"""The amounts of a trace as symbols, and each regime's law of the amount as a few levels.

A `markov` source brings one fixed amount in each state, so a regime becomes one state for each of its levels.
Its mean alone would not do: the scatter about it also fills buffers. The levels are a few of the amounts
seen, with chances that give the regime's first three moments, and its E exp(θA) at two tilts. By
Carathéodory's theorem six levels are always enough.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import nnls

from .._geometry.polyhedra import Vector
from .limits import CELLS, DIGITS, MOST_REGIMES, SYMBOLS, TILTS
from .regimes import Symbols

_RAREST_SYMBOL = 20
"""Ranges in the upper tail are halved until about so many amounts lie in the last."""


@dataclass(frozen=True, eq=False)
class Histogram:
    """The trace's amounts in fine cells, each of which lies in the range of one symbol."""

    values: Vector
    """The mean amount in each cell, in rising order."""
    counts: NDArray[np.int64]
    symbols: Symbols
    unit: float
    """If all the amounts are whole, their greatest common divisor; otherwise 0."""

    def levels(self, sightings: Vector) -> tuple[Vector, Vector]:
        """The levels and their chances, for a regime in which each symbol is seen so often."""
        shares = sightings / np.bincount(self.symbols, self.counts)
        # Amounts that other regimes have surely brought are left out, lest they set this one's peak.
        is_own = (sightings >= min(1.0, sightings.max())) | (shares > 1 / MOST_REGIMES / 2)
        weights = self.counts * (shares * is_own)[self.symbols]
        kept = weights > 0
        values, weights = self.values[kept], weights[kept] / weights[kept].sum()
        if len(values) > 4 + len(TILTS):
            weights = _few_with_the_same_means(values, weights)
        return self._rounded(values[weights > 0]), weights[weights > 0]

    def _rounded(self, nodes: Vector) -> Vector:
        """Whole amounts keep the source on their lattice, where probabilities are exact."""
        if self.unit:
            return np.round(nodes / self.unit) * self.unit
        return np.array([float(f"{node:.{DIGITS}g}") for node in nodes])


def summarise(amounts: Vector) -> tuple[Histogram, Symbols]:
    """The histogram, and the symbol of each slot."""
    values, counts = np.unique(amounts, return_counts=True)
    is_whole = values[-1] < 2**53 and not (values % 1).any()
    unit = float(np.gcd.reduce(values.astype(np.int64))) if is_whole else 0.0
    above = 1 - (counts.cumsum() - counts) / len(amounts)
    halvings = np.arange(1, max(np.log2(len(amounts) / (SYMBOLS * _RAREST_SYMBOL)), 1))
    marks = np.sort([*(np.arange(1, SYMBOLS) / SYMBOLS), *(2.0**-halvings / SYMBOLS)])
    # A value's range is set by the share of the amounts at or above it, so equal amounts stay together.
    by_share = -np.searchsorted(marks, above)
    # No range may span a wide gap, since the amounts on its two sides would then share their regimes.
    by_gap = np.cumsum(np.diff(values, prepend=values[0]) > np.ptp(values) / SYMBOLS)
    ranges = np.arange(len(values)) if len(values) <= SYMBOLS else by_share + by_gap
    _, firsts, symbols = np.unique(ranges, return_index=True, return_inverse=True)
    of_slots = (np.searchsorted(values[firsts], amounts, side="right") - 1).astype(np.uint8)
    if len(values) > CELLS:
        steps = ((values - values[0]) / np.ptp(values) * CELLS).astype(np.int64)
        starts = np.flatnonzero(np.diff(steps + symbols, prepend=-1))
        totals, counts = np.add.reduceat(values * counts, starts), np.add.reduceat(counts, starts)
        values, symbols = totals / counts, symbols[starts]
    return Histogram(values, counts, symbols.astype(np.uint8), unit), of_slots


def _few_with_the_same_means(values: Vector, weights: Vector) -> Vector:
    """New weights, most of them 0. Lawson and Hanson's method keeps no more than there are equations."""
    mean = weights @ values
    # Where amounts are mostly equal and seldom far larger, the standard deviation would be too fine a unit.
    spread = max(float(weights @ (values - mean) ** 2) ** 0.5, float(np.ptp(values)) / 10)
    scores = (values - mean) / spread
    functions = np.array([*(scores**power for power in range(4)), *(np.exp(tilt * scores) for tilt in TILTS)])
    equations = functions / (np.abs(functions) @ weights)[:, None]
    sizes = np.linalg.norm(equations, axis=0)
    found = nnls(equations / sizes, equations @ weights, maxiter=10 * len(values) + 100)[0] / sizes
    return np.asarray(found / found.sum())
