"""The cumulant of a Markov source with any number of states, from the Perron root of its tilted matrix.

The root comes from Noda's iteration (1971): inverse iteration, shifted by the greatest row sum. Each step
rescales the matrix by the new vector, so that it ends as the tilted chain. Λ′ and Λ″ are that chain's
long-run mean and variance. A general eigenvalue routine would lose the root when the vector's entries span
many decades.
"""

import math
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from .._geometry.law import Derivatives, Law
from .._geometry.polyhedra import Vector
from .closed_forms import gaussian_law, two_state_fluid_law, two_state_law
from .tolerances import CACHED_LAWS, CYCLE_MEAN, FARTHEST_FLUID_TILT, LEAST_EXPONENT, PERRON, PERRON_STEPS

Matrix = tuple[tuple[float, ...], ...]


@lru_cache(CACHED_LAWS)
def chain_law(values: tuple[float, ...], transitions: Matrix) -> Law:
    """The law of a chain in slots."""
    if min(values) == max(values):
        return gaussian_law(values[0], 0.0)
    matrix = np.array(transitions) / np.sum(transitions, axis=1, keepdims=True)
    if len(values) == 2:
        return two_state_law(*_low_and_high(values, matrix))
    chain = _SlottedCumulant(np.array(values), matrix)
    return Law(chain.derivatives, chain.slopes)


@lru_cache(CACHED_LAWS)
def fluid_law(values: tuple[float, ...], generator: Matrix) -> Law:
    """The law of a chain in continuous time."""
    if min(values) == max(values):
        return gaussian_law(values[0], 0.0)
    if len(values) == 2:
        return two_state_fluid_law(*_low_and_high(values, np.array(generator)))
    return Law(_FluidCumulant(np.array(values), np.array(generator)).derivatives, (min(values), max(values)))


def confinement_cost(generator: Matrix, states: NDArray[np.bool_]) -> float:
    """The decay rate of the probability that a chain in continuous time stays among `states`."""
    return max(0.0, -float(np.linalg.eigvals(np.array(generator)[np.ix_(states, states)]).real.max()))


def _low_and_high(values: tuple[float, ...], matrix: Vector) -> tuple[float, float, float, float]:
    low, high = np.argsort(values)
    return values[low], values[high], float(matrix[low, high]), float(matrix[high, low])


class _SlottedCumulant:
    """Λ(θ) = log ρ(P·diag(exp θv))."""

    def __init__(self, values: Vector, transitions: Vector) -> None:
        self.least = float(values.min())
        self.values, self.transitions = values - self.least, transitions
        self.stationary = stationary_law(transitions)
        greatest, self.upward = _heaviest_cycle(values, transitions > 0)
        least, self.downward = _heaviest_cycle(-values, transitions > 0)
        self.slopes = (min(0.0 - least, greatest), greatest)

    def derivatives(self, tilt: float) -> Derivatives:
        if abs(tilt) * self.values.max() <= 1:
            tilted = _Tilted(self.transitions * np.exp(tilt * self.values))
            # With the stationary law π, Mr = ρr gives ρ − 1 = Σ π r (exp θv − 1) / Σ π r: no cancellation.
            excess = np.average(np.expm1(tilt * self.values), weights=self.stationary * tilted.vector)
            cumulant = tilt * self.least + math.log1p(excess)
        else:
            slope, reduced = (self.slopes[1], self.upward) if tilt > 0 else (self.slopes[0], self.downward)
            tilted = _Tilted(self.transitions * np.exp(np.maximum(abs(tilt) * reduced, LEAST_EXPONENT)))
            cumulant = tilt * slope + math.log(tilted.root)
        mean, spread, memory = tilted.moments(self.values)
        slope = min(max(self.least + mean, self.slopes[0]), self.slopes[1])
        return float(cumulant), float(slope), max(2 * tilted.root * memory - spread, 0.0)


