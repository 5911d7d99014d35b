"""The usual motion at a point: a mixture of a region's options that keeps the state in that region."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .path import Shares, usages, velocity
from .polyhedra import Vector
from .regions import Region


class Drift(NamedTuple):
    region: Region
    shares: Shares


def drift_among(regions: Sequence[Region], x: Vector, slack: float) -> Drift | None:
    """Try the `regions` around `x` from the largest, so that the state leaves a face that repels it."""
    for region in reversed(regions):
        if (shares := _staying(region, x, slack)) is not None:
            return Drift(region, shares)
    return None


def _staying(region: Region, x: Vector, slack: float) -> Shares | None:
    choices = region.hamiltonian
    options = [velocity(usages(((option,),), [[1.0]]), len(x)) for choice in choices for option in choice]
    normals, bounds, equal = region.shape.arrays
    near = equal | (normals @ x - bounds >= -slack)
    across = normals[near] @ np.array(options).reshape(-1, len(x)).T / (region.piece.pace.fastest or 1.0)
    equal = equal[near]
    counts = [len(choice) for choice in choices]
    if max(counts, default=1) == 1:
        speeds = across.sum(axis=1)
        return [[1.0]] * len(counts) if (np.where(equal, np.abs(speeds), speeds) <= 1e-12).all() else None

    from scipy.optimize import linprog

    sums = np.repeat(np.eye(len(counts)), counts, axis=1)
    found = linprog(
        np.zeros(len(options)),
        A_ub=across[~equal],
        b_ub=np.zeros((~equal).sum()),
        A_eq=np.vstack([across[equal], sums]),
        b_eq=np.concatenate([np.zeros(equal.sum()), np.ones(len(counts))]),
        options={"primal_feasibility_tolerance": 1e-10},
    )
    if found.status != 0:
        return None
    return [part.tolist() for part in np.split(found.x.clip(0), np.cumsum(counts)[:-1])]
