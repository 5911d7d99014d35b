"""Laws at many tilts at once."""

import math

import numpy as np
from numpy.typing import ArrayLike

from .._geometry.law import Law
from .._geometry.polyhedra import Vector


def evaluate(law: Law, tilt: ArrayLike) -> Vector:
    """Λ, Λ′ and Λ″ along the first axis; infinite at and beyond the law's limit."""
    tilts = np.asarray(tilt, dtype=float)
    found = np.full((3, *tilts.shape), math.inf)
    inside = tilts < law.tilt_limit
    if law.closed_form and inside.sum() > 1:
        import casadi as ca

        found[:, inside] = [part.full()[0] for part in law.closed_form(ca.DM(tilts[inside]).T)]
    elif inside.any():
        found[:, inside] = np.transpose([law.derivatives(one) for one in tilts[inside].tolist()])
    return found
