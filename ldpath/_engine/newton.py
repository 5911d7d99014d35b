"""A primal-dual interior-point method whose whole iteration is one CasADi function.

The programs are small and a search solves thousands, so the overhead of a general solver would dominate.
One step here is Mehrotra's predictor and corrector on the regularised, quasi-definite KKT system. Nothing
rests on its convergence: bounds and paths are both checked afterwards, and IPOPT takes over if it stalls.
"""

import math
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

import casadi as ca
import numpy as np

from .cache import SizedCache
from .expressions import Expressions, offsets
from .geometry import Vector
from .regions import POISSON, Law
from .structure import Shape

_TO_BOUNDARY = 0.995
_HALVINGS = 6


class Iterate(NamedTuple):
    """A point, with the multipliers of the inequalities and equalities, and the flows' values there."""

    z: Vector
    times: Vector
    points: Vector
    inequalities: Vector
    equalities: Vector
    tilts: Vector
    cumulants: Vector
    slopes: Vector


class Errors(NamedTuple):
    """How far an iterate is from optimal."""

    objective: float
    gap: float
    infeasibility: float
    stationarity: float


class _Bound:
    """A function tied to arrays for its inputs and outputs, so that a call converts nothing."""

    def __init__(self, function: ca.Function, inputs: list[Vector], outputs: list[Vector]) -> None:
        self._function = function
        self._buffer, self.run = function.buffer()
        for i, array in enumerate(inputs):
            self._buffer.set_arg(i, array.data)
        for i, array in enumerate(outputs):
            self._buffer.set_res(i, array.data)


class Kernel:
    """The iteration for one shape of program. Its buffers make it unfit for two threads at once.

    A `careful` one pivots, damps the system less, and shortens steps that lead far outside the constraints.
    """

    def __init__(self, shape: Shape, careful: bool) -> None:
        variables, rows, balances = shape.variables, shape.linear.rows, shape.balance.rows
        flows = len(shape.laws)
        form = Expressions(shape)
        self._parts = offsets([variables, rows, balances, rows])
        self._careful = careful
        self.size = 200 + self._parts[-1]
        z, multipliers = ca.MX.sym("z", variables), ca.MX.sym("multipliers", 2 * rows + balances)
        times, points, slacks = ca.vertsplit(multipliers, offsets([rows, balances, rows]))
        form.at(z)
        values = ca.vertcat(form.inequalities, form.equalities, form.tilts, form.cumulants, form.slopes)
        step = ca.Function(
            "step",
            [z, multipliers, form.numbers],
            [*_step(shape, form, careful, z, times, points, slacks), ca.densify(values)],
        )
        self._state, self._next = np.zeros((2, self._parts[-1]))
        self._numbers, self._errors, self._values = (
            np.zeros(form.numbers.numel()),
            np.zeros(4),
            np.zeros(values.numel()),
        )
        self._z, self._inequalities, self._tilts = np.zeros(variables), np.zeros(rows), np.zeros(flows)
        evaluate = ca.Function(
            "evaluate", [z, form.numbers], [ca.densify(form.inequalities), ca.densify(form.tilts)]
        )
        self._step = _Bound(
            step,
            [*np.split(self._state, [variables]), self._numbers],
            [self._next, self._errors, self._values],
        )
        self._evaluate = _Bound(evaluate, [self._z, self._numbers], [self._inequalities, self._tilts])
        self._outputs = offsets([rows, balances, flows, flows, flows])

    def load(self, numbers: Vector) -> None:
        self._numbers[:] = numbers

    def values_at(self, z: Vector) -> tuple[Vector, Vector]:
        """The inequalities and the flows' tilts at `z`."""
        self._z[:] = z
        self._evaluate.run()
        return self._inequalities.copy(), self._tilts.copy()

    def iterate(self, state: Vector) -> Iterator[Errors]:
        """Step from `state` (z, times, points, slacks) for as long as the caller listens."""
        self._state[:] = state
        self._step.run()
        while True:
            yield (errors := Errors(*self._errors.tolist()))
            before = self._state.copy() if self._careful else self._state
            self._state[:] = self._next
            self._step.run()
            for _ in range(_HALVINGS if self._careful else 0):
                # A cumulant with a sharp bend sends full steps back and forth across it, ever further out.
                if self._errors[2] <= max(errors.infeasibility, 0.02 * (1 + abs(errors.objective))):
                    break
                self._state[:] = (before + self._state) / 2
                self._step.run()

    def current(self) -> Iterate:
        """The iterate whose errors were yielded last."""
        state, values, a, b = self._state.copy(), self._values.copy(), self._parts, self._outputs
        return Iterate(
            *(state[a[i] : a[i + 1]] for i in range(3)), *(values[b[i] : b[i + 1]] for i in range(5))
        )


kernel = SizedCache(Kernel, lambda made: made.size, limit=150_000)


