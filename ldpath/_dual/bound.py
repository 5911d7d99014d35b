"""A lower bound from any values of a program's variables, which owes nothing to the solver.

Multipliers of the wrong sign are set to 0, and the covectors are recomputed from them, so that the linear
rows hold. By weak duality, a path that spends the time t_p on piece p then costs at least

    − θ_1·start − b·u − Σ t_p H_p

In free time the t_p have no limit, so every H_p must be at most 0. Each is convex and 0 at 0, so shrinking
all the variables brings that about, unless the piece can rest for free. Then H_p is never negative, and the
solver leaves it just above 0. Only such a piece is charged for a limited time.
"""

import math
import sys
from typing import NamedTuple

import numpy as np

from .._geometry.polyhedra import Vector
from .blocks import ENERGY
from .newton import Iterate, Newton
from .program import Program
from .tolerances import CANCELLED, COARSE_LOSS, FINE, REST_LOSS, RETREAT

_INFINITESIMAL = 2.0**-100
"""At this multiple of any tilts, only the usual drift is left of a Hamiltonian."""


class Bound(NamedTuple):
    """No path of the family costs less than `value`, by these `variables`. All in the problem's units."""

    value: float
    variables: Vector


def certified(program: Program, method: Newton, z: Vector) -> Bound:
    """The bound from `z`. `method` must hold the program's numbers."""
    z = program.structure.balanced(z)
    value = float(program.gains @ z)
    hamiltonians = _hamiltonians(program, method, z, sys.float_info.epsilon / 2)
    energy = float(hamiltonians.max(initial=-math.inf))
    bound, share = _charged(program, value, energy, program.allowed), 1.0
    is_long = program.allowed > program.horizon
    if (
        0 < energy < math.inf
        and FINE * value < value - bound
        and (is_long or value - bound < COARSE_LOSS * value)
    ):
        smaller, smaller_share = _shrunk(program, method, z, value, hamiltonians)
        if smaller > bound:
            bound, share = smaller, smaller_share
    if not bound > 0:
        return Bound(0.0, np.zeros(len(z)))
    return Bound(bound * program.units.cost, z * share * program.variable_units)


def estimated(program: Program, iterate: Iterate, time: float) -> float:
    """About what `certified` would give for this `time`, at a fraction of the cost."""
    excess = program.structure.hamiltonians(iterate.inequalities).max(initial=-math.inf)
    return _charged(program, float(program.gains @ iterate.z), float(iterate.z[ENERGY] + excess), time)


def _charged(program: Program, value: float, energy: float, time: float) -> float:
    return value if program.goal.may_stop and energy <= 0 else value - energy * time


def _shrunk(program: Program, method: Newton, z: Vector, value: float, whole: Vector) -> tuple[float, float]:
    """A bound from a share of `z`, and that share. The Hamiltonians at `z` are `whole`."""
    half = _hamiltonians(program, method, z / 2, CANCELLED)
    crossing, staying = (whole > 0) & (half < 0), (whole > 0) & ~(half < 0)
    # A convex function lies under its chord, and so is negative where the chord is 0.
    share = 1 - RETREAT - float((whole[crossing] / (whole[crossing] - half[crossing])).max(initial=0.0)) / 2
    energy, time = float(whole[staying].max(initial=0.0)), program.allowed
    if not energy:
        return share * value, share
    if time > program.longest_rest and energy * program.longest_rest <= REST_LOSS * value:
        drifts = _hamiltonians(program, method, z * _INFINITESIMAL, CANCELLED)
        if (drifts[staying] >= 0).all():
            time = program.longest_rest
    return share * (value - energy * time), share


def _hamiltonians(program: Program, method: Newton, z: Vector, margin: float) -> Vector:
    """Each piece's H at `z`, raised by the share `margin` of its terms' sizes; NaN past a pole."""
    structure = program.structure
    tilts, cumulants = method.values_at(z)
    if len(structure.poles) and not (tilts[structure.pole_flows] < structure.poles).all():
        return np.full(len(structure.piece_rows), math.nan)
    terms = program.weights * cumulants
    return structure.hamiltonians(structure.by_row(terms + margin * np.abs(terms)))
