"""Share a population out among its particles, and choose each one's mixture of tilts.

Each guide ψ hands out its own part of the population, in proportion to weight × ψ. So a bad guide can waste
its part and no more: the variance of a stage is at most that of the best guide over its part.
"""

import math
from functools import cache

import numpy as np

from ..._base.compiling import compiled
from ..._geometry.polyhedra import Vector
from .guides import Guides
from .system import Indices, Swarm

_LEAST = -30.0
"""No particle is given up for good, which would bias the estimate."""
_CELLS = 8191
_EVENED, _EVENNESS = 0.25, 0.3
"""This part of the population goes to the cells in proportion to this power of their own parts."""
_UNTILTED = 0.02
"""Of every mixture, so that no move of the real system is much rarer than usual."""
_NO_SAY = 5.0
"""A piece that is this far below the best of its guide, in the logarithm, takes no part in the mixture."""


def appraise(swarm: Swarm, guides: Guides) -> tuple[Vector, Vector, float]:
    """Each particle's part of the population and its mixture, and the log of the most hopeful Σ weight ×
    ψ."""
    count, pieces = len(swarm.clocks), len(guides.offsets)
    values, squares = np.empty((2, count, pieces))
    scores = np.empty((len(guides.shares), count))
    _score(swarm, guides, values, squares, scores)
    tops = scores.max(axis=1)
    scores -= tops[:, None]
    shares = np.exp(np.maximum(scores, _LEAST, out=scores), out=scores)
    sums = shares.sum(axis=1)
    shares *= (guides.shares / sums)[:, None]
    parts, mixtures = shares.sum(axis=0), np.zeros((count, pieces))
    _mix(swarm.clocks, guides, values, squares, shares, parts, mixtures)
    hopes = tops + np.log(sums)
    return parts, mixtures, float(hopes[min(1, len(hopes) - 1) :].max())


def evened(parts: Vector, queues: Vector, cell: float) -> Vector:
    """Move some of the population from crowded cells of the state space to sparse ones.

    The guides are right only to exponential order. This keeps particles where they are wrong by a large
    factor.
    """
    cells = (queues / cell).astype(np.int64) @ _strides(queues.shape[1]) % _CELLS
    sparse = parts * np.bincount(cells, parts)[cells] ** (_EVENNESS - 1)
    return (1 - _EVENED) * parts + _EVENED / sparse.sum() * sparse


@cache
def _strides(count: int) -> Indices:
    return np.array([pow(89, i, _CELLS) for i in range(count)])


def resample(swarm: Swarm, expected: Vector, generator: np.random.Generator) -> tuple[Swarm, Indices]:
    """Systematic resampling: the offspring and their parents. Weights are divided by the `expected`
    number."""
    ends = (expected.cumsum() + generator.random()).astype(np.int64)
    ends[1:] -= ends[:-1].copy()
    parents = np.repeat(np.arange(len(ends)), ends)
    offspring = swarm.take(parents)
    offspring.log_weights[:] -= np.log(expected[parents])
    return offspring, parents


@compiled
def _score(swarm: Swarm, guides: Guides, values: Vector, squares: Vector, scores: Vector) -> None:
    """Fill in each piece's value and squared distance, and each guide's log(weight × ψ), for each
    particle."""
    states, clocks, log_weights = swarm
    slopes, energies, offsets, origins, headings, lengths, speeds, ceilings = guides[:8]
    ranges, variances, narrowing = guides[9:12]
    queues = origins.shape[1] - 1
    for i in range(len(clocks)):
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
            values[i, k], squares[i, k] = min(value, ceilings[k]), square - foot * (2 * along - foot)
        for g in range(len(variances)):
            stiffness, best = 0.5 / (variances[g] - narrowing[g] * clocks[i]), -math.inf
            for k in range(ranges[g, 0], ranges[g, 1]):
                best = max(best, values[i, k] - stiffness * squares[i, k])
            scores[g, i] = best + log_weights[i]


@compiled
def _mix(
    clocks: Vector,
    guides: Guides,
    values: Vector,
    squares: Vector,
    shares: Vector,
    parts: Vector,
    mixtures: Vector,
) -> None:
    """Each guide has a say by its share in the particle, and divides it among the pieces near its best.

    A piece at its ceiling has nothing more to steer for, so its say goes to the real system.
    """
    ceilings, twins, ranges, variances, narrowing = guides[7:12]
    for i in range(len(clocks)):
        for g in range(len(variances)):
            if shares[g, i] * len(variances) * 100 < parts[i]:
                continue
            stiffness, best = 0.5 / (variances[g] - narrowing[g] * clocks[i]), -math.inf
            for k in range(ranges[g, 0], ranges[g, 1]):
                best = max(best, values[i, k] - stiffness * squares[i, k])
            for k in range(ranges[g, 0], ranges[g, 1]):
                below = best - (values[i, k] - stiffness * squares[i, k])
                if below < _NO_SAY:
                    say = shares[g, i] * (1 - below / _NO_SAY) ** 4
                    mixtures[i, twins[k] if values[i, k] < ceilings[k] else 0] += say
        whole = 0.0
        for k in range(mixtures.shape[1]):
            whole += mixtures[i, k]
        for k in range(mixtures.shape[1]):
            mixtures[i, k] *= (1 - _UNTILTED) / whole
        mixtures[i, 0] += _UNTILTED
