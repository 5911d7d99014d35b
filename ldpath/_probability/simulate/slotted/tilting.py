"""The sources of a system under each tilt, as arrays for compiled code.

A source with independent slots is tilted by exp(θA − Λ(θ)). A Markov source moves from phase i to phase j
with its usual chance or rate times r_j / r_i, where r is the Perron vector at θ. Its copies are counted by
phase, so that they need not be followed one by one. Any positive r gives an exact likelihood ratio.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from scipy.special import rel_entr

from ...._base import clock
from ...._base.errors import ProblemError
from ...._geometry.polyhedra import Vector
from ...._models.queue.system import SourceSystem
from ...._sources import (
    Constant,
    Discrete,
    Exponential,
    Gamma,
    Gaussian,
    Markov,
    MarkovFluid,
    Poisson,
    Source,
    process_of,
)
from ...._sources.independent import shape_and_scale
from ...._sources.perron import stationary_law
from ...._system.rounding import meant
from ...tables import Integers
from .limits import GREATEST_EXPONENT, GREATEST_MEAN, GREATEST_URGE, TINY

CONSTANT, POISSON, GAUSSIAN, GAMMA, DISCRETE, MARKOV, FLUID = range(7)
SERVICE = 2
"""The channel of the service. Those of the arrivals are the numbers of their queues, from 0."""


class SourceTable(NamedTuple):
    """Amounts are in units of the state. Arrays with two axes, but for `layout`, have a row for each tilt."""

    layout: Integers
    """A row for each source: kind, channel, copies, number of values, and where its values, its numbers, its
    tallies and its phases begin."""
    values: Vector
    numbers: Vector
    """The parameters of each source's law. Chances and rates are held as the sums of each row's tails."""
    costs: Vector
    """With `slopes`, log(tilted / usual) is costs · tallies + slopes · (the change in the phases). The
    tallies are the amount of each independent source, the time in each phase of the others, and last the
    time."""
    slopes: Vector
    """The logarithm of r."""


@dataclass(frozen=True, eq=False)
class TiltedSource:
    """One source under one tilt: its part of each array of a `SourceTable`, and the laws of its phase."""

    kind: int
    numbers: Vector | Sequence[float]
    costs: Vector | Sequence[float]
    time_cost: float = 0.0
    values: Vector = field(default_factory=lambda: np.empty(0))
    slopes: Vector = field(default_factory=lambda: np.empty(0))
    outlooks: Vector = field(default_factory=lambda: np.empty(0))
    """The logarithm of what each phase is worth for the time to come, scaled to the stationary mean 1."""
    usual_law: Vector = field(default_factory=lambda: np.empty(0))
    tilted_law: Vector = field(default_factory=lambda: np.empty(0))


@dataclass(frozen=True)
class Tilting:
    """A system's sources, forwards or `backward` in time. A tilt is per unit of work in each queue."""

    system: SourceSystem
    unit: Fraction | None
    backward: bool = False
    with_arrivals: bool = True

    def channels(self) -> list[tuple[int, Source]]:
        """Each source with its channel, the arrivals first."""
        arrivals = [(queue, source) for queue, group in enumerate(self.system.arrivals) for source in group]
        return (arrivals if self.with_arrivals else []) + [
            (SERVICE, source) for source in self.system.service
        ]

    def sources(self, tilt: Vector) -> list[TiltedSource]:
        """Each source under the tilt, in the order of `channels`."""
        clock.check("tilting the sources")
        return [self._tilted(source, _own_tilt(channel, source, tilt)) for channel, source in self.channels()]

    def table(self, rows: Sequence[Sequence[TiltedSource]]) -> SourceTable:
        """The table of `rows`, each of which came from `sources`."""
        sizes = np.array([[len(s.values), len(s.numbers), len(s.costs), len(s.slopes)] for s in rows[0]])
        kinds = [(s.kind, c, source.copies) for s, (c, source) in zip(rows[0], self.channels(), strict=True)]
        costs = [np.concatenate([*(s.costs for s in row), [sum(s.time_cost for s in row)]]) for row in rows]
        return SourceTable(
            layout=np.column_stack([kinds, sizes[:, 0], sizes.cumsum(axis=0) - sizes]).astype(np.int64),
            values=np.concatenate([s.values for s in rows[0]]),
            numbers=np.array([np.concatenate([s.numbers for s in row]) for row in rows]),
            costs=np.array(costs),
            slopes=np.array([np.concatenate([s.slopes for s in row]) for row in rows]),
        )

    def cost_rate(self, tilt: Vector) -> float:
        """The relative entropy of the tilted sources, per unit time."""
        total = 0.0
        for channel, source in self.channels():
            own = _own_tilt(channel, source, tilt)
            cumulant, rate, _ = process_of(source).at(own)
            total += max(own * rate - cumulant, 0.0)
        return total

    def phase_cost(self, tilt: Vector) -> float:
        """The relative entropy of the law that the phases settle to under the tilt."""
        pairs = zip(self.channels(), self.sources(tilt), strict=True)
        return sum(
            source.copies * float(rel_entr(s.tilted_law, s.usual_law).sum()) for (_, source), s in pairs
        )

    def steps_per_time(self) -> float:
        """One slot, or in continuous time the mean number of jumps."""
        if not self.system.is_fluid:
            return 1.0
        fluids = [
            (s.copies, np.array(s.generator)) for s in self.system.sources if isinstance(s, MarkovFluid)
        ]
        return (
            sum(-copies * float(stationary_law(rates) @ rates.diagonal()) for copies, rates in fluids) or 1.0
        )

    def _amounts(self, values: Sequence[float], copies: int = 1) -> Vector:
        return np.array([float(meant(v) * copies / self.unit) if self.unit else v * copies for v in values])

    def _tilted(self, source: Source, tilt: float) -> TiltedSource:
        def independent(kind: int, numbers: Vector | Sequence[float]) -> TiltedSource:
            values = self._amounts(source.values) if isinstance(source, Discrete) else np.empty(0)
            return TiltedSource(kind, numbers, [tilt * float(self.unit or 1)], -source.cumulant(tilt), values)

        if isinstance(source, Markov | MarkovFluid):
            return _modulated(source, tilt, self._amounts(source.values), self.backward)
        if isinstance(source, Constant):
            return TiltedSource(CONSTANT, self._amounts([source.value], source.copies), [0.0])
        if isinstance(source, Poisson):
            return independent(POISSON, [source.mean * math.exp(tilt), *self._amounts([1.0])])
        if isinstance(source, Gaussian):
            variance = source.copies * source.variance
            return independent(GAUSSIAN, [source.mean + tilt * variance, math.sqrt(variance)])
        if isinstance(source, Exponential | Gamma):
            shape, scale = shape_and_scale(source)
            return independent(GAMMA, [shape, scale / (1 - tilt * scale)])
        if isinstance(source, Discrete):
            exponents = tilt * np.array(source.values)
            chances = source.probabilities * np.exp(exponents - exponents.max())
            return independent(DISCRETE, _tails(chances / chances.sum()))
        reason = (
            "is known only by its cumulant, from which no amounts can be drawn; give a source of another kind"
        )
        raise ProblemError(reason, "model", source)


