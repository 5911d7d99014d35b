"""Signs that a fitted source should not be trusted, each as a sentence."""

import math
from collections.abc import Iterable

import numpy as np

from .._geometry.polyhedra import Vector
from .limits import FEW_VISITS, HEAVY_TAIL, NOTICEABLE_DRIFT, NOTICEABLE_VARIANCE, SHORT_TRACE
from .regimes import Regimes

_BLOCKS = 32
"""The fewest sums from which a variance is judged, and those in which a drift is sought."""
_CHANCE = 5.0
"""A difference of so many standard errors is not put down to chance, wherever in the trace it was sought."""
_EXTREMES = 15
"""Hill's index is that of so many of the largest values."""
_OPTIMISTIC = "so the source is optimistic for large buffers"


def doubts(amounts: Vector, regimes: Regimes, means: Vector, smoothed: Iterable[Vector]) -> tuple[str, ...]:
    """`means` are those of the regimes, and `smoothed` gives the mean of each slot's regime, in stretches."""
    found = (
        _shortness(len(amounts), regimes),
        _drift(amounts),
        _long_memory(amounts, regimes, means) or _long_bursts(smoothed, float(regimes.shares @ means)),
        _huge_amounts(amounts),
    )
    return tuple(filter(None, found))


def _shortness(slots: int, regimes: Regimes) -> str | None:
    if slots < SHORT_TRACE:
        return f"The trace is too short: {slots:,} slots can hide rare bursts. Measure for longer."
    visits = regimes.steps.sum(axis=0) - regimes.steps.diagonal()
    if len(visits) == 1 or visits.min() >= FEW_VISITS:
        return None
    count = max(round(visits.min()), 1)
    return (
        f"The trace is too short for its bursts: it enters regime {visits.argmin() + 1} only "
        f"{'once' if count == 1 else f'about {count} times'}, so how often and how long that lasts is "
        "uncertain. Measure for longer."
    )


def _drift(amounts: Vector) -> str | None:
    """Student's test for a change of the mean, between each two neighbours among a few long blocks."""
    size = len(amounts) // _BLOCKS
    if not size:
        return None
    means = _sums(amounts, size)[:_BLOCKS] / size

    def evidence(split: int) -> float:
        early, late = means[:split], means[split:]
        variance = (
            (split * early.var() + len(late) * late.var()) / (_BLOCKS - 2) * (1 / split + 1 / len(late))
        )
        change = abs(late.mean() - early.mean())
        return 0.0 if change <= NOTICEABLE_DRIFT * means.mean() else change / (math.sqrt(variance) or 1e-300)

    split = max(range(_BLOCKS // 8, _BLOCKS - _BLOCKS // 8 + 1), key=evidence)
    if evidence(split) < _CHANCE:
        return None
    return (
        f"The trace drifts: its mean is {means[:split].mean():.4g} in the first {split * size:,} slots and "
        f"{means[split:].mean():.4g} after them. The source mixes the two; fit the busiest steady part."
    )


def _long_memory(amounts: Vector, regimes: Regimes, means: Vector) -> str | None:
    """The variance of sums over many slots, beside the model's."""
    worst, variance = (NOTICEABLE_VARIANCE, 0), amounts.var()
    centred = means - regimes.shares @ means
    # With P the transitions, these are the sums over 0 < k < m of P^k c and of (m − k) P^k c, for m = 1.
    power, plain, weighted, slots = regimes.transitions, 0 * centred, 0 * centred, 1
    while (count := len(amounts) // (size := 2 * slots)) >= _BLOCKS:
        onward = power @ (centred + plain)
        weighted = weighted + slots * plain + power @ (slots * centred + weighted)
        plain, power, slots = plain + onward, power @ power, size
        expected = size * variance + 2 * (regimes.shares * centred) @ weighted
        seen = _sums(amounts, size).var()
        if seen > expected * (1 + _CHANCE * math.sqrt(2 / count)) and expected > 0:
            worst = max(worst, (seen / expected, size))
    if not worst[1]:
        return None
    return (
        f"The trace stays correlated for longer than the model does: sums over {worst[1]:,} slots have "
        f"{worst[0]:.1f} times the model's variance, {_OPTIMISTIC}."
    )


def _long_bursts(smoothed: Iterable[Vector], mean: float) -> str | None:
    """A chain of several regimes can mimic a heavy tail as far as the trace shows it, but no further."""
    is_high = np.concatenate([[False], *(stretch > mean * (1 + 1e-9) for stretch in smoothed), [False]])
    lengths = np.diff(np.flatnonzero(is_high[1:] != is_high[:-1]))[::2]
    if not _has_heavy_tail(lengths):
        return None
    return (
        f"The trace stays correlated for longer than any Markov model does: its bursts are heavy-tailed, the "
        f"longest lasting {lengths.max():,} slots and the median {np.median(lengths):,.0f}. Longer ones are "
        f"to be expected, {_OPTIMISTIC}."
    )


def _huge_amounts(amounts: Vector) -> str | None:
    if not _has_heavy_tail(amounts[amounts > 0]):
        return None
    return (
        f"The amounts are heavy-tailed: the largest is {amounts.max():.4g}, the mean {amounts.mean():.4g}. "
        f"The source never brings more than the largest, {_OPTIMISTIC}."
    )


def _has_heavy_tail(values: np.ndarray) -> bool:
    """Whether the largest value is too large for an exponential tail, and the next fall off as a power."""
    count = len(values) // 3
    if count < _EXTREMES:
        return False
    top = np.sort(np.partition(values, -count - 1)[-count - 1 :])
    scale = np.median(top - top[0]) / math.log(2)
    # The largest of that many exponential excesses passes this with a chance of 2%.
    is_far_out = top[-1] - top[0] > scale * (math.log(count) + 4)
    return bool(is_far_out and np.log(top[-_EXTREMES:] / top[-_EXTREMES - 1]).mean() > 1 / HEAVY_TAIL)


def _sums(amounts: Vector, size: int) -> Vector:
    return np.asarray(amounts[: len(amounts) // size * size].reshape(-1, size).sum(axis=1))
