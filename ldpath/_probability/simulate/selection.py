"""Share a population out among its particles.

Each guide ψ hands out its own part of the population, in proportion to weight × ψ. So a bad guide can waste
its part and no more, and the variance is at most that of the best guide over its part.
"""

import math

import numba
import numpy as np

from ..._engine.geometry import Vector
from .guides import Guides
from .system import Indices, Steering, Swarm

_NEGLIGIBLE = -30.0


def rate(swarm: Swarm, guides: Guides) -> tuple[Steering, Vector, float]:
    """The guides' say in each particle, its part of the population, and the log of the most hopeful Σ weight × ψ."""
    shape = len(swarm.clocks), len(guides.shares)
    pieces, shares, parts = np.empty(shape, np.int64), np.empty(shape), np.zeros(shape[0])
    scratch = np.empty((2, len(guides.offsets))), np.full(shape[1], -np.inf), np.zeros(shape[1])
    hope = _rate(*swarm, *guides, pieces, shares, parts, *scratch)
    return Steering(np.arange(shape[0]), pieces, shares), parts, hope


def resample(swarm: Swarm, expected: Vector, generator: np.random.Generator) -> tuple[Swarm, Indices]:
    """Systematic resampling: the offspring and their parents. Each weight is divided by the `expected` number."""
    ends = (expected.cumsum() + generator.random()).astype(np.int64)
    ends[1:] -= ends[:-1].copy()
    parents = np.repeat(np.arange(len(ends)), ends)
    offspring = swarm.take(parents)
    offspring.log_weights[:] -= np.log(expected[parents])
    return offspring, parents


@numba.njit(cache=True, nogil=True, error_model="numpy")
def _rate(
    states: Vector,
    clocks: Vector,
    log_weights: Vector,
    slopes: Vector,
    energies: Vector,
    offsets: Vector,
    origins: Vector,
    headings: Vector,
    lengths: Vector,
    speeds: Vector,
    ranges: Indices,
    variances: Vector,
    narrowing: Vector,
    guide_shares: Vector,
    pieces: Indices,
    shares: Vector,
    parts: Vector,
    scratch: Vector,
    tops: Vector,
    sums: Vector,
) -> float:
    count, guides = shares.shape
    queues = origins.shape[1] - 1
    for i in range(count):
        for k in range(len(offsets)):
            value = offsets[k] - energies[k] * clocks[i]
            for j in range(states.shape[1]):
                value += slopes[k, j] * states[i, j]
            gap = speeds[k] * clocks[i] - origins[k, queues]
            square, along = gap * gap, gap * headings[k, queues]
            for j in range(queues):
                gap = states[i, j] - origins[k, j]
                square += gap * gap
                along += gap * headings[k, j]
            foot = min(max(along, 0.0), lengths[k])
            scratch[0, k], scratch[1, k] = min(value, 0.0), square - foot * (2 * along - foot)
        for g in range(guides):
            stiffness = 0.5 / (variances[g] - narrowing[g] * clocks[i])
            best, piece = -math.inf, 0
            for k in range(ranges[g, 0], ranges[g, 1]):
                value = scratch[0, k] - stiffness * scratch[1, k]
                if value > best:
                    best, piece = value, k
            # A piece that promises the event for certain has nothing more to steer for.
            pieces[i, g] = piece if scratch[0, piece] < 0 else 0
            shares[i, g] = best + log_weights[i]
            tops[g] = max(tops[g], shares[i, g])
    for i in range(count):
        for g in range(guides):
            # No particle is given up for good, which would bias the estimate.
            shares[i, g] = math.exp(max(shares[i, g] - tops[g], _NEGLIGIBLE))
            sums[g] += shares[i, g]
    hope = -math.inf
    for g in range(guides):
        if g or guides == 1:
            hope = max(hope, tops[g] + math.log(sums[g]))
        sums[g] = guide_shares[g] / sums[g]
    for i in range(count):
        for g in range(guides):
            shares[i, g] *= sums[g]
            parts[i] += shares[i, g]
    return hope
