"""One run of the interior-point method on one program, and the judgement of where it ended."""

import math
from enum import Enum, auto

import numpy as np

from .._base import clock
from .._geometry.polyhedra import Vector
from . import tolerances as tol
from .blocks import ENERGY
from .bound import certified, estimated
from .newton import Errors, Iterate, Newton
from .program import Program
from .solution import Solution


class Ending(Enum):
    DONE = auto()
    """Solved, or bounded above the cutoff, or out of time."""
    CAPPED = auto()
    """The objective reached the cap: either there is no path, or the units are far too small."""
    HURRIED = auto()
    """The horizon is shorter than the goal's time, and the cost depends on that."""
    STALLED = auto()
    """The method did not converge, or not far enough for a tight bound."""


class Attempt:
    """A program and what is asked of it, in the program's units."""

    def __init__(self, program: Program, cutoff: float, precise: bool) -> None:
        self.program, self.precise = program, precise
        self._cutoff = cutoff / program.units.cost
        # In a fixed time the cost may also be that of holding up the fastest stream throughout.
        holding = 0.0 if program.goal.may_stop else program.horizon * max(program.stiffness, 1.0)
        scale = np.abs(program.gains).max(initial=1.0) + holding
        self.cap = min(1 + 4 * self._cutoff, tol.CAP * float(scale))
        self._numbers = program.numbers(self.cap)

    def start(self) -> Vector:
        """A state for `Newton`: no tilt, and each product of a slack and its multiplier at most 1."""
        structure, shape = self.program.structure, self.program.structure.shape
        times, slacks = np.ones((2, shape.linear.rows))
        # The multiplier of u ≥ 0 is the distance to that wall, and that of h ≥ 0 the time to spare.
        distances = np.abs(self._numbers[structure.signed])
        times[structure.sign_rows] = np.where((distances > 10) | (structure.signed == ENERGY), distances, 1.0)
        slacks[structure.sign_rows] = 1 / times[structure.sign_rows]
        if len(structure.poles):
            slacks[structure.pole_rows] = room = self.program.limits[structure.pole_rows]
            times[structure.pole_rows] = 1 / np.maximum(room, 1.0)
        return np.concatenate([np.zeros(shape.variables), times, np.zeros(shape.balance.rows), slacks])

    def run(self, method: Newton, state: Vector) -> tuple[Solution, Ending]:
        """Iterate from `state` until there is an answer, or no hope of one."""
        best, least_error, best_count, residual = None, math.inf, 0, math.inf
        method.load(self._numbers)
        for count, errors in enumerate(method.iterate(state)):
            if not math.isfinite(sum(errors)):
                break
            if errors.objective >= min(self._cutoff, self.cap / 2) and (ended := self._when_high(method)):
                return ended
            # Rounding excuses a residual only once it has stopped falling.
            earlier, residual = residual, max(errors.infeasibility, errors.stationarity)
            is_stuck = residual > earlier / 2 and errors.gap < tol.COARSE * (1 + abs(errors.objective))
            error = _error(errors, self._noise(method.current) if is_stuck else 0.0)
            upper = errors.objective + errors.gap
            coarse = not self.precise and upper < self._cutoff * (1 - tol.CLEARLY_UNDER)
            if error <= (tol.COARSE if coarse else tol.FINE):
                loss = tol.COARSE_LOSS if coarse else tol.FINE_LOSS
                solution, ending = self._judged(method, method.current, 100 * errors.gap, loss)
                if ending != Ending.STALLED:
                    return solution, ending
            if error < min(least_error, tol.COARSE):
                best, least_error, best_count = method.current.copy(), error, count
            if clock.expired():
                return self._solution(method, method.current, False), Ending.DONE
            is_spent = count >= tol.MOST_ITERATIONS or errors.gap < tol.SPENT_GAP * abs(errors.objective)
            if is_spent or (least_error < tol.NEARLY_FINE and count > best_count + tol.PATIENCE):
                break
        if best is None:
            # The damping slows an objective that grows for ever. Its gap closes all the same.
            is_growing = errors.objective > tol.MISFIT and errors.gap < tol.FINE * errors.objective
            ending = Ending.CAPPED if is_growing else Ending.STALLED
            return self._solution(method, method.current, False), ending
        solution, ending = self._judged(method, best, tol.COARSE, tol.FINE_LOSS)
        return solution, Ending.STALLED if ending == Ending.DONE and least_error > tol.NEARLY_FINE else ending

    def _noise(self, iterate: Iterate) -> float:
        """What rounding may leave of the residuals: fast flows cancel, and a slope is steep near a pole."""
        structure = self.program.structure
        size = self.program.stiffness * float(iterate.times[structure.piece_rows].max(initial=1.0))
        if len(structure.poles):
            nearest = float((1 - iterate.tilts[structure.pole_flows] / structure.poles).min())
            size += 1 / max(nearest, tol.POLE_GAP)
        return tol.ROUNDING * size

    def _when_high(self, method: Newton) -> tuple[Solution, Ending] | None:
        """The ending, if the iterate shows that the cost passes the cutoff or nears the cap."""
        program, now, enough = self.program, method.current, min(self._cutoff, self.cap / 2)
        ending = Ending.DONE if enough == self._cutoff else Ending.CAPPED
        if estimated(program, now, min(program.allowed, program.longest_rest)) >= enough:
            solution = self._solution(method, now, False)
            if solution.bound >= enough * program.units.cost:
                return solution, ending
        if ending == Ending.CAPPED and estimated(program, now, program.horizon) >= 0.9 * self.cap:
            return self._solution(method, now, False), ending
        return None

    def _judged(self, method: Newton, iterate: Iterate, noise: float, loss: float) -> tuple[Solution, Ending]:
        """A converged iterate. It is done with if its bound loses no more than the share `loss`.

        What a longer time would change counts only if it exceeds `noise`.
        """
        program = self.program
        price_of_time = float(iterate.z[ENERGY]) * program.horizon
        objective = float(program.gains @ iterate.z) - price_of_time
        solution = self._solution(method, iterate, objective < self.cap / 2)
        allowed = (loss + self._noise(iterate)) * abs(objective) + tol.NOTHING
        lost = objective - solution.bound / program.units.cost
        is_tight = solution.solved and lost <= allowed and (program.goal.may_stop or -lost <= allowed)
        if program.horizon < program.allowed:
            # A flow that is too slow to show within the horizon still shows in the bound for the whole time.
            has_slow_flows = program.longest_rest > tol.LONGEST_REST
            if abs(price_of_time) > noise + tol.NOTHING or (has_slow_flows and not is_tight):
                return solution, Ending.HURRIED
        return solution, Ending.DONE if is_tight else Ending.STALLED

    def _solution(self, method: Newton, iterate: Iterate, solved: bool) -> Solution:
        structure = self.program.structure
        if solved and len(structure.poles):
            solved = bool((iterate.tilts[structure.pole_flows] < structure.poles).all())
        return Solution(self.program, iterate.copy(), *certified(self.program, method, iterate.z), solved)


def _error(errors: Errors, noise: float) -> float:
    """The relative error, less the `noise` in the residuals. A tiny cost need only be right to `NOTHING`."""
    size = abs(errors.objective) + 0.1 * tol.NOTHING / tol.FINE
    infeasibility, stationarity = errors.infeasibility - noise, errors.stationarity - noise
    return max(errors.gap / size, infeasibility / size, stationarity / min(size, 1.0))
