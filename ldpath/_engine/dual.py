"""Solves a plan's dual program, and turns the answer into a lower bound that does not rest on the solver.

Any covectors give a bound: with h* the largest of the Hamiltonians there, no path of the plan that lasts
T costs less than −θ_1·start − b·u − h*T. Free time is posed as a distant deadline, which is moved further
off while it binds; its bound is the one for a far longer time still.
"""

import math
import threading
import time
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .geometry import Vector
from .newton import Errors, Iterate, kernel
from .program import Program
from .structure import ENERGY

NOTHING = 1e-12
"""Costs below this, in a program's unit, cannot be told from 0."""
FINE = 1e-10
"""The relative duality gap of a path."""
COARSE = 1e-6
"""That of a relaxation which will be branched on in any case."""


_HORIZONS = (1e3, 1e6, 1e9)
_ITERATIONS = 80
STATS = {}
_solving = threading.Lock()
"""Kernels have buffers, and CasADi's expressions may not be built from two threads."""


@dataclass(frozen=True, eq=False)
class Solution:
    """The last iterate of a program. Only the bound means anything unless it is `solved`."""

    program: Program
    iterate: Iterate
    bound: float
    """No path of the plan costs less."""
    solved: bool
    capped: bool = False
    """The objective came near its cap: the plan may be impossible."""

    @property
    def energy(self) -> float:
        return float(self.iterate.z[ENERGY]) * self.program.rate_unit

    @cached_property
    def points(self) -> Vector:
        """The start and the junctions, one row each."""
        start = self.program.goal.start
        return np.vstack([start, self.iterate.points.reshape(-1, len(start)) * -self.program.level_unit])

    @cached_property
    def times(self) -> list[list[float]]:
        """The time spent on each piece of each stage."""
        times = (self.iterate.times * self.program.time_unit).tolist()
        return [[times[piece.row] for piece in stage] for stage in self.program.structure.pieces]

    @cached_property
    def amounts(self) -> list[list[list[float]]]:
        """What each flow of each piece brings."""
        program, iterate = self.program, self.iterate
        rates = program.weights * iterate.slopes * program.cost_unit
        amounts = (iterate.times[program.structure.flow_rows] * rates).tolist()
        return [[amounts[piece.flows] for piece in stage] for stage in program.structure.pieces]

    @cached_property
    def tilts(self) -> Vector:
        """The covector of each stage, one row each."""
        structure = self.program.structure
        covectors = self.iterate.z[structure.tilt_of(0) : structure.tilt_of(len(structure.pieces))]
        return covectors.reshape(-1, structure.dimension) * self.program.tilt_unit

    def option_times(self, stage: int, piece: int) -> list[list[float]]:
        """The time spent on each option of each of a piece's choices."""
        times = (self.iterate.times * self.program.time_unit).tolist()
        return [times[rows.start : rows.stop] for rows in self.program.structure.pieces[stage][piece].options]

    def moves(self, stage: int) -> list[Vector]:
        """The displacement of each piece of a stage."""
        pieces, dimension = self.program.plan.stages[stage], self.program.structure.dimension
        return [piece.moved(own, dimension) for piece, own in zip(pieces, self.amounts[stage], strict=True)]


def solve_dual(
    program: Program, cutoff: float = math.inf, *, precise: bool = True, stop_at: float = math.inf
) -> Solution:
    """Stop early if the bound reaches `cutoff`, or the monotonic clock `stop_at`.

    Unless it is to be `precise`, a program that clearly stays under the cutoff is solved coarsely.
    """
    goal = program.goal
    limit = goal.time or goal.deadline
    allowed = math.inf if limit is None else limit / program.time_unit
    horizons = [h for h in _HORIZONS if h < allowed / 10 and goal.may_stop] + [allowed] * (limit is not None)
    with _solving:
        for horizon in horizons:
            attempt = _Attempt(program, horizon, allowed, cutoff / program.cost_unit, precise, stop_at)
            solution = attempt.solve()
            if not attempt.binds:
                break
    return solution


def bound_from(program: Program, z: Vector) -> float:
    """The bound that the variables of an earlier program of the same structure give for this one."""
    goal = program.goal
    allowed = (goal.time or goal.deadline or math.inf) / program.time_unit
    with _solving:
        return _Attempt(program, min(allowed, _HORIZONS[0]), allowed, math.inf, False, math.inf).bound_at(z)


