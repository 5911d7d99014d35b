"""The joint phase of independent fluid sources.

Like sources are lumped: their phase is the number of them in each state, so N on/off sources have N + 1.
"""

import math
from collections import Counter
from collections.abc import Sequence
from functools import reduce
from itertools import combinations_with_replacement
from typing import NamedTuple

import numpy as np
from scipy.special import gammaln

from ..._geometry.polyhedra import Vector
from ..._sources import MarkovFluid, Source
from ..._sources.perron import Matrix, stationary_law


class Modulation(NamedTuple):
    """A Markov chain in continuous time, and a rate of flow in each of its phases."""

    flows: Vector
    jumps: Vector
    """The rates of jumping between phases; 0 on the diagonal."""
    log_law: Vector
    """The logarithm of the stationary law."""

    def beside(self, other: "Modulation", sign: int = 1) -> "Modulation":
        """Both at once, with the other's flow added or subtracted. The other's phase varies faster."""
        own, others = np.eye(len(self.flows)), np.eye(len(other.flows))
        return Modulation(
            np.add.outer(self.flows, sign * other.flows).ravel(),
            np.kron(self.jumps, others) + np.kron(own, other.jumps),
            np.add.outer(self.log_law, other.log_law).ravel(),
        )

    def reversed(self) -> "Modulation":
        """The same chain, run backwards in time."""
        old, new = np.nonzero(self.jumps)
        jumps = np.zeros_like(self.jumps)
        jumps[new, old] = self.jumps[old, new] * np.exp(self.log_law[old] - self.log_law[new])
        return self._replace(jumps=jumps)


def count_phases(sources: Sequence[Source]) -> int:
    """The number of phases that `modulation` would give, however large."""
    return math.prod(
        math.comb(copies + len(values) - 1, copies) for (values, _), copies in _like(sources).items()
    )


def modulation(sources: Sequence[Source]) -> Modulation:
    """The sum of fluid and constant sources."""
    steady = math.fsum(source.mean for source in sources if not _varies(source))
    lumps = (_lumped(*key, copies) for key, copies in _like(sources).items())
    return reduce(Modulation.beside, lumps, Modulation(np.array([steady]), np.zeros((1, 1)), np.zeros(1)))


def _varies(source: Source) -> bool:
    return isinstance(source, MarkovFluid) and min(source.values) < max(source.values)


def _like(sources: Sequence[Source]) -> Counter[tuple[tuple[float, ...], Matrix]]:
    copies: Counter[tuple[tuple[float, ...], Matrix]] = Counter()
    for source in sources:
        if isinstance(source, MarkovFluid) and _varies(source):
            copies[source.values, source.generator] += source.copies
    return copies


def _lumped(values: tuple[float, ...], generator: Matrix, copies: int) -> Modulation:
    own_jumps, one = np.maximum(generator, 0.0), np.eye(len(values), dtype=np.int64)
    choices = combinations_with_replacement(range(len(values)), copies)
    counts = np.array([np.bincount(states, minlength=len(values)) for states in choices], np.int64)
    phase_of = {count.tobytes(): phase for phase, count in enumerate(counts)}
    jumps = np.zeros((len(counts), len(counts)))
    for phase, count in enumerate(counts):
        for old, new in zip(*np.nonzero(count[:, None] * own_jumps), strict=True):
            jumps[phase, phase_of[(count - one[old] + one[new]).tobytes()]] = count[old] * own_jumps[old, new]
    log_orders = gammaln(copies + 1) - gammaln(counts + 1).sum(axis=1)
    return Modulation(
        counts @ np.array(values), jumps, log_orders + counts @ np.log(stationary_law(own_jumps))
    )
