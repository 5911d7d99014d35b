"""IPOPT (Wächter and Biegler, 2006) on the program of `formulation`, for when our own method stalls."""

import casadi as ca
import numpy as np

from .._base import clock
from .._geometry.polyhedra import Vector
from .callbacks import raise_kept
from .formulation import Dual
from .program import Program
from .tolerances import IPOPT_ITERATIONS, IPOPT_TOLERANCE, PRECISE_FALLBACK

_OPTIONS = {
    "print_time": False,
    "show_eval_warnings": False,
    "ipopt.print_level": 0,
    "ipopt.sb": "yes",
    "ipopt.tol": IPOPT_TOLERANCE,
    "ipopt.max_iter": IPOPT_ITERATIONS,
    # Otherwise a stray ipopt.opt in the working folder is obeyed, and constraints are loosened.
    "ipopt.option_file_name": "",
    "ipopt.bound_relax_factor": 0.0,
}
_POSITIVE = 1e-20
"""Stands for a slack or a multiplier of 0, by which the interior-point method would divide."""


def posed(program: Program, cap: float) -> tuple[ca.MX, ca.MX, ca.MX, ca.MX]:
    """z, the objective, the inequalities and the equalities of the formulation, in the program's units."""
    units = program.units
    dual = Dual(program.family, program.goal, program.horizon * units.time)
    objective = dual.objective / units.cost
    inequalities = [
        objective / cap - 1,
        ca.vcat(dual.hamiltonians) / (units.cost / units.time),
        ca.vcat(dual.poles) / units.tilt,
        -ca.vcat(dual.signed) / ca.DM(program.variable_units[program.structure.signed]),
    ]
    parts = [objective, ca.vcat(inequalities), ca.vcat(dual.balances) / units.tilt]
    z = ca.MX.sym("z", len(dual.variables))
    objective, rows, balances = ca.Function("dual", [ca.vcat(dual.variables)], parts)(
        z * ca.DM(program.variable_units)
    )
    return z, objective, rows, balances


def solve_with_ipopt(program: Program, cap: float) -> Vector | None:
    """The solution as a state of `Newton`, which then judges it; None if IPOPT reports a failure."""
    z, objective, inequalities, equalities = posed(program, cap)
    if (seconds := min(clock.remaining(), PRECISE_FALLBACK)) <= 0:
        return None
    rows, balances = inequalities.numel(), equalities.numel()
    nonlinear = {"x": z, "f": -objective, "g": ca.densify(ca.vertcat(inequalities, equalities))}
    solver = ca.nlpsol("dual", "ipopt", nonlinear, _OPTIONS | {"ipopt.max_wall_time": seconds})
    found = solver(x0=0, lbg=[-ca.inf] * rows + [0.0] * balances, ubg=0)
    raise_kept()
    status = solver.stats()["return_status"]
    if status == "NonIpopt_Exception_Thrown":
        # This is how IPOPT reports Ctrl-C, which it swallows.
        raise KeyboardInterrupt
    if status not in ("Solve_Succeeded", "Solved_To_Acceptable_Level"):
        return None
    variables, values, multipliers = (found[name].full().ravel() for name in ("x", "g", "lam_g"))
    multipliers[:rows] = np.maximum(multipliers[:rows], _POSITIVE)
    return np.concatenate([variables, multipliers, np.maximum(-values[:rows], _POSITIVE)])
