"""One step of the interior-point method, as CasADi expressions.

It is the predictor and corrector of Mehrotra (1992). The Newton system is damped so that it is
quasi-definite, and such a matrix can be factored in any order without pivoting (Vanderbei, 1995).
"""

from typing import NamedTuple

import casadi as ca

from . import tolerances as tol
from .expressions import Expressions
from .structure import ProgramShape
from .symbols import Matrix, identity, stacked
from .trust import trust_region


class Unknowns(NamedTuple):
    """The variables, the multipliers of the inequalities and of the equalities, and the slacks."""

    z: Matrix
    times: Matrix
    points: Matrix
    slacks: Matrix


def step(
    shape: ProgramShape, form: Expressions, point: Unknowns, careful: bool
) -> tuple[Unknowns, list[Matrix]]:
    """The next point, and the errors of this one."""
    z, times, points, slacks = point
    sizes = [shape.variables, shape.linear.rows, shape.balance.rows]
    slacks = slacks.at_least(-form.inequalities)
    jacobian = form.jacobian()
    jacobian_t = jacobian.transposed()
    stationarity = form.gains - jacobian_t.times(stacked(times, points))
    system = _system(form, jacobian, jacobian_t, times, slacks, careful)
    pattern = system.sparsity()
    solver = ca.Linsol("newton", *(("qr", pattern, {"eps": 0.0}) if careful else ("ldl", pattern)))
    rises, falls = trust_region(shape.laws, form)
    imbalance = -form.equalities

    def direction(excess: Matrix) -> list[Matrix]:
        return Matrix(solver.solve(system, stacked(stationarity, excess, imbalance).mx)).split(sizes)

    def longest(dtilts: Matrix, dtimes: Matrix, dslacks: Matrix, reach: float) -> Matrix:
        """The share of a step that keeps the tilts in the trust region, and the slacks and times positive."""
        beyond_trust = (dtilts / rises).at_least(-dtilts / falls).size()
        beyond_zero = (-dslacks / slacks).at_least(-dtimes / times).largest()
        return 1 / (beyond_zero / reach).at_least(beyond_trust).at_least(1)

    # The predictor aims at a gap of 0. How far it gets decides how much of the gap to keep.
    dz, dtimes, _ = direction(-form.inequalities)
    dtilts, dslacks = form.jumps.times(dz), -slacks - slacks * dtimes / times
    length, gap = longest(dtilts, dtimes, dslacks, 1.0), slacks.dot(times)
    left = (slacks + length * dslacks).dot(times + length * dtimes) / gap
    centring = (left * left * left).at_least(tol.LEAST_CENTRING)

    # The corrector allows for the second-order terms along the predictor, of the products and the cumulants.
    surplus = slacks * times - centring * gap / shape.linear.rows + length * dslacks * dtimes
    bend = form.gather.times(form.curvatures * dtilts * dtilts)
    dz, dtimes, dpoints = direction(surplus / times - (form.inequalities + slacks) - 0.5 * length * bend)
    dslacks = -(surplus + slacks * dtimes) / times
    length = longest(form.jumps.times(dz), dtimes, dslacks, tol.TO_BOUNDARY)

    errors = [
        form.gains.dot(z),
        gap,
        form.inequalities.largest().at_least(form.equalities.size()),
        (stationarity * form.importance).size(),
    ]
    moved = z + length * dz, times + length * dtimes, points + length * dpoints, slacks + length * dslacks
    return Unknowns(*moved), errors


def _system(
    form: Expressions, jacobian: Matrix, jacobian_t: Matrix, times: Matrix, slacks: Matrix, careful: bool
) -> ca.MX:
    """[[Hessian, Jᵀ], [J, −slack/time]], with its diagonal moved away from 0.

    Each row is damped by its own time and length. A damping of one size for all would freeze the potentials
    of a local chain's rare states, and loosen the rows on which a path spends very long.
    """
    damping = tol.CAREFUL_DAMPING if careful else tol.QUICK_DAMPING
    rows, variables = jacobian.mx.size()
    equalities = rows - times.mx.size1()
    squared_lengths = ((jacobian * jacobian).times(Matrix(ca.MX.ones(variables))) / 2).at_least(1)
    row_weights = stacked(times, Matrix(ca.MX.ones(equalities)))
    column_weights = (jacobian_t * jacobian_t).times(row_weights / squared_lengths).at_least(tol.LEAST_WEIGHT)
    hessian = form.hessian(times)
    upper = (
        hessian + hessian * identity(variables, tol.CURVATURE_DAMPING) + (damping * column_weights).diagonal()
    )
    lower = -(stacked(slacks, Matrix(ca.MX.zeros(equalities))) + damping * squared_lengths) / row_weights
    return ca.blockcat(upper.mx, jacobian_t.mx, jacobian.mx, lower.diagonal().mx)
