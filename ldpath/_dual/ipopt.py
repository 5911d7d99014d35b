"""IPOPT, for the rare program on which the quicker method stalls."""

import time

import casadi as ca
import numpy as np

from .._geometry.polyhedra import Vector
from .callbacks import raise_kept
from .expressions import Expressions
from .structure import Shape
from .symbols import Matrix, stacked

_OPTIONS = {
    "print_time": False,
    "show_eval_warnings": False,
    "calc_lam_p": False,
    "no_nlp_grad": True,
    "ipopt.print_level": 0,
    "ipopt.sb": "yes",
    "ipopt.tol": 1e-11,
    "ipopt.max_iter": 300,
    # Otherwise a stray ipopt.opt in the working folder is obeyed, and constraints are loosened.
    "ipopt.option_file_name": "",
    "ipopt.bound_relax_factor": 0.0,
}


def solve_with_ipopt(shape: Shape, numbers: Vector, stop_at: float) -> Vector | None:
    """The solution as a state of the `Kernel`, which then judges it; None if IPOPT reports a failure."""
    seconds = min(stop_at - time.monotonic(), 10.0)
    if seconds <= 0:
        return None
    form = Expressions(shape)
    z = form.z.mx
    parameters = ca.vcat([part.spread(ca.Sparsity.dense(part.mx.nnz())).mx for part in form.numbers])
    rows, balances = shape.linear.rows, shape.balance.rows
    constraints = stacked(form.inequalities, form.equalities).dense().mx
    if (limits := np.array([law.tilt_limit for law in shape.laws])).min(initial=np.inf) < np.inf:
        # Beyond a pole a formula is finite again. IPOPT shortens a step that gives no number.
        constraints += ca.if_else(ca.mmax(form.tilts.mx - limits.clip(max=1e300)) < 0, 0, np.nan)
    weight, multipliers = ca.MX.sym("weight"), ca.MX.sym("multipliers", rows + balances)
    jacobian = form.jacobian_t().mx.T
    hessian = ca.triu(form.hessian(Matrix(multipliers[:rows])).mx)
    # A law carries its own derivatives, since it may be a Python function.
    options = _OPTIONS | {
        "jac_g": ca.Function("jac_g", [z, parameters], [constraints, jacobian]),
        "hess_lag": ca.Function("hess_lag", [z, parameters, weight, multipliers], [hessian]),
        "ipopt.max_wall_time": seconds,
    }
    program = {"x": z, "p": parameters, "f": -ca.dot(form.gains.mx, z), "g": constraints}
    solver = ca.nlpsol("dual", "ipopt", program, options)
    found = solver(x0=0, p=numbers, lbg=[-ca.inf] * rows + [0.0] * balances, ubg=0)
    raise_kept()
    status = solver.stats()["return_status"]
    if status == "NonIpopt_Exception_Thrown":
        # This is how IPOPT reports Ctrl-C, which it swallows.
        raise KeyboardInterrupt
    if status not in ("Solve_Succeeded", "Solved_To_Acceptable_Level"):
        return None
    variables, values, multiples = (found[name].full().ravel() for name in ("x", "g", "lam_g"))
    multiples[:rows] = np.maximum(multiples[:rows], 1e-20)
    return np.concatenate([variables, multiples, np.maximum(-values[:rows], 1e-20)])
