"""What a subsolution is fitted to: *windows*, each the steps that one run took in one generation."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

import numpy as np

from ...._geometry.polyhedra import Vector
from ...tables import Integers
from .kernel import HIT, MISSED, Record


class Visits(NamedTuple):
    """The steps of the windows, one row each."""

    windows: Integers
    states: Integers
    times: Vector
    amounts: Vector
    """How long the step took; in an event with no time, how often the window had this state."""
    known: Vector
    """What V should be, in a row that only compares it with that. Elsewhere, not a number."""


@dataclass(frozen=True, eq=False)
class Windows:
    visits: Visits
    weights: Vector
    """For each window, of a negative sum of residuals and of a positive one."""

    @classmethod
    def of(
        cls, record: Record, weights: Vector, final_value: Callable[[Integers], Vector], *, is_timed: bool
    ) -> "Windows":
        """A window for each run of a record that kept its states."""
        runs, places = np.nonzero(np.arange(record.times.shape[1]) < record.steps[:, None])
        states, times = record.states[runs, places], record.times[runs, places]
        amounts = record.times[runs, places + 1] - times
        if not is_timed:
            keys = np.column_stack([runs, states]) @ _hashes(states.shape[1] + 1)
            _, firsts, counts = np.unique(keys, return_index=True, return_counts=True)
            runs, states, times, amounts = runs[firsts], states[firsts], times[firsts], counts.astype(float)
        going = Visits(runs, states, times, amounts, np.full(len(runs), math.nan))
        ended = np.flatnonzero((record.outcomes == HIT) | ((record.outcomes == MISSED) & is_timed))
        last = ended, record.steps[ended]
        ends = Visits(
            ended,
            record.states[last],
            record.times[last],
            np.zeros(len(ended)),
            final_value(record.states[last]),
        )
        return cls(_joined([going, ends]), weights)

    @classmethod
    def joined(cls, parts: Sequence["Windows"]) -> "Windows":
        firsts = np.cumsum([0, *(len(part.weights) for part in parts[:-1])])
        visits = (p.visits._replace(windows=p.visits.windows + i) for p, i in zip(parts, firsts, strict=True))
        weights = np.concatenate([part.weights for part in parts])
        return cls(_joined(visits), weights)

    def thinned(
        self, sizes: Vector, most_windows: int, most_visits: int, generator: np.random.Generator
    ) -> "Windows":
        """About so many, each kept with a chance in proportion to its size, and weighted to match."""
        lengths = np.bincount(self.visits.windows, minlength=len(sizes))
        chances = np.minimum(
            sizes * min(most_windows / sizes.sum(), most_visits / (sizes @ lengths or 1.0)), 1.0
        )
        kept = generator.random(len(sizes)) < chances
        visits = Visits._make(column[kept[self.visits.windows]] for column in self.visits)
        renumbered = visits._replace(windows=(kept.cumsum() - 1)[visits.windows])
        return Windows(renumbered, self.weights[kept] / chances[kept, None])


def _joined(parts: Iterable[Visits]) -> Visits:
    return Visits._make(map(np.concatenate, zip(*parts, strict=True)))


@cache
def _hashes(count: int) -> Integers:
    """Odd multipliers that make one number of a row. A clash would only misweight a state in the fit."""
    return np.random.default_rng(0).integers(2**62, size=count) | 1
