"""The proof that a family has no path at all: a direction in which its dual objective grows for ever.

Far along a direction only the extreme slopes of each cumulant matter, so this is a linear program.
"""

import math

import numpy as np

from .program import Program
from .structure import ENERGY, Pattern


def is_impossible(program: Program) -> bool:
    from scipy import sparse
    from scipy.optimize import linprog

    structure, goal = program.structure, program.goal
    shape, flows = structure.shape, len(structure.flow_rows)

    def matrix(pattern: Pattern, values: np.ndarray) -> sparse.csr_array:
        return sparse.csr_array(
            (values, pattern.columns, pattern.starts), shape=(pattern.rows, shape.variables)
        )

    limit = goal.time or goal.deadline
    gains = np.zeros(shape.variables)
    gains[structure.capped] = program.gains
    gains[ENERGY] = -(limit or 0.0) / program.time_unit
    jumps = matrix(shape.jumps, structure.jumps * program.tilt_unit)
    gather = sparse.csr_array(
        (np.ones(flows), (structure.flow_rows, np.arange(flows))), (shape.linear.rows, flows)
    )
    blocks = [[matrix(shape.linear, structure.linear), gather]]
    for side, sign in enumerate((-1.0, 1.0)):
        # Each flow has a variable that lies above slope × tilt. An infinite slope fixes the tilt's sign.
        slopes = np.array([law.slopes[side] for law in shape.laws])
        finite = np.isfinite(slopes)
        scales = np.where(finite, slopes * program.weights, sign)
        blocks.append([sparse.diags_array(scales) @ jumps, sparse.diags_array(-1.0 * finite)])
    inequalities = sparse.block_array(blocks)
    balance = sparse.hstack(
        [matrix(shape.balance, structure.balance), sparse.csr_array((shape.balance.rows, flows))]
    )
    bounds = [(-1.0, 1.0)] * shape.variables + [(-math.inf, math.inf)] * flows
    if limit is None:
        bounds[ENERGY] = (0.0, 0.0)
    found = linprog(
        np.concatenate([-gains, np.zeros(flows)]),
        A_ub=inequalities,
        b_ub=np.zeros(inequalities.shape[0]),
        A_eq=balance,
        b_eq=np.zeros(shape.balance.rows),
        bounds=bounds,
        options={"primal_feasibility_tolerance": 1e-10, "dual_feasibility_tolerance": 1e-10},
    )
    return bool(found.status == 0 and -found.fun > 1e-9)
