"""One step of the interior-point method, as CasADi expressions.

It is Mehrotra's predictor and corrector on the regularised, quasi-definite KKT system.
"""

import math
from typing import NamedTuple

import casadi as ca

from .._geometry.regions import POISSON, STEADY, Law
from .expressions import Expressions
from .structure import Shape
from .symbols import Matrix, constants, stacked

_TO_BOUNDARY = 0.995


class State(NamedTuple):
    z: Matrix
    times: Matrix
    points: Matrix
    slacks: Matrix


def step(shape: Shape, form: Expressions, state: State, careful: bool) -> tuple[State, list[Matrix]]:
    """The next state, and the errors of this one."""
    z, times, points, slacks = state
    sizes = [shape.variables, shape.linear.rows, shape.balance.rows]
    slacks = slacks.at_least(-form.inequalities)
    constraints_t = form.jacobian_t()
    stationarity = form.gains - constraints_t @ stacked(times, points)
    kkt = _system(form.hessian(times), constraints_t, slacks / times, careful)
    pattern = kkt.sparsity()
    solver = ca.Linsol("kkt", *(("qr", pattern, {"eps": 0.0}) if careful else ("ldl", pattern)))
    ups, downs = _trust(shape.laws, form.tilts)

    def direction(middle: Matrix) -> list[Matrix]:
        return Matrix(solver.solve(kkt, stacked(stationarity, middle, -form.equalities).mx)).split(sizes)

    def longest(change: Matrix, dtimes: Matrix, dslacks: Matrix, keep: float) -> Matrix:
        strain = (change / ups).at_least(-change / downs).size()
        closing = (-dslacks / slacks).at_least(-dtimes / times).largest()
        return 1 / (closing / keep).at_least(strain).at_least(1)

    dz, dtimes, _ = direction(-form.inequalities)
    change, dslacks = form.jumps @ dz, -slacks - slacks * dtimes / times
    length, gap = longest(change, dtimes, dslacks, 1.0), slacks.dot(times)
    left = (slacks + length * dslacks).dot(times + length * dtimes) / gap
    centring = (left * left * left).at_least(1e-4)
    target = slacks * times - centring * gap / shape.linear.rows + length * dslacks * dtimes
    bend = form.by_row(form.curvatures * change * change)

    dz, dtimes, dpoints = direction(target / times - (form.inequalities + slacks) - 0.5 * length * bend)
    dslacks = -(target + slacks * dtimes) / times
    length = longest(form.jumps @ dz, dtimes, dslacks, _TO_BOUNDARY)
    errors = [
        form.gains.dot(z),
        gap,
        form.inequalities.largest().at_least(form.equalities.size()),
        (stationarity / (1 + abs(form.gains))).size(),
    ]
    moved = z + length * dz, times + length * dtimes, points + length * dpoints, slacks + length * dslacks
    return State(*moved), errors


def _system(hessian: Matrix, constraints_t: Matrix, softness: Matrix, careful: bool) -> ca.MX:
    """The KKT matrix. An inequality's `softness` is its slack over its multiplier."""
    # Without pivoting, the product of the two dampings must exceed the rounding error in a squared row.
    damping = 1e-13 if careful else 1e-7
    variables, count = constraints_t.mx.size()
    constraints = constraints_t.transposed()
    lengths = ((constraints * constraints) @ Matrix(ca.MX.ones(variables)) / 2).dense().at_least(1)
    upper = damping + 1e-14 * Matrix(ca.diag(hessian.mx)).dense()
    lower = -stacked(softness, Matrix(ca.MX.zeros(count - softness.mx.size1()))) - damping * lengths
    hessian += upper.spread(ca.Sparsity.diag(variables))
    return ca.blockcat(hessian.mx, constraints_t.mx, constraints.mx, lower.spread(ca.Sparsity.diag(count)).mx)


def _trust(laws: tuple[Law, ...], tilts: Matrix) -> tuple[Matrix, Matrix]:
    """How far each flow's tilt may rise and fall in one step, before its quadratic model is worthless."""
    below, kinds = (-tilts).at_least(0), set(laws)
    if kinds <= {POISSON}:
        return 2 + below, 10 + below
    unit = {law: _unit(law) for law in kinds}
    units = constants([unit[law] for law in laws])
    ups = units + below
    if not kinds <= {POISSON, STEADY}:
        growth = constants([float(law is not POISSON) for law in laws])
        limits = constants([min(law.tilt_limit, 1e60) for law in laws])
        ups = (ups + growth * tilts.at_least(0)).at_most(0.7 * (limits - tilts))
    return ups, 2 * units + abs(tilts)


def _unit(law: Law) -> float:
    mean, variance = law.moments
    return (abs(mean) + math.sqrt(variance)) / variance if variance else 1e30
