"""A local chain that is kept inside a finite set of states, and ways to run it that cost little.

Give each edge of rate r the rate r·e^t, and let no edge leave the set. If π is the stationary law, the system
then moves at the velocity Σ π r e^t a, and pays Σ π r (t e^t − e^t + 1), and r for each edge that it
suppresses. That is a cost which the real system can achieve, whatever t is. For the tilt θ the best t is a·θ
+ u(next) − u(s), with u the logarithm of the top eigenvector of the tilted chain, which policy iteration
finds (Howard, 1960).
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import reverse_cuthill_mckee
from scipy.sparse.linalg import splu

from ..._base import clock
from ..polyhedra import Vector
from .arrangement import Mask
from .faces import Face, strong_components
from .lattice import Indices, TooManyOffsets, positions
from .limits import DISCOUNT, MOST_FACTORING, POLICY_CHANGE, POLICY_STEP, POLICY_STEPS
from .local_chain import LocalChain, box, local_chain
from .regions import MarkovRegions


class Regime(NamedTuple):
    """A stationary way to run a local chain. All is for one unit of time, so regimes mix linearly."""

    cost: float
    velocity: Vector
    rates: Vector
    """How often each move is made."""
    usual_rates: Vector
    """How often each would be, with the same time in each state and no tilt."""
    modes: Vector
    """The share of time in each joint mode."""
    straying: float
    """The share of time in the outer half of the set, where its edge is felt."""


class KilledChain:
    """The `kept` states of a local chain, which must all communicate."""

    def __init__(self, regions: MarkovRegions, chain: LocalChain, kept: Mask, outer: Mask) -> None:
        self.states, self._outer = chain.states[kept], outer[kept]
        self.potential = np.zeros(len(self.states))
        """u at each of `states`, for the last tilt."""
        edges = kept[chain.sources]
        self._sources: Indices = (np.cumsum(kept) - 1)[chain.sources[edges]]
        targets = positions(self.states, chain.arrivals[edges])
        self._stays, self._moves = targets >= 0, chain.moves[edges]
        self._targets = np.where(self._stays, targets, self._sources)
        self._rates = chain.rates[edges] * regions.factors[self._moves]
        self._jumps = regions.faces.patterns.jumps.astype(float)
        self._mode_count = len(regions.system.joint_modes)
        self._bends, self._gain = np.zeros(len(self._rates)), 0.0
        """The last u(next) − u(s) and the last eigenvalue, from which the next tilt starts."""

    def untilted(self) -> Regime:
        """The chain at its usual rates."""
        return self._evaluated(np.zeros(len(self._rates)), np.zeros(len(self._rates)))[0]

    def tilted(self, tilt: Vector) -> Regime:
        """The regime with the greatest tilt · velocity − cost, or nearly so."""
        pushes = (self._jumps @ tilt)[self._moves]
        for _ in range(POLICY_STEPS):
            clock.check("pricing the path")
            regime, self.potential = self._evaluated(pushes + self._bends, pushes)
            change = self.potential[self._targets] - self.potential[self._sources] - self._bends
            self._bends += change.clip(-POLICY_STEP, POLICY_STEP)
            if np.abs(change).max(initial=0.0) <= POLICY_CHANGE:
                break
        return regime

    def _evaluated(self, logs: Vector, pushes: Vector) -> tuple[Regime, Vector]:
        """The regime at e^logs times the usual rates, and its relative values when edges earn `pushes`."""
        count, sources = len(self.states), self._sources
        rates = np.where(self._stays, self._rates * np.exp(logs), 0.0)
        costs = np.where(self._stays, logs * rates - self._rates * np.expm1(logs), self._rates)
        law, values = np.ones(1), np.zeros(1)
        if count > 1:
            moving = np.where(self._targets != sources, rates, 0.0)
            leaving, everyone = _sums(sources, moving, count), np.arange(count)
            entries = np.concatenate([-moving, leaving + DISCOUNT * leaving.max()])
            places = np.concatenate([sources, everyone]), np.concatenate([self._targets, everyone])
            # An M-matrix needs no pivoting, and without it the stationary law stays positive.
            resolvent = splu(sparse.csc_array((entries, places)), "MMD_AT_PLUS_A", diag_pivot_thresh=0.0)
            earnings = _sums(sources, pushes * rates - costs, count)
            values = resolvent.solve(earnings - self._gain)
            law = resolvent.solve((everyone == values.argmax()).astype(float), "T").clip(0)
            law /= law.sum()
            self._gain = float(law @ earnings)
            values = resolvent.solve(earnings - self._gain)
        made, usual = (
            _sums(self._moves, law[sources] * own, len(self._jumps)) for own in (rates, self._rates)
        )
        modes = _sums(self.states[:, -1], law, self._mode_count)
        cost, straying = float(law[sources] @ costs), float(law[self._outer].sum())
        return Regime(cost, made @ self._jumps, made, usual, modes, straying), values


def killed_chain(
    regions: MarkovRegions, face: Face, patterns: Mask, depth: int, most: int
) -> KilledChain | None:
    """The largest communicating part, with these patterns, of the face's box at this depth.

    Raises `TooManyOffsets` if the box has over `most` states, or would take too long to factor.
    """
    faces = regions.faces
    chain = local_chain(faces, face, box(faces, face, depth) + 1, most)
    distances = np.abs(chain.states[:, :-1])
    inside = (distances <= box(faces, face, depth)).all(axis=1) & patterns[chain.patterns]
    if not inside.any():
        return None
    targets = positions(chain.states, chain.arrivals)
    edges = chain.sources[targets >= 0], targets[targets >= 0]
    if len(inside) * _bandwidth(*edges, len(inside)) ** 2 > MOST_FACTORING:
        raise TooManyOffsets
    labels = strong_components(*edges, inside)
    outer = np.asarray((distances > box(faces, face, depth // 2)).any(axis=1))
    return KilledChain(regions, chain, labels == np.bincount(labels[inside]).argmax(), outer)


def _bandwidth(sources: Indices, targets: Indices, count: int) -> int:
    order = reverse_cuthill_mckee(
        sparse.csr_matrix((np.ones(len(sources)), (sources, targets)), (count, count))
    )
    places = np.argsort(order)
    return int(np.abs(places[sources] - places[targets]).max(initial=0))


def _sums(groups: Indices, values: Vector, count: int) -> Vector:
    return np.bincount(groups, values, count).astype(float)
