"""Take runs to their ends in generations of a few steps, and between generations thin them out or split them.

A run's *promise* is its weight times exp V: what it is expected to gain yet. A run of little promise is
dropped with some probability, and otherwise its weight is raised to match (Russian roulette). A run of much
promise is split. Both keep the expected gain, whatever V is. A *lone* run is measured against fixed marks, so
it is a sample of its own. In a *population* the runs are measured against each other, which holds up where V
is far off, and together make one sample.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import count

import numpy as np

from ...._base import clock
from ...._geometry.polyhedra import Vector
from ...tables import Integers
from .kernel import RUNNING, Record, WeightedRuns, advance
from .limits import FIRST_THINNING, LITTLE_PROMISE, MOST_COPIES, MOST_RUNS, SPLIT_ABOVE
from .plain import LatticeChain
from .rules import RunRules
from .subsolution import LatticeSubsolution, View


@dataclass(frozen=True, eq=False)
class Generation:
    """What became of the runs that set out on one generation."""

    runs: WeightedRuns
    record: Record
    parents: Integers
    """Each run's place in the generation before."""
    origins: Integers
    """Each run's place among the first runs."""
    log_promises: tuple[Vector, Vector]
    """Before and after. A run that has ended has none."""


@dataclass(frozen=True, eq=False)
class TiltedChain:
    """A chain under a subsolution, and how its runs are tended."""

    chain: LatticeChain
    rules: RunRules
    subsolution: LatticeSubsolution
    steps: int = 0
    """In a generation."""
    patience: float = math.inf
    """The steps after which runs are thinned out whatever their promise, so that every sample ends."""
    log_mean: float = -math.inf
    """A rough idea of the mean promise with which a run reaches the target."""

    def generations(
        self, runs: WeightedRuns, generator: np.random.Generator, *, size: int = 0, keeps_states: bool = False
    ) -> Iterator[Generation]:
        """With a `size` the runs are one population, kept at about that many while it has promise."""
        origins, log_gained = np.arange(len(runs.times)), -math.inf
        log_promises = runs.log_weights + self.advance(runs, 0, generator).values
        log_means = runs.log_weights + self.log_mean
        log_tops, log_little = np.maximum(log_promises, log_means), math.log(LITTLE_PROMISE)
        for number in count(1):
            clock.check("simulating")
            if not (log_promises > -math.inf).any():
                return
            # The last run must not be put to roulette so hard that its weight explodes.
            least, overdue = 1 - 2 / (number + 2), number * self.steps / self.patience
            if size:
                wanted = (
                    max(size, len(origins) / FIRST_THINNING) if number == 1 else size / max(overdue, 1) ** 2
                )
                log_total = max(
                    np.logaddexp(log_sum(log_promises), log_gained), log_sum(log_means) + log_little
                )
                copies = _copies_in_population(log_promises - log_total, max(wanted, least))
            else:
                copies = _lone_copies(log_promises, log_means[origins] + log_little, log_tops[origins])
                copies *= least if overdue > 1 else 1.0
            parents = _resampled(copies, generator, is_population=size > 0)
            if not len(parents):
                return
            runs, origins, log_copies = runs.take(parents), origins[parents], np.log(copies[parents])
            runs.log_weights[:] -= log_copies
            record = self.advance(runs, self.steps, generator, keeps_states=keeps_states)
            self.chain.require_sound(runs, record.outcomes)
            before, log_promises = log_promises[parents] - log_copies, runs.log_weights + record.values
            log_promises[record.outcomes != RUNNING] = -math.inf
            if not self.rules.earns:
                log_gained = np.logaddexp(log_gained, log_sum(record.log_gains))
            yield Generation(runs, record, parents, origins, (before, log_promises))

    def advance(
        self, runs: WeightedRuns, steps: int, generator: np.random.Generator, *, keeps_states: bool = False
    ) -> Record:
        """Move the runs in place."""
        table, record = self.chain.table, Record.of(runs, steps, keeps_states=keeps_states)
        advance(
            table, self.rules, self.subsolution, View.of(table, self.subsolution), runs, record, generator
        )
        return record

    def plain(self) -> "TiltedChain":
        """The same, with no tilt."""
        flat = np.zeros((*self.subsolution.values.shape[:2], 1))
        return replace(self, subsolution=LatticeSubsolution(self.subsolution.grid, flat))


def log_sum(logs: Vector) -> float:
    """The logarithm of the sum of exponentials. SciPy's takes longer than a generation."""
    return float(np.logaddexp.reduce(logs, initial=-math.inf))


def _copies_in_population(log_shares: Vector, size: float) -> Vector:
    """The mean number of each run's copies. One of about the right promise is left alone."""
    expected = size * np.exp(log_shares)
    return np.where((expected < SPLIT_ABOVE) & (expected > 1 / SPLIT_ABOVE) & (size > 1), 1.0, expected)


def _lone_copies(log_promises: Vector, log_lows: Vector, log_tops: Vector) -> Vector:
    """The mean number of copies that brings each promise up to its low mark, or down to its top one."""
    running = log_promises > -math.inf
    log_promises = np.where(running, log_promises, 0.0)
    excess = np.exp(np.minimum(log_promises - log_tops, math.log(MOST_COPIES)))
    splits = (excess > SPLIT_ABOVE) & (len(excess) < MOST_RUNS)
    return np.where(splits, excess, np.exp(np.minimum(log_promises - log_lows, 0.0))) * running


def _resampled(expected: Vector, generator: np.random.Generator, *, is_population: bool) -> Integers:
    """The parent of each copy. Lone runs stay independent; a population is resampled systematically."""
    if not is_population:
        return np.repeat(
            np.arange(len(expected)), (expected + generator.random(len(expected))).astype(np.int64)
        )
    ends = (expected.cumsum() + generator.random()).astype(np.int64)
    return np.repeat(np.arange(len(ends)), np.diff(ends, prepend=0))
