"""Solves a family's dual program: by a quick method, then by a careful one, then by IPOPT.

Free time is posed as a distant deadline, which is moved further off while it binds. The bound is then the
one for a far longer time still; unless a rest is free, h* ≤ 0 and it holds for all times.
"""

import math
import threading
import time
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from .._geometry.polyhedra import Vector
from .bound import certified, estimated
from .newton import Errors, Iterate, Kernel, kernel
from .program import HORIZON, Program
from .solution import Solution
from .structure import ENERGY

NOTHING = 1e-12
"""Costs below this, in a program's unit, cannot be told from 0."""

_FINE = 1e-10
"""The relative duality gap of a path."""
_COARSE = 1e-6
"""That of a relaxation which will be branched on in any case."""
_SLOWINGS = 3
_ITERATIONS = 60
_CAREFUL_STEP = 1e-7
"""Seconds for a step of the careful method, over the square of the state's size. A step cannot be stopped,
and half a run gives nothing, so the method is tried only if there is time for a whole run."""

_solving = threading.Lock()
"""Kernels have buffers, and CasADi's expressions may not be built from two threads."""


def solve_dual(
    program: Program, cutoff: float = math.inf, *, precise: bool = True, stop_at: float = math.inf
) -> Solution:
    """Stop early if the bound reaches `cutoff`, or the monotonic clock `stop_at`.

    Unless it is to be `precise`, a program that clearly stays under the cutoff is solved coarsely.
    """
    earlier = None
    with _solving:
        for _ in range(_SLOWINGS + 1):
            attempt = _Attempt(program, cutoff / program.cost_unit, precise, stop_at)
            solution = attempt.solve()
            if earlier and not solution.solved and solution.bound < cutoff:
                return replace(earlier, bound=max(earlier.bound, solution.bound))
            if not attempt.binds:
                break
            earlier = solution = replace(solution, hurried=True)
            # Near a load of 1, tilts shrink as times grow.
            tilt = float(np.abs(solution.iterate.z[program.structure.capped[1:]]).max(initial=0.0))
            program = program.slower(HORIZON, min(max(tilt, 1 / HORIZON), 1.0))
    return solution


def bound_from(program: Program, z: Vector) -> float:
    """The bound that the variables of an earlier program of the same shape give for this one."""
    with _solving:
        method = kernel(program.structure.shape, False)
        method.load(program.numbers(1.0, 1.0))
        return certified(program, method, z, program.longest) * program.cost_unit


class _Attempt:
    """A program with one horizon, in scaled units."""

    def __init__(self, program: Program, cutoff: float, precise: bool, stop_at: float) -> None:
        horizon = program.horizon
        self._program, self._horizon, self._longest = program, horizon, program.longest
        self._cutoff, self._precise, self._stop_at = cutoff, precise, stop_at
        generous = 1e6 * (
            np.abs(program.gains).max(initial=1.0) + (0.0 if program.goal.may_stop else horizon)
        )
        self._cap = 1 + 4 * cutoff if cutoff < math.inf else float(generous)
        self._numbers = program.numbers(horizon, self._cap)
        self.binds = False
        """Whether the horizon is shorter than the goal allows, and turned out to be too short."""

    def solve(self) -> Solution:
        found: list[Solution] = []
        for careful, state in self._starts():
            solution, final = self._iterate(kernel(self._program.structure.shape, careful), state)
            if final:
                return solution
            found.append(solution)
        return replace(max(found, key=lambda one: one.solved), bound=max(one.bound for one in found))

    def _starts(self) -> Iterator[tuple[bool, Vector]]:
        shape = self._program.structure.shape
        rows = shape.linear.rows
        state = np.zeros(shape.variables + shape.balance.rows + 2 * rows)
        times, slacks = state[shape.variables : shape.variables + rows], state[-rows:]
        times[:] = slacks[:] = 1.0
        # The multiplier of u ≥ 0 is the distance to that wall, which may be far.
        walls = np.flatnonzero(far := np.abs(self._numbers[self._program.structure.signed]) > 10)
        if len(walls):
            places = rows - self._program.goal.may_stop - len(far) + walls
            times[places] = np.abs(self._numbers[self._program.structure.signed[walls]])
            slacks[places] = 1 / times[places]
        if self._program.goal.may_stop:
            times[-1], slacks[-1] = self._horizon, 1 / self._horizon
        yield False, state
        if self._stop_at - time.monotonic() > _ITERATIONS * _CAREFUL_STEP * len(state) ** 2:
            from .ipopt import solve_with_ipopt

            yield True, state
            if (solved := solve_with_ipopt(shape, self._numbers, self._stop_at)) is not None:
                yield True, solved

    def _iterate(self, method: Kernel, state: Vector) -> tuple[Solution, bool]:
        """The best iterate, and whether there is no point in trying again."""
        program, enough = self._program, min(self._cutoff, self._cap / 2)
        best, least, improved = None, math.inf, 0
        speed = max(float(program.weights.max(initial=0.0)) * program.tilt_unit / 10, 1.0)
        method.load(self._numbers)
        for count, errors in enumerate(method.iterate(state)):
            objective, gap, infeasibility, stationarity = errors
            if best and (count == _ITERATIONS or not math.isfinite(gap + infeasibility + stationarity)):
                break
            if objective >= enough:
                now = method.current()
                promising = estimated(program, now.z, now.inequalities, self._longest) >= enough
                if (
                    promising
                    and (solution := self._solution(method, now, False)).bound >= enough * program.cost_unit
                ):
                    return replace(solution, capped=enough < self._cutoff), True
            error = _error(errors, speed)
            if not best or error < min(least, 10 * _COARSE):
                best, least, improved = method.current(), error, count
            if least < 30 * _FINE and count > improved + 3:
                break
            coarse = not self._precise and objective + gap < self._cutoff * (1 - 1e-4)
            if error <= (_COARSE if coarse else _FINE):
                solution = self._solution(method, now := method.current(), True)
                self._judge_horizon(now, 100 * gap + NOTHING)
                loss = objective - solution.bound / program.cost_unit
                if self.binds or loss <= (1e-3 if coarse else 100 * _FINE) * abs(objective) + NOTHING:
                    return solution, True
            if time.monotonic() > self._stop_at:
                return self._solution(method, method.current(), False), True
        assert best is not None
        if solved := least < _COARSE:
            self._judge_horizon(best, 1e-6)
        solution = self._solution(method, best, solved)
        value = float(self._numbers[: len(best.z)] @ best.z) * program.cost_unit
        return solution, self.binds or (least < 30 * _FINE and solution.bound >= value * (1 - 100 * _FINE))

    def _judge_horizon(self, iterate: Iterate, noise: float) -> None:
        self.binds = self._horizon < self._program.allowed and iterate.z[ENERGY] * self._horizon > noise

    def _solution(self, method: Kernel, iterate: Iterate, solved: bool) -> Solution:
        program = self._program
        bound = certified(program, method, iterate.z, self._longest) * program.cost_unit
        return Solution(program, iterate, bound, solved and program.structure.allows(iterate.tilts))


def _error(errors: Errors, speed: float) -> float:
    """`speed` turns an error in a time into one in a level."""
    size = abs(errors.objective) + 0.1 * NOTHING / _FINE
    return max(errors.gap / size, errors.infeasibility / size, speed * errors.stationarity / min(size, 1.0))