class _Attempt:
    """A program with one horizon, in scaled units. `allowed` is the goal's own time, which may be longer."""

    def __init__(
        self, program: Program, horizon: float, allowed: float, cutoff: float, precise: bool, stop_at: float
    ) -> None:
        self._program, self._horizon, self._cutoff = program, horizon, cutoff
        self._precise, self._stop_at = precise, stop_at
        self._provisional = horizon < allowed
        self._longest = allowed if allowed < math.inf else max(100 * horizon, 10 * program.slowness)
        """The longest time for which the bound must hold."""
        self._cap = (
            1 + 4 * cutoff if cutoff < math.inf else 1e3 + (0 if program.goal.may_stop else 1e3 * horizon)
        )
        self._numbers = program.numbers(horizon, self._cap)
        self.binds = False
        """Whether the provisional horizon turned out to be too short."""

    def solve(self) -> Solution:
        found = []
        for k in (False, True):
            solution, final = self._iterate(k)
            if final:
                STATS[k] = STATS.get(k, 0) + 1
                return solution
            found.append(solution)
        from .ipopt import solve_with_ipopt

        STATS["ipopt"] = STATS.get("ipopt", 0) + 1
        state = solve_with_ipopt(self._program.structure.shape, self._numbers, self._stop_at)
        if state is not None:
            solution, final = self._iterate(True, state)
            if final:
                return solution
            found.append(solution)
        STATS["fail"] = STATS.get("fail", 0) + 1
        return max(found, key=lambda solution: (solution.solved, solution.bound))

    def bound_at(self, z: Vector) -> float:
        state = self._first_state()
        state[: len(z)] = z
        method = kernel(self._program.structure.shape, False)
        next(method.iterate(self._numbers, state))
        return self._certified(method.current()) * self._program.cost_unit

    def _iterate(self, careful: bool, state: Vector | None = None) -> tuple[Solution, bool]:
        """The best iterate, and whether there is no point in trying again."""
        best, least = None, math.inf
        method = kernel(self._program.structure.shape, careful)
        steps = method.iterate(self._numbers, self._first_state() if state is None else state)
        for count, errors in enumerate(steps):
            STATS["it"] = STATS.get("it", 0) + 1
            objective, gap, infeasibility, stationarity = errors
            if best and (count == _ITERATIONS or not math.isfinite(gap + infeasibility + stationarity)):
                break
            enough = min(self._cutoff, self._cap / 2)
            if objective >= enough and (bound := self._certified(now := method.current())) >= enough:
                return self._solution(now, bound, solved=False, capped=enough < self._cutoff), True
            error = self._error(errors)
            if error < least and (error < 1e-5 or not best):
                best, least = method.current(), error
            coarse = not self._precise and objective + gap < self._cutoff * (1 - 1e-4)
            if error <= (COARSE if coarse else FINE):
                now = method.current()
                bound = self._certified(now)
                self.binds = self._provisional and now.z[ENERGY] * self._horizon > 100 * gap + NOTHING
                close = objective - bound <= (1e-3 if coarse else 100 * FINE) * abs(objective) + NOTHING
                if close or self.binds:
                    return self._solution(now, bound, solved=True), True
            if time.monotonic() > self._stop_at:
                now = method.current()
                return self._solution(now, self._certified(now), solved=False), True
        assert best is not None
        self.binds = self._provisional and least < COARSE and best.z[ENERGY] * self._horizon > 1e-6
        return self._solution(
            best, self._certified(best), solved=least < COARSE
        ), self.binds or least < 100 * FINE

    def _error(self, errors: Errors) -> float:
        objective, gap, infeasibility, stationarity = errors
        size = abs(objective) + 0.1 * NOTHING / FINE
        return max(gap / size, infeasibility / size, stationarity)

    def _first_state(self) -> Vector:
        shape = self._program.structure.shape
        rows = shape.linear.rows
        state = np.zeros(shape.variables + shape.balance.rows + 2 * rows)
        times, slacks = state[shape.variables : shape.variables + rows], state[-rows:]
        times[:] = slacks[:] = 1.0
        if self._program.goal.may_stop:
            times[-1], slacks[-1] = self._horizon, 1 / self._horizon
        return state

    def _certified(self, iterate: Iterate) -> float:
        """The bound, less what the rounding errors in the linear rows could be worth."""
        program, structure = self._program, self._program.structure
        energy = float(iterate.z[ENERGY]) + structure.excess(iterate.inequalities)
        if program.goal.may_stop:
            energy = max(energy, 0.0)
        errors = np.abs(iterate.equalities).sum() + np.maximum(iterate.inequalities[structure.signs], 0).sum()
        reach = 10 + min(float(np.abs(iterate.points).max()), 1e3)
        bound = float(program.gains @ iterate.z[structure.capped] - errors * reach) - energy * self._longest
        return bound if bound > 0 else 0.0

    def _solution(self, iterate: Iterate, bound: float, *, solved: bool, capped: bool = False) -> Solution:
        return Solution(self._program, iterate, bound * self._program.cost_unit, solved, capped)
