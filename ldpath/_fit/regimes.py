"""A hidden Markov chain of regimes, each with its own law of the amount.

The laws have no assumed form: they are chances of ranges of the amount, called symbols, so counts, bytes and
constant rates are all fitted alike, in any unit. The chain is fitted by Baum and Welch's method (see Rabiner,
"A tutorial on hidden Markov models", 1989). Regimes are added while Schwarz's criterion improves.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._base import clock
from .._base.progress import Progress
from .._geometry.polyhedra import Vector
from .limits import MOST_REGIMES, MOST_STEPS, POLISHING_STEPS, SEARCH_STRETCHES, SETTLED, STRETCH, TRIAL_STEPS
from .passes import forward_backward

Symbols = NDArray[np.uint8]

_WINDOWS = (1, 8, 64)
"""First guesses sort the slots by the mean of so many around them."""
_FLOOR = 1e-9
"""Added to every count, so that nothing in the trace is impossible while the fit runs."""


@dataclass(frozen=True, eq=False)
class Regimes:
    """A hidden chain, as the counts that it expects in the trace. Each regime is left as often as entered."""

    steps: Vector
    """Transitions from the row's regime to the column's."""
    sightings: Vector
    """A row for each symbol, and a column for each regime."""
    log_likelihood: float = -math.inf
    """That of the chain one step before."""

    @property
    def transitions(self) -> Vector:
        return (self.steps + _FLOOR) / (self.steps + _FLOOR).sum(axis=1, keepdims=True)

    @property
    def shares(self) -> Vector:
        """The stationary law."""
        return np.asarray(self.steps.sum(axis=1) / self.steps.sum())

    def in_order(self, order: NDArray[np.intp]) -> "Regimes":
        return Regimes(self.steps[np.ix_(order, order)], self.sightings[:, order], self.log_likelihood)


class _Pass(NamedTuple):
    beliefs: Vector
    counts: Regimes


def find_regimes(symbols: Symbols, progress: Progress | None = None) -> Regimes:
    """The chain with the best number of regimes for a trace of symbols, which count from 0 and all occur."""
    stretches, kinds = _stretches(symbols), int(symbols.max()) + 1
    sample = [
        stretches[i] for i in np.unique(np.linspace(0, len(stretches) - 1, SEARCH_STRETCHES).astype(int))
    ]
    slots = sum(map(len, sample))
    best = _improved(Regimes(np.ones((1, 1)), np.bincount(symbols)[:, None].astype(float)), sample, 1)
    for count in range(2, MOST_REGIMES + 1 if kinds > 1 else 0):
        if progress:
            progress(count / (MOST_REGIMES + 2), f"trying {count} regimes")
        needed = best.log_likelihood + (2 * (count - 1) + kinds - 1) * math.log(slots) / 2
        guesses = [*_by_level(np.concatenate(sample), count, kinds), *_split(best)]
        trials = (_improved(guess, sample, TRIAL_STEPS) for guess in guesses)
        larger = _improved(max(trials, key=lambda trial: trial.log_likelihood), sample, MOST_STEPS, needed)
        if larger.log_likelihood <= needed:
            break
        best = larger
    if progress:
        progress((MOST_REGIMES + 1) / (MOST_REGIMES + 2), "fitting the whole trace")
    whole = Regimes(best.steps, best.sightings)
    return best if len(sample) == len(stretches) else _improved(whole, stretches, POLISHING_STEPS)


def expected_levels(regimes: Regimes, symbols: Symbols, levels: Vector) -> Iterator[Vector]:
    """For each stretch of the trace, the mean of the regimes' `levels` in each slot, given the symbols."""
    return (_passed(regimes, stretch).beliefs @ levels for stretch in _stretches(symbols))


def _stretches(symbols: Symbols) -> list[Symbols]:
    return np.array_split(symbols, math.ceil(len(symbols) / STRETCH))


def _passed(regimes: Regimes, stretch: Symbols) -> _Pass:
    clock.check("fitting the trace")
    count, emissions = len(regimes.steps), np.ascontiguousarray(regimes.sightings + _FLOOR)
    beliefs, steps, sightings = np.empty((len(stretch), count)), np.zeros((count, count)), 0 * emissions
    laws = (
        regimes.shares + _FLOOR,
        np.ascontiguousarray(regimes.transitions),
        emissions / emissions.sum(axis=0),
    )
    log_likelihood = forward_backward(stretch, *laws, beliefs, steps, sightings, np.empty(count))
    return _Pass(beliefs, Regimes(steps, sightings, log_likelihood))


def _improved(
    regimes: Regimes, stretches: Sequence[Symbols], most: int, needed: float = -math.inf
) -> Regimes:
    """After up to so many steps. They end early if the log-likelihood settles, or cannot reach `needed`."""
    for left in range(most, 0, -1):
        passes = [(p.counts, p.beliefs[[0, -1]]) for p in (_passed(regimes, one) for one in stretches)]
        ends = np.array([own for _, own in passes])
        # The stretches are joined in a ring, so that the stationary law is the share of slots in each regime.
        joins = np.roll(ends[:, 1], 1, axis=0).T @ ends[:, 0]
        before, regimes = (
            regimes,
            Regimes(
                joins + sum(counts.steps for counts, _ in passes),
                np.sum([counts.sightings for counts, _ in passes], axis=0),
                sum(counts.log_likelihood for counts, _ in passes),
            ),
        )
        gain = regimes.log_likelihood - before.log_likelihood
        if gain < SETTLED or regimes.log_likelihood + left * gain < needed:
            break
    return regimes


def _by_level(symbols: Symbols, count: int, kinds: int) -> Iterator[Regimes]:
    """First guesses, in which the regimes are equal ranges of a moving mean."""
    sums = np.cumsum(symbols, dtype=np.int64)
    for window in (window for window in _WINDOWS if 4 * window < len(symbols)):
        means = sums[window:] - sums[:-window]
        labels = (means - means.min()) * count // (np.ptp(means) + 1)
        pairs = np.bincount(count * labels[:-1] + labels[1:], minlength=count**2).reshape(count, count)
        middles = symbols[window // 2 + 1 :][: len(labels)].astype(np.int64)
        seen = np.bincount(count * middles + labels, minlength=count * kinds).reshape(kinds, count)
        # A count of 0 would stay 0.
        yield Regimes(pairs.astype(float) + 1, seen + 0.05 * seen.mean(axis=1, keepdims=True) + 1.0)


def _split(regimes: Regimes) -> Iterator[Regimes]:
    """First guesses with one more regime: a copy of an old one that lasts ten times as long."""
    count = len(regimes.steps)
    for old in range(count if count > 1 else 0):
        copy = regimes.in_order(np.array([*range(count), old]))
        steps = copy.steps + 0.01
        steps[-1] *= 0.03
        steps[:, -1] *= 0.03
        steps[-1, old] = steps[old, -1] = 0.01
        steps[-1, -1] = 0.3 * regimes.steps[old].sum()
        yield Regimes(steps, copy.sightings)