def _step(
    shape: Shape, form: Expressions, careful: bool, z: ca.MX, times: ca.MX, points: ca.MX, slacks: ca.MX
) -> list[ca.MX]:
    """The next state, and the errors of this one."""
    variables, rows, balances = z.numel(), times.numel(), points.numel()
    prepare, correct, advance = _vector_steps(rows)
    slacks, residual, diagonal = prepare(slacks, times, form.inequalities)
    constraints_t = ca.horzcat(form.jacobian_t(), form.balance_t)
    stationarity = form.gains - ca.mtimes(constraints_t, ca.vertcat(times, points))
    hessian = form.hessian(times)
    # Without pivoting, the product of the two dampings must exceed the rounding error in a squared row.
    damping = 1e-13 if careful else 1e-7
    lengths = ca.fmax(ca.densify(ca.sum1(constraints_t * constraints_t).T) / 2, 1)
    diagonal = ca.vertcat(
        damping + 1e-14 * ca.densify(ca.diag(hessian)),
        ca.vertcat(diagonal, ca.DM.zeros(balances)) - damping * lengths,
    )
    kkt = ca.blockcat(hessian, constraints_t, constraints_t.T, ca.MX(rows + balances, rows + balances))
    kkt += ca.diag(diagonal)
    solver = ca.Linsol("kkt", *(("qr", kkt.sparsity(), {"eps": 0.0}) if careful else ("ldl", kkt.sparsity())))

    def direction(middle: ca.MX) -> list[ca.MX]:
        right = ca.vertcat(stationarity, middle, -form.equalities)
        return list(ca.vertsplit(solver.solve(kkt, right), offsets([variables, rows, balances])))

    ups, downs = _trust(shape.laws, form.tilts)

    def room(dz: ca.MX) -> tuple[ca.MX, ca.MX]:
        change = ca.mtimes(form.jumps, dz)
        return change, ca.norm_inf(ca.fmax(change / ups, -change / downs))

    dz, dtimes, _ = direction(-form.inequalities)
    change, strain = room(dz)
    middle, target = correct(
        slacks, times, dtimes, residual, strain, form.by_row(form.curvatures * change * change)
    )
    dz, dtimes, dpoints = direction(middle)
    length, new_times, new_slacks = advance(slacks, times, dtimes, target, room(dz)[1])
    errors = [
        ca.dot(form.gains, z),
        ca.dot(slacks, times),
        ca.fmax(ca.mmax(form.inequalities), ca.norm_inf(form.equalities)),
        ca.norm_inf(stationarity / (1 + ca.fabs(form.gains))),
    ]
    return [
        ca.vertcat(z + length * dz, new_times, points + length * dpoints, new_slacks),
        ca.vertcat(*errors),
    ]


def _trust(laws: tuple[Law, ...], tilts: ca.MX) -> tuple[ca.MX, ca.MX]:
    """How far each flow's tilt may rise and fall in one step, before its quadratic model is worthless."""
    below = ca.fmax(-tilts, 0)
    if all(law is POISSON for law in laws):
        return 2 + below, 10 + below
    moments = [law.moments for law in laws]
    units = ca.DM(
        [(abs(mean) + math.sqrt(variance)) / variance if variance else 1e30 for mean, variance in moments]
    )
    growth = ca.DM([float(law is not POISSON) for law in laws])
    limits = ca.DM([min(law.tilt_limit, 1e60) for law in laws])
    ups = ca.fmin(units + below + growth * ca.fmax(tilts, 0), 0.7 * (limits - tilts))
    return ups, 2 * units + ca.fabs(tilts)


@lru_cache(maxsize=1024)
def _vector_steps(rows: int) -> tuple[ca.Function, ca.Function, ca.Function]:
    """The parts of a step that depend on the number of inequalities alone, so that shapes share them."""
    slacks, times, dtimes, values, target, bend = (ca.MX.sym(name, rows) for name in "stdvcb")
    strain = ca.MX.sym("strain")

    widened = ca.fmax(slacks, -values)
    prepare = ca.Function("prepare", [slacks, times, values], [widened, values + widened, -widened / times])

    def longest(dslacks: ca.MX, keep: float) -> ca.MX:
        return 1 / ca.fmax(ca.fmax(ca.mmax(ca.fmax(-dslacks / slacks, -dtimes / times)) / keep, strain), 1)

    dslacks = -slacks - slacks * dtimes / times
    length = longest(dslacks, 1.0)
    gap = ca.dot(slacks, times)
    centring = ca.fmax((ca.dot(slacks + length * dslacks, times + length * dtimes) / gap) ** 3, 1e-4)
    wanted = slacks * times - centring * gap / rows + length * dslacks * dtimes
    middle = wanted / times - values - 0.5 * length * bend
    correct = ca.Function("correct", [slacks, times, dtimes, values, strain, bend], [middle, wanted])

    dslacks = -(target + slacks * dtimes) / times
    length = longest(dslacks, _TO_BOUNDARY)
    outputs = [length, times + length * dtimes, slacks + length * dslacks]
    return prepare, correct, ca.Function("advance", [slacks, times, dtimes, target, strain], outputs)
