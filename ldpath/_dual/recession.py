"""The proof that a family has no path at all: a direction in which its dual objective grows for ever.

Far along a direction only the extreme rates of each stream matter, so a linear program can look for one. What
it finds is only a proposal. `proves_impossible` checks it by plain sums, in which units cancel.
"""

import math

import numpy as np

from .._base import clock
from .._geometry.polyhedra import Vector
from .blocks import ENERGY
from .program import Program
from .sparse import Entries
from .tolerances import CANCELLED, LINEAR_PROGRAM, WITNESS_MARGIN


def is_impossible(program: Program) -> bool:
    """Whether there is a checked witness that the family has no path."""
    return witness(program) is not None


def witness(program: Program, time: float | None = None) -> Vector | None:
    """Variables, in the problem's units, of which every multiple gives a bound as many times as high.

    They show that no path fits into the scaled `time`, by default the goal's. None if none are found.
    """
    time = program.allowed if time is None else time
    for margin in (0.0, WITNESS_MARGIN):
        direction = _proposal(program, time, margin)
        if direction is None:
            break
        if proves_impossible(program, direction, time):
            return program.structure.balanced(direction) * program.variable_units
    return None


def proves_impossible(program: Program, direction: Vector, time: float) -> bool:
    """Whether the way to go along `direction` is longer than the extreme rates can cover in `time`."""
    structure, flows = program.structure, len(program.weights)
    z = structure.balanced(direction)
    # Each sum is set beside the sum of the sizes of its terms, to tell a 0 from a small number.
    sizes = np.abs(z)
    reactions = structure.reactions.sizes().times(sizes, structure.shape.balance.rows)
    sizes[structure.covectors] = structure.from_the_end(reactions)
    tilts = structure.jumps.times(z, flows)
    tilts[np.abs(tilts) <= CANCELLED * structure.jumps.sizes().times(sizes, flows)] = 0.0

    least, greatest = _extreme_rates(program)
    terms = np.where(tilts > 0, greatest, np.where(tilts < 0, least, 0.0)) * tilts
    if not np.isfinite(terms).all():  # a stream with no largest rate can go any distance
        return False
    slowest, fastest = (
        float(structure.hamiltonians(structure.by_row(terms + margin * np.abs(terms))).max(initial=-math.inf))
        for margin in (-CANCELLED, CANCELLED)
    )
    covered = 0.0 if program.goal.may_stop and slowest <= 0 else fastest * time
    return float(program.gains @ z) - covered > CANCELLED * float(np.abs(program.gains) @ sizes)


def _extreme_rates(program: Program) -> Vector:
    """The least and the greatest rate of each flow, in the program's units."""
    slopes = np.array([law.slopes for law in program.structure.shape.laws]).reshape(-1, 2)
    return slopes.T * program.weights * program.units.tilt


def _proposal(program: Program, time: float, margin: float) -> Vector | None:
    """The best direction in the unit cube, for extreme rates that are wider by the share `margin`.

    Each flow has one more variable, which lies above rate × tilt.
    """
    with clock.paused():
        from scipy import sparse
        from scipy.optimize import linprog

    structure, shape, flows = program.structure, program.structure.shape, len(program.weights)

    def matrix(entries: Entries, rows: int, columns: int = shape.variables) -> sparse.csr_array:
        return sparse.csr_array((entries.values, (entries.rows, entries.columns)), shape=(rows, columns))

    jumps = matrix(structure.jumps, flows)
    lengths = np.zeros(flows)
    np.maximum.at(lengths, structure.jumps.rows, np.abs(structure.jumps.values))
    lengths[lengths == 0] = 1.0
    speeds = _extreme_rates(program) * lengths
    speeds *= 1 + margin * np.sign(speeds) * [[-1], [1]]
    unit = float(np.abs(speeds[np.isfinite(speeds)]).max(initial=0.0)) or 1.0

    gather = matrix(Entries(structure.flow_rows, np.arange(flows), np.ones(flows)), shape.linear.rows, flows)
    kept = np.r_[structure.hamiltonian_rows, structure.sign_rows]
    blocks = [[matrix(structure.linear, shape.linear.rows)[kept], gather[kept]]]
    for own, sign in zip(speeds, (-1.0, 1.0), strict=True):
        finite = np.isfinite(own)  # an infinite rate fixes the sign of the tilt
        scales = np.where(finite, own / unit, sign) / lengths
        blocks.append([sparse.diags_array(scales) @ jumps, sparse.diags_array(-1.0 * finite)])
    inequalities = sparse.block_array(blocks)

    gains = np.concatenate([program.gains, np.zeros(flows)])
    bounds = np.full((len(gains), 2), (-math.inf, math.inf))
    bounds[: shape.variables][structure.lengths > 0] = (-1.0, 1.0)
    bounds[shape.variables :][np.isinf(speeds).all(axis=0)] = 0.0
    if time < math.inf:
        gains[ENERGY] = -min(time * unit, 1 / CANCELLED)
    else:
        bounds[ENERGY] = 0.0
    found = linprog(
        -gains,
        A_ub=inequalities,
        b_ub=np.zeros(inequalities.shape[0]),
        A_eq=matrix(structure.balance, shape.balance.rows, len(gains)),
        b_eq=np.zeros(shape.balance.rows),
        bounds=bounds,
        options={
            "primal_feasibility_tolerance": LINEAR_PROGRAM,
            "dual_feasibility_tolerance": LINEAR_PROGRAM,
            "time_limit": max(clock.remaining(), 0.0),
        },
    )
    if found.status != 0 or found.fun >= 0:
        return None
    direction = found.x[: shape.variables]
    return np.where(np.abs(direction) > CANCELLED, direction, 0.0)