class _FluidCumulant:
    """Λ(θ) = the largest eigenvalue of Q + θ·diag(v)."""

    def __init__(self, values: Vector, generator: Vector) -> None:
        self.least = float(values.min())
        self.values = values - self.least
        self.stationary = stationary_law(generator)
        self.generator = generator - np.diag(generator.sum(axis=1))
        self.farthest = FARTHEST_FLUID_TILT * np.abs(generator).max() / self.values.max()

    def derivatives(self, tilt: float) -> Derivatives:
        near = min(max(tilt, -self.farthest), self.farthest)
        extreme = self.values.max() if tilt > 0 else 0.0
        tilted = _Tilted(self.generator + np.diag(near * (self.values - extreme)))
        # As in slots: Λ = θ Σ π r v / Σ π r.
        bandwidth = np.average(self.values, weights=self.stationary * tilted.vector)
        mean, _, memory = tilted.moments(self.values)
        cumulant = tilt * self.least + near * bandwidth + (tilt - near) * extreme
        return float(cumulant), self.least + mean, max(2 * memory, 0.0)


class _Tilted:
    """The Perron root and right vector of an irreducible matrix that is non-negative off its diagonal."""

    def __init__(self, matrix: Vector) -> None:
        ones, identity = np.ones(len(matrix)), np.eye(len(matrix))
        self.vector = ones
        for _ in range(PERRON_STEPS):
            sums, margins = matrix @ ones, PERRON * (np.abs(matrix) @ ones)
            upper = (sums + margins).max()
            self.shifted = upper * identity - matrix
            if upper - sums.min() <= 4 * margins.max():
                break
            step = np.linalg.solve(self.shifted, ones)
            step = np.maximum(step / step.max(), PERRON)
            matrix = matrix * (step / step[:, None])
            self.vector = self.vector * step
            self.vector /= self.vector.max()
        else:
            sums = sums * math.nan
        shares = np.linalg.solve(self.shifted.T, ones)
        shares = np.abs(np.linalg.solve(self.shifted.T, shares / shares.sum()))
        self.shares = shares / shares.sum()
        self.root = float(self.shares @ sums)

    def moments(self, values: Vector) -> tuple[float, float, float]:
        """Under the tilted chain: the mean of the values, their variance, and their summed covariance."""
        mean = float(self.shares @ values)
        centred = values - mean
        weighted = self.shares * centred
        return mean, float(weighted @ centred), float(weighted @ np.linalg.solve(self.shifted, centred))


def stationary_law(matrix: Vector) -> Vector:
    """The stationary law from the entries off the diagonal, by elimination with no subtraction (GTH)."""
    rates = matrix.copy()
    for last in range(len(rates) - 1, 0, -1):
        rates[:last, last] /= rates[last, :last].sum()
        rates[:last, :last] += np.outer(rates[:last, last], rates[last, :last])
    shares = np.ones(len(rates))
    for state in range(1, len(rates)):
        shares[state] = shares[:state] @ rates[:state, state]
        shares[: state + 1] /= shares[: state + 1].sum()
    return shares


def _heaviest_cycle(values: Vector, steps: NDArray[np.bool_]) -> tuple[float, Vector]:
    """The greatest mean of the values round a cycle (Karp), and the steps' weights reduced by potentials.

    The reduced weights are at most 0, and are 0 on the heaviest cycles, so their exponentials never overflow.
    """
    count = len(values)
    weights = np.where(steps, values, -math.inf)
    walks = np.zeros((count + 1, count))
    for length in range(count):
        walks[length + 1] = (walks[length][:, None] + weights).max(axis=0)
    mean = float(((walks[-1] - walks[:-1]) / np.arange(count, 0, -1)[:, None]).min(axis=0).max())
    rounding = CYCLE_MEAN * count * np.abs(values).max()
    nearest = float(values[np.abs(values - mean).argmin()])
    mean = nearest if abs(nearest - mean) <= rounding else mean
    potentials = (walks[:-1] - mean * np.arange(count)[:, None]).max(axis=0)
    reduced = weights - mean + potentials[:, None] - potentials
    return mean, np.where(steps & (reduced < -rounding), reduced, 0.0)
