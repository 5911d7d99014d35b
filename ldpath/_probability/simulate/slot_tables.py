"""The sources of a slotted model under each tilt, as arrays for compiled code.

A source with independent slots is tilted by exp(θA − Λ(θ)). A Markov source moves from phase i to phase j
with its usual chance or rate times r_j / r_i, where r is the Perron vector at θ. Its copies are counted by
phase, so that they need not be followed one by one. Any positive r gives an exact likelihood ratio.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ..._base.errors import ProblemError
from ..._geometry.polyhedra import Vector
from ..._sources import Constant, Discrete, Exponential, Gamma, Gaussian, Markov, MarkovFluid, Poisson, Source
from ..._sources.perron import stationary_law
from ..._system.rounding import meant
from ..slots import SlotModel
from .system import Indices

CONSTANT, POISSON, GAUSSIAN, GAMMA, DISCRETE, MARKOV, FLUID = range(7)
SERVICE = 2
"""The channel of the service. Those of the arrivals are the numbers of their queues, from 0."""

_GREATEST_EXPONENT = 200.0


class Sources(NamedTuple):
    """Amounts are in units of the state. Arrays with two axes, but for `layout`, have a row for each tilt."""

    layout: Indices
    """A row for each source: kind, channel, copies, number of values, and where its values, its numbers, its
    tallies and its phases begin."""
    values: Vector
    numbers: Vector
    """The parameters of each source's law. Chances and rates are held as the sums of each row's tails."""
    costs: Vector
    """With `slopes`, log(tilted / usual) is costs · tallies + slopes · (the change in the phases). The
    tallies are the amount of each independent source, the time in each phase of the others, and last the
    slots."""
    slopes: Vector
    """The logarithm of r."""


@dataclass(frozen=True, eq=False)
class Tilted:
    """One source under one tilt."""

    kind: int
    numbers: Vector | Sequence[float]
    costs: Vector | Sequence[float]
    slot_cost: float = 0.0
    values: Vector = field(default_factory=lambda: np.empty(0))
    slopes: Vector = field(default_factory=lambda: np.empty(0))
    outlooks: Vector = field(default_factory=lambda: np.empty(0))
    """The logarithm of what each phase is worth for the slots to come, scaled to the stationary mean 1."""
    usual_law: Vector = field(default_factory=lambda: np.empty(0))
    tilted_law: Vector = field(default_factory=lambda: np.empty(0))
    """The stationary laws of the phase."""


def channels(model: SlotModel) -> list[tuple[int, Source]]:
    """Each source with its channel, the arrivals first."""
    arrivals = [(queue, source) for queue, sources in enumerate(model.arrivals) for source in sources]
    return [*arrivals, *((SERVICE, source) for source in model.service)]


def channel_tilt(channel: int, source: Source, tilt: Vector, unit: float) -> float:
    """The tilt of a source, per unit of work, kept where its cumulant is finite and of moderate size."""
    own = float(tilt[channel] if channel != SERVICE else tilt[1:].sum() - tilt[0]) / unit
    if isinstance(source, Discrete | Markov | MarkovFluid | Poisson):
        span = 10.0 if isinstance(source, Poisson) else float(np.ptp(source.values))
        own = math.copysign(min(abs(own), _GREATEST_EXPONENT / span if span else 0.0), own)
    return own if own < source._law().tilt_limit else 0.9 * source._law().tilt_limit


def tilted_sources(model: SlotModel, tilt: Vector, *, backward: bool = False) -> list[Tilted]:
    """Each source under one tilt of the state, in the order of `channels`; reversed in time if `backward`."""
    unit = float(model.unit or 1)
    return [
        _tilted(s, channel_tilt(channel, s, tilt, unit), model, backward) for channel, s in channels(model)
    ]


def source_table(model: SlotModel, rows: Sequence[Sequence[Tilted]]) -> Sources:
    """The table of `rows`, each of which came from `tilted_sources`."""
    sizes = np.array([[len(s.values), len(s.numbers), len(s.costs), len(s.slopes)] for s in rows[0]])
    kinds = [
        (s.kind, channel, source.copies)
        for s, (channel, source) in zip(rows[0], channels(model), strict=True)
    ]
    return Sources(
        layout=np.column_stack([kinds, sizes[:, 0], sizes.cumsum(axis=0) - sizes]).astype(np.int64),
        values=np.concatenate([s.values for s in rows[0]]),
        numbers=np.array([np.concatenate([s.numbers for s in row]) for row in rows]),
        costs=np.array(
            [np.concatenate([*(s.costs for s in row), [sum(s.slot_cost for s in row)]]) for row in rows]
        ),
        slopes=np.array([np.concatenate([s.slopes for s in row]) for row in rows]),
    )


def _tilted(source: Source, tilt: float, model: SlotModel, backward: bool) -> Tilted:
    unit = float(model.unit or 1)

    def amounts(values: Sequence[float], copies: int = 1) -> Vector:
        return np.array([float(meant(v) * copies / model.unit) if model.unit else v * copies for v in values])

    def independent(kind: int, numbers: Vector | Sequence[float]) -> Tilted:
        values = amounts(source.values) if isinstance(source, Discrete) else np.empty(0)
        return Tilted(kind, numbers, [tilt * unit], -source.cumulant(tilt), values)

    if isinstance(source, Markov | MarkovFluid):
        return _modulated(source, tilt, amounts(source.values), backward)
    if isinstance(source, Constant):
        return Tilted(CONSTANT, amounts([source.value], source.copies), [0.0])
    if isinstance(source, Poisson):
        return independent(POISSON, [source.copies * source.rate * math.exp(tilt), *amounts([1.0])])
    if isinstance(source, Gaussian):
        variance = source.copies * source.variance
        return independent(GAUSSIAN, [source.mean + tilt * variance, math.sqrt(variance)])
    if isinstance(source, Exponential | Gamma):
        return independent(GAMMA, [source._weight(), source._scale() / (1 - tilt * source._scale())])
    if isinstance(source, Discrete):
        exponents = tilt * np.array(source.values)
        chances = source.probabilities * np.exp(exponents - exponents.max())
        return independent(DISCRETE, _tails(chances / chances.sum()))
    reason = (
        "is known only by its cumulant, from which no amounts can be drawn; give a source of another kind"
    )
    raise ProblemError(reason, "model", source)


def _modulated(source: Markov | MarkovFluid, tilt: float, amounts: Vector, backward: bool) -> Tilted:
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
    return Tilted(kind, _tails(tilted).ravel(), costs, 0.0, amounts, *logs, law, stationary_law(tilted))


def _perron(matrix: Vector) -> Vector:
    """The right Perron vector of a non-negative matrix. Powers of the matrix mend its tiny entries."""
    roots, vectors = np.linalg.eig(matrix)
    vector = np.abs(vectors[:, roots.real.argmax()]) + 1e-100
    for _ in range(len(matrix) + 8):
        vector = matrix @ vector + 1e-100 * roots.real.max()
        vector = np.maximum(vector / vector.max(), 1e-100) if vector.any() else np.ones(len(matrix))
    return vector


def _tails(rows: Vector) -> Vector:
    return np.flip(np.flip(rows, -1).cumsum(axis=-1), -1)
