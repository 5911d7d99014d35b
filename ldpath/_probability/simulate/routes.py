"""Ask the solver for every way of reaching the target that matters at this scale.

A route that no sample takes is missing from the estimate and from its interval alike. So the runners-up steer
too, and so does the best path to each watched queue.
"""

import math
import time
from dataclasses import dataclass

import numpy as np

from ..._models.event import Event
from ..._models.kind import kind_of
from ..._problem.problem import Problem
from ..._solving.result import Result, Status, Trajectory
from ..._solving.solve import candidates, solve

_WINDOW = 10.0
"""A path matters unless it is less likely than the best by a factor above exp of this."""
_RUNNERS_UP = 6
_MOST_RANKED = 3
"""With more queues than this there are too many topologies to rank."""
_MOST_SECONDS = 15.0


@dataclass(frozen=True)
class Routes:
    """Paths to the target, the cheapest first, and what the user should know about them."""

    paths: tuple[Trajectory, ...]
    unreachable: bool
    notes: tuple[str, ...]


def routes(problem: Problem, scale: float, time_limit: float) -> Routes:
    """The paths that matter at `scale`. The solver gets a quarter of the simulation's `time_limit`."""
    seconds = min(time_limit / 4, _MOST_SECONDS)
    end = time.monotonic() + seconds
    best = solve(problem, time_limit=seconds / 2)
    if best.status == Status.UNREACHABLE:
        note = "No path reaches the target at large scales, so the simulation was not steered."
        return Routes((), True, (note,))
    found: list[Trajectory] = [best]
    complete = best.status == Status.OPTIMAL
    for part in _single_buffers(problem, best):
        if (left := end - time.monotonic()) > 0:
            found.append(result := solve(part, time_limit=left / 2))
            complete &= result.status != Status.BEST_FOUND
    if len(kind_of(problem.model).coordinates()) <= _MOST_RANKED and (left := end - time.monotonic()) > 0:
        found += candidates(problem, count=_RUNNERS_UP, time_limit=left)
    paths: list[Trajectory] = []
    for path in [best, *sorted(found[1:], key=lambda path: path.cost)]:
        matters = path.segments and scale * (path.cost - best.exponent) <= _WINDOW
        if matters and not any(_alike(path, other) for other in paths):
            paths.append(path)
    note = (
        "The solver ran out of time, so the simulation may have missed a likely route, and the same seed may "
        "give another result; raise the time limit."
    )
    return Routes(tuple(paths) or (best,), False, () if complete and time.monotonic() < end else (note,))


def _single_buffers(problem: Problem, best: Result) -> list[Problem]:
    """The problem with one watched queue at a time, for those that the best path leaves below their
    levels."""
    event, count = problem.event, len(kind_of(problem.model).coordinates())
    if (
        event.buffer is None
        or len(kind_of(problem.model).goal(event).targets) != count - np.isinf(event.buffer).sum()
    ):
        return []
    levels = np.broadcast_to(event.buffer, count)
    keys = event.model_dump(exclude_none=True)
    return [
        Problem(problem.model, Event(**{**keys, "buffer": np.where(np.arange(count) == i, levels, math.inf)}))
        for i in np.flatnonzero(np.isfinite(levels) & (best.corners[-1] < levels * (1 - 1e-6)))
        if np.isfinite(levels).sum() > 1
    ]


def _alike(path: Trajectory, other: Trajectory) -> bool:
    corners, others = path.corners, other.corners
    return corners.shape == others.shape and np.allclose(corners, others, 0, 1e-4 * np.abs(others).max())
