"""Ask the solver for every path to the target that matters at this scale.

A path that no sample takes is missing from the estimate and from its interval alike. So the runners-up steer
too.
"""

from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from ..._base import clock
from ..._base.errors import ComputationError, ProblemError
from ..._problem.problem import Problem, system_of
from ..._solving.result import Status, Trajectory
from ..._solving.solve import candidates, solve
from ..._system.system import MarkovSystem
from .limits import MOST_QUEUES_RANKED, MOST_SOLVER_SECONDS, RUNNERS_UP, SOLVER_SHARE, WINDOW

_OUT_OF_TIME = (
    "The solver ran out of time, so the simulation may have missed a likely path, and the same seed may "
    "give another result; raise the time limit."
)


@dataclass(frozen=True)
class LikelyPaths:
    """Paths to the target, the cheapest first, and what the user should know about them."""

    paths: tuple[Trajectory, ...] = ()
    unreachable: bool = False
    notes: tuple[str, ...] = ()


def likely_paths(problem: Problem, scale: float) -> LikelyPaths:
    """The paths that matter at `scale`, found within a share of the time that is left.

    A Markov system can be simulated with none, so there the solver may fail or refuse.
    """
    with clock.limited(min(SOLVER_SHARE * clock.remaining(), MOST_SOLVER_SECONDS)):
        try:
            return _solved(problem, scale)
        except (ProblemError, ComputationError) as error:
            if not isinstance(system_of(problem), MarkovSystem):
                raise
            return LikelyPaths(notes=(_OUT_OF_TIME,) if isinstance(error, clock.TimeUp) else ())


def _solved(problem: Problem, scale: float) -> LikelyPaths:
    clock.check("looking for the likeliest path")
    best = solve(problem, time_limit=max(clock.remaining(), 1e-3))
    if best.status == Status.UNREACHABLE:
        return LikelyPaths((), True, ("No path reaches the target at large scales.",))
    others: list[Trajectory] = []
    if len(best.coordinates) <= MOST_QUEUES_RANKED and (left := clock.remaining()) > 0:
        with suppress(ComputationError):
            others = candidates(problem, count=RUNNERS_UP, time_limit=left)
    paths: list[Trajectory] = [best]
    for path in others:
        matters = path.segments and scale * (path.cost - best.cost) <= WINDOW
        if matters and not any(_alike(path, other) for other in paths):
            paths.append(path)
    return LikelyPaths(tuple(paths), False, (_OUT_OF_TIME,) if clock.expired() else ())


def _alike(path: Trajectory, other: Trajectory) -> bool:
    corners, others = path.corners, other.corners
    return corners.shape == others.shape and np.allclose(corners, others, 0, 1e-4 * np.abs(others).max())