def _own_tilt(channel: int, source: Source, tilt: Vector) -> float:
    """The tilt of one source, kept where its cumulant is finite and of moderate size."""
    own = float(tilt[channel] if channel != SERVICE else tilt[1:].sum() - tilt[0])
    if isinstance(source, Poisson):
        return min(own, math.log(GREATEST_MEAN / source.mean)) if source.mean else 0.0
    if isinstance(source, Discrete | Markov | MarkovFluid):
        span, most = float(np.ptp(source.values)), GREATEST_EXPONENT
        if isinstance(source, MarkovFluid):
            most = GREATEST_URGE * float(np.abs(source.generator).max())
        return math.copysign(min(abs(own), most / span if span else 0.0), own)
    return min(own, (1 - 1e-9) * process_of(source).law.tilt_limit)


def _modulated(source: Markov | MarkovFluid, tilt: float, amounts: Vector, backward: bool) -> TiltedSource:
    in_slots = isinstance(source, Markov)
    moves = np.array(source.transitions if isinstance(source, Markov) else source.generator)
    law, exponents = stationary_law(moves), tilt * np.array(source.values)
    exponents -= exponents.max()
    if backward:
        moves = moves.T * law / law[:, None]
    if in_slots:
        moves /= moves.sum(axis=1, keepdims=True)
        vector = _perron(np.exp(exponents)[:, None] * moves) if tilt else np.ones(len(law))
        costs = np.log(vector / (moves @ vector))
        tilted = moves * vector / (moves @ vector)[:, None]
    else:
        np.fill_diagonal(moves, 0.0)
        stays = exponents - moves.sum(axis=1)
        vector = _perron(moves + np.diag(stays - stays.min())) if tilt else np.ones(len(law))
        tilted = moves * vector / vector[:, None]
        costs = moves.sum(axis=1) - tilted.sum(axis=1)
    ahead = moves @ vector if in_slots else vector
    logs = np.log(vector), np.log(ahead / (law @ ahead))
    kind = MARKOV if in_slots else FLUID
    return TiltedSource(kind, _tails(tilted).ravel(), costs, 0.0, amounts, *logs, law, stationary_law(tilted))


def _perron(matrix: Vector) -> Vector:
    """The right Perron vector of a non-negative matrix. Powers of the matrix mend its tiny entries."""
    roots, vectors = np.linalg.eig(matrix)
    vector = np.abs(vectors[:, roots.real.argmax()]) + TINY
    for _ in range(len(matrix) + 8):
        vector = matrix @ vector + TINY * roots.real.max()
        vector = np.maximum(vector / vector.max(), TINY) if vector.any() else np.ones(len(matrix))
    return vector


def _tails(rows: Vector) -> Vector:
    return np.flip(np.flip(rows, -1).cumsum(axis=-1), -1)
