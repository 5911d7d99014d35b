"""A primal-dual interior-point method whose whole iteration is one CasADi function.

The programs are small and a search solves thousands, so the overhead of a general solver would dominate.
Nothing rests on this one's convergence: bounds and paths are both checked afterwards, and IPOPT takes over
if it stalls.
"""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import casadi as ca
import numpy as np
from cachetools import LRUCache, cached

from .._geometry.polyhedra import Vector
from .callbacks import raise_kept
from .expressions import Expressions
from .step import Unknowns, step
from .structure import ProgramShape
from .symbols import function, offsets, symbol
from .tolerances import CACHED_METHODS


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

    def copy(self) -> "Iterate":
        return Iterate(*[part.copy() for part in self])


class Errors(NamedTuple):
    """How far an iterate is from optimal."""

    objective: float
    gap: float
    infeasibility: float
    stationarity: float


class _Buffered:
    """A function tied to arrays for its inputs and outputs, so that a call converts nothing."""

    def __init__(self, made: ca.Function, inputs: list[Vector], outputs: list[Vector]) -> None:
        self._function = made
        self._buffer, self._run = made.buffer()
        for i, array in enumerate(inputs):
            self._buffer.set_arg(i, array.data)
        for i, array in enumerate(outputs):
            self._buffer.set_res(i, array.data)

    def run(self) -> None:
        self._run()
        raise_kept()


def _array(sizes: list[int]) -> tuple[Vector, list[Vector]]:
    """Zeros, and views of their parts."""
    whole = np.zeros(sum(sizes))
    return whole, [whole[a:b] for a, b in pairwise(offsets(sizes))]


class Newton:
    """The iteration for one shape of program. Its buffers make it unfit for two threads at once.

    A `careful` one factors the system by QR, which is slower but needs far less damping.
    """

    def __init__(self, shape: ProgramShape, careful: bool) -> None:
        variables, rows, balances = shape.variables, shape.linear.rows, shape.balance.rows
        flows = len(shape.laws)
        form = Expressions(shape)
        state = Unknowns(form.z, symbol(rows), symbol(balances), symbol(rows))
        following, errors = step(shape, form, state, careful)
        values = [form.inequalities, form.equalities, form.tilts, form.cumulants, form.slopes]
        self._laws = shape.laws  # their callbacks must outlive the functions that call them
        self._state, self._parts = _array([variables, rows, balances, rows])
        self._next, next_parts = _array([variables, rows, balances, rows])
        self._numbers, numbers = _array([part.mx.nnz() for part in form.numbers])
        self._errors, error_parts = _array([1] * len(errors))
        _, self._values = _array([rows, balances, flows, flows, flows])
        _, (self._z, *self._evaluated) = _array([variables, flows, flows])
        self.current = Iterate(*self._parts[:3], *self._values)
        """The iterate whose errors were yielded last. The next step overwrites it."""
        self.size = 200 + len(self._state)
        self._step = _Buffered(
            function("step", [*state, *form.numbers], [*following, *errors, *values]),
            self._parts + numbers,
            next_parts + error_parts + self._values,
        )
        evaluate = function("evaluate", [form.z, form.jumps], [form.tilts, form.cumulants])
        self._evaluate = _Buffered(
            evaluate, [self._z, numbers[form.numbers.index(form.jumps)]], self._evaluated
        )

    def load(self, numbers: Vector) -> None:
        self._numbers[:] = numbers

    def values_at(self, z: Vector) -> list[Vector]:
        """The flows' tilts and cumulants at `z`. The next call overwrites them."""
        self._z[:] = z
        self._evaluate.run()
        return self._evaluated

    def iterate(self, state: Vector) -> Iterator[Errors]:
        """Step from `state` (z, times, points, slacks) for as long as the caller listens."""
        self._state[:] = state
        while True:
            self._step.run()
            yield Errors(*self._errors.tolist())
            self._state[:] = self._next


@cached(LRUCache(CACHED_METHODS, lambda made: made.size))
def newton_for(shape: ProgramShape, careful: bool) -> Newton:
    return Newton(shape, careful)
