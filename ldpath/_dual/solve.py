"""Solves a family's dual program, in units that are revised until they fit.

The streams' own scales are right for most problems. They are wrong by many decades where the load is light,
a server is stiff or the time is short, and then the iterate says by how much. Only a program whose units fit
goes on from the quick method to the careful one, and from that to IPOPT.
"""

import math
import threading
from collections.abc import Iterator
from dataclasses import replace

from .._base import clock
from .._geometry.law import POISSON, STEADY, STOPPED
from .._geometry.polyhedra import Vector
from . import tolerances as tol
from .attempt import Attempt, Ending
from .bound import certified
from .newton import newton_for
from .program import Program
from .recession import witness
from .revision import FIT, misfit
from .solution import Solution

_solving = threading.Lock()
"""Methods have buffers, and CasADi's expressions may not be built from two threads."""


def solve_dual(
    program: Program, cutoff: float = math.inf, *, precise: bool = True, prove: bool = False
) -> Solution:
    """The solution, or what is known when the bound reaches `cutoff` or the time limit passes.

    Unless it is to be `precise`, a program that clearly stays under the cutoff is solved coarsely. A program
    of Poisson streams that reaches the cap almost surely has no path; it comes back as `capped`, unless the
    caller wants to `prove` that.
    """
    tried: list[Solution] = []
    slowings = stalls = 0
    stop_at = cutoff
    with _solving:
        for _ in range(tol.MOST_REVISIONS):
            solution, ending = _solve_in_its_units(Attempt(program, stop_at, precise))
            tried.append(solution)
            if ending == Ending.DONE or solution.bound >= cutoff or clock.expired():
                break
            if ending == Ending.HURRIED and not solution.solved and stop_at < math.inf:
                # At the cutoff's low cap the energy is arbitrary, and says nothing of the time.
                stop_at = math.inf
                continue
            if ending == Ending.CAPPED:
                # One that seemed short of time under the lower cap may well have a slower path.
                if not prove and stop_at == cutoff and program.structure.laws <= {POISSON, STEADY, STOPPED}:
                    break
                if (direction := witness(program)) is not None:
                    return replace(solution, bound=math.inf, variables=direction, capped=False)
            tilt, time = misfit(solution, ending)
            slowings, stalls = slowings + (time > 1), stalls + (ending == Ending.STALLED and tilt <= 1)
            if (tilt, time) == FIT or slowings > tol.MOST_SLOWINGS or stalls > tol.MOST_STALLS:
                break
            program, stop_at = program.revised(tilt, time), cutoff
    return _best_of(tried)


def bound_from(program: Program, variables: Vector) -> float:
    """The bound that the `variables` of an earlier solution give for this program; 0 if they do not fit."""
    if len(variables) != program.structure.shape.variables:
        return 0.0
    with _solving:
        method = newton_for(program.structure.shape, False)
        method.load(program.numbers(1.0))
        return certified(program, method, variables / program.variable_units).value


def _solve_in_its_units(attempt: Attempt) -> tuple[Solution, Ending]:
    tried = []
    for careful, state in _starts(attempt):
        solution, ending = attempt.run(newton_for(attempt.program.structure.shape, careful), state)
        if ending in (Ending.CAPPED, Ending.HURRIED):
            solution = replace(solution, capped=ending == Ending.CAPPED, hurried=ending == Ending.HURRIED)
        tried.append(solution)
        if ending != Ending.STALLED or misfit(solution, ending).tilt > 1:
            return _with_best_bound(solution, tried), ending
    return _best_of(tried[::-1]), Ending.STALLED


def _starts(attempt: Attempt) -> Iterator[tuple[bool, Vector]]:
    """Whether to use the careful method, and from which state. Half a run gives nothing, so none is begun."""
    state = attempt.start()
    yield False, state
    most = tol.PRECISE_FALLBACK if attempt.precise else tol.COARSE_FALLBACK
    if min(clock.remaining(), most) > tol.MOST_ITERATIONS * tol.CAREFUL_STEP * len(state) ** 2:
        yield True, state
        if min(clock.remaining(), most) > tol.IPOPT_BUILD * len(attempt.program.weights):
            from .ipopt import solve_with_ipopt

            with clock.limited(most):
                solved = solve_with_ipopt(attempt.program, attempt.cap)
            if solved is not None:
                yield True, solved


def _best_of(tried: list[Solution]) -> Solution:
    """The last that is solved, or else the last, with the highest bound of them all."""
    return _with_best_bound(max(reversed(tried), key=lambda one: one.solved), tried)


def _with_best_bound(solution: Solution, tried: list[Solution]) -> Solution:
    highest = max(tried, key=lambda one: one.bound)
    if highest is solution:
        return solution
    return replace(solution, bound=highest.bound, variables=highest.variables)
