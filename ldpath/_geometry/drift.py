"""The usual motion at a point: a mixture of a region's options that keeps the state in that region.

In a local chain the mixture must also be stationary: it may change no potential, and may not kill the chain.
"""

from collections.abc import Sequence
from functools import lru_cache
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from .path import Shares
from .polyhedra import Vector
from .regions import Region

if TYPE_CHECKING:
    from scipy import sparse

_STILL = 1e-12
"""A speed under this share of the fastest stream's is rounding."""
_BALANCED = 1e-9
"""The same for a mixture, which a linear program finds to a tenth of this."""


class Drift(NamedTuple):
    region: Region
    shares: Shares


def drift_among(regions: Sequence[Region], x: Vector, slack: float) -> Drift | None:
    """Try the `regions` around `x` from the largest, so that the state leaves a face that repels it."""
    for region in reversed(regions):
        normals, bounds, equal = region.shape.arrays
        walls = np.flatnonzero(equal | (normals @ x - bounds >= -slack))
        if (shares := _staying(region, tuple(walls.tolist()))) is not None:
            return Drift(region, shares)
    return None


def usual_changes(region: Region) -> "sparse.csr_array":
    """For each option, how fast it changes each coordinate, the chance of a killing, and each potential."""
    from scipy import sparse

    dimension = region.shape.dimension
    options = [option for choice in region.hamiltonian for option in choice]
    entries = [(0, dimension, 0.0)]
    for row, option in enumerate(options):
        for one in option:
            terms = (
                [(dimension, 1.0)]
                if one.stopped
                else [*one.jump, *((dimension + 1 + j, c) for j, c in one.gain)]
            )
            entries += [(row, column, one.stream.rate * one.stream.law.moments[0] * c) for column, c in terms]
    rows, columns, values = zip(*entries, strict=True)
    return sparse.csr_array((values, (rows, columns)), (max(len(options), 1), max(columns) + 1))


@lru_cache(maxsize=256)
def _staying(region: Region, walls: tuple[int, ...]) -> Shares | None:
    """Shares that move the state along the region, and not through the `walls` that it touches."""
    from scipy import sparse
    from scipy.optimize import linprog

    changes, dimension = usual_changes(region).T / (region.piece.pace.fastest or 1.0), region.shape.dimension
    normals, equal = region.shape.arrays[0][list(walls)], region.shape.arrays[2][list(walls)]
    across = normals @ changes[:dimension]
    vanishing = sparse.vstack([sparse.csr_array(across[equal]), changes[dimension:]])
    counts = [len(choice) for choice in region.hamiltonian]
    if max(counts, default=1) == 1:
        errors = np.concatenate([across[~equal].sum(axis=1), np.abs(vanishing.sum(axis=1))])
        return [[1.0]] * len(counts) if (errors <= _STILL).all() else None
    # A deep chain's equations determine its law, and rounding would make them seem to have no solution. So
    # they may be broken, at a price.
    options, broken = sum(counts), sparse.eye_array(vanishing.shape[0])
    sums = sparse.csr_array(np.repeat(np.eye(len(counts)), counts, axis=1))
    found = linprog(
        np.arange(options + 2 * broken.shape[0]) >= options,
        A_ub=np.pad(across[~equal], ((0, 0), (0, 2 * broken.shape[0]))),
        b_ub=np.zeros((~equal).sum()),
        A_eq=sparse.block_array([[vanishing, broken, -broken], [sums, None, None]]),
        b_eq=np.concatenate([np.zeros(broken.shape[0]), np.ones(len(counts))]),
        options={"primal_feasibility_tolerance": _BALANCED / 10},
    )
    if found.status != 0 or found.fun > _BALANCED:
        return None
    return [part.tolist() for part in np.split(found.x[:options].clip(0), np.cumsum(counts)[:-1])]
