"""A lower bound from any values of a program's variables, which owes nothing to the solver.

Multipliers of the wrong sign are set to 0, and the covectors are recomputed from the multipliers, so that
the linear rows hold. With h* the largest Hamiltonian at those covectors, no path of the family that lasts T
costs less than −θ_1·start − b·u − h*T. That is weak duality, up to the rounding of these few sums.
"""

import numpy as np

from .._geometry.polyhedra import Vector
from .newton import Kernel
from .program import Program
from .structure import ENERGY

_RETREAT = 5e-9


def certified(program: Program, method: Kernel, z: Vector, longest: float) -> float:
    """The scaled bound for paths that last `longest`, or no longer if they may stop early.

    `method` must hold the program's numbers.
    """
    structure = program.structure
    z = z.copy()
    z[structure.signed] = np.maximum(z[structure.signed], 0.0)
    rows, multipliers, entries = structure.normals
    first, last = structure.tilt_of(0), structure.tilt_of(len(structure.pieces))
    drops = np.bincount(rows, entries * z[multipliers], last - first).reshape(-1, structure.dimension)
    z[first:last] = -drops[::-1].cumsum(axis=0)[::-1].ravel()
    bound = _evaluated(program, method, z, longest)
    value = float(program.gains @ z[structure.capped])
    if program.goal.may_stop and value * (1 - 1e-3) < bound < value * (1 - _RETREAT):
        # Over a long time, rounding errors in h* count. Slightly smaller tilts have a negative h*.
        return max(bound, _evaluated(program, method, z * (1 - _RETREAT), longest))
    return bound


def _evaluated(program: Program, method: Kernel, z: Vector, longest: float) -> float:
    inequalities, tilts = method.values_at(z)
    return estimated(program, z, inequalities, longest) if program.structure.allows(tilts) else 0.0


def estimated(program: Program, z: Vector, inequalities: Vector, longest: float) -> float:
    """What the bound would be if the linear rows held already."""
    energy = float(z[ENERGY]) + program.structure.excess(inequalities)
    if program.goal.may_stop and energy < 0:
        energy = 0.0
    bound = float(program.gains @ z[program.structure.capped]) - energy * longest
    return bound if 0 < bound < np.inf else 0.0
