"""The chain of the modes while the queues stand at one state, under a tilt of the queues."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.optimize import brentq
from scipy.sparse.linalg import splu

from ...._geometry.polyhedra import Vector
from ...compiled import move_rates
from ...tables import Integers
from .limits import (
    GREATEST_SLOPE,
    GREATEST_TILT,
    MOST_DENSE_MODES,
    PERRON_STEPS,
    PERRON_TOLERANCE,
    TILT_TOLERANCE,
)
from .plain import LatticeChain


@dataclass(frozen=True, eq=False)
class ModeChain:
    """With no modes it has one state, and its eigenvalue is the Hamiltonian Σ rate × (exp(θ·jump) − 1)."""

    jumps: Integers
    """Of the queues, for each move."""
    rates: Vector
    """By joint mode and move."""
    following: Integers
    """The joint mode that each move leads to from each."""

    @classmethod
    def at(cls, chain: LatticeChain, queues: Vector) -> "ModeChain":
        """The chain at the state nearest to `queues`. A mode with a faulty rate is given no moves."""
        system, table = chain.system, chain.table
        modes, count, buffer = system.joint_modes, len(queues), table.rate_buffer()
        rates = np.zeros((len(modes), len(table.jumps)))
        for row, mode in zip(rates, modes, strict=True):
            if move_rates(table, np.concatenate([np.round(queues), mode]).astype(np.int64), buffer) >= 0:
                row[:] = buffer[: len(row)]
        following = system.joint_mode_of(modes[:, None] * table.keeps[:, count:] + table.jumps[:, count:])
        return cls(table.jumps[:, :count], rates, np.where(rates > 0, following, 0))

    @property
    def pace(self) -> float:
        """The mean over the modes of the total rate."""
        return float(self.rates.sum(axis=1).mean())

    def hamiltonian(self, tilt: Vector) -> tuple[float, Vector]:
        """The top eigenvalue of the tilted generator, and its gradient in the tilt."""
        tilted = self._tilted(tilt)
        value, left, right = self._perron(tilted)
        return value, left @ (tilted * right[self.following]) @ self.jumps / (left @ right)

    def potential(self, tilt: Vector, used: NDArray[np.bool_]) -> Vector:
        """The logarithm of the eigenvector, with the mean 0 under the tilted chain's steady state.

        Where the modes form several classes, it is that of the class which has the `used` ones. It is −inf
        in a mode that cannot reach them.
        """
        reaching = used.copy()
        while (more := (reaching[self.following] & (self.rates > 0)).any(axis=1) & ~reaching).any():
            reaching |= more
        return self._potential_within(tilt, reaching)

    def steepened(self, tilt: Vector, energy: float, kept: NDArray[np.bool_]) -> tuple[Vector, Vector] | None:
        """The multiple of `tilt` that has this energy in a closed set of modes, and its potential there.

        None if there is none, as where the queues cannot move that way in these modes.
        """

        def excess(factor: float) -> float:
            return self._perron(self._tilted(factor * tilt) * kept[:, None], ~kept)[0] - energy

        most = GREATEST_SLOPE / np.abs(tilt).max()
        if not excess(1.0) < 0 < excess(most):
            return None
        steeper = brentq(excess, 1.0, most, xtol=TILT_TOLERANCE) * tilt
        return steeper, self._potential_within(steeper, kept)

    def _potential_within(self, tilt: Vector, kept: NDArray[np.bool_]) -> Vector:
        _, left, right = self._perron(self._tilted(tilt) * kept[:, None], ~kept)
        mean = (left * right) @ np.log(right) / (left @ right)
        return np.where(kept, np.log(right) - mean, -np.inf)

    def _tilted(self, tilt: Vector) -> Vector:
        return np.asarray(self.rates * np.exp(np.clip(self.jumps @ tilt, -GREATEST_TILT, GREATEST_TILT)))

    def _perron(
        self, tilted: Vector, killed: NDArray[np.bool_] | bool = False
    ) -> tuple[float, Vector, Vector]:
        """The eigenvalue, and positive left and right vectors, by Noda's inverse iteration (1971).

        Where some modes cannot reach others, entries that should be 0 come out small instead.
        """
        count, leaving = len(tilted), self.rates.sum(axis=1) + killed * 2 * self.rates.sum(axis=1).max()
        left = right = np.ones(count)
        bound = float((tilted.sum(axis=1) - leaving).max())
        if count == 1:
            return bound, left, right
        rows = np.repeat(np.arange(count), tilted.shape[1])
        matrix = sparse.csc_array((tilted.ravel(), (rows, self.following.ravel())), (count, count))
        margin = PERRON_TOLERANCE * (tilted.max() + leaving.max()) or 1.0
        dense = matrix.toarray() if count <= MOST_DENSE_MODES else None
        for _ in range(PERRON_STEPS):
            diagonal = bound + margin + leaving
            if dense is None:
                factors = splu(sparse.diags_array(diagonal, format="csc") - matrix)
                larger, left = factors.solve(right), factors.solve(left, "T")
            else:
                inverse = np.linalg.inv(np.diag(diagonal) - dense)
                larger, left = inverse @ right, left @ inverse
            fall = float((right / np.maximum(larger, np.finfo(float).tiny)).min()) - margin
            right, left = (np.maximum(v / v.max(), np.exp(-GREATEST_TILT)) for v in (larger, left))
            bound -= fall
            if fall < margin:
                break
        return bound, left, right
