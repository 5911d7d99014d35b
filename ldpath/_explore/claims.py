"""The built-in claims about the shape of the cheapest path, and the margin by which a result breaks one.

A result breaks a claim only if its path is clearly cheaper than every rival path that obeys the claim: the
solver returns one of several equally cheap paths, and the shape of that one proves nothing.
"""

import math
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from .._base import clock
from .._base.errors import ComputationError, ProblemError
from .._base.spec import suggest
from .._geometry.polyhedra import Vector
from .._models.kind import kind_of
from .._problem.problem import Problem, event_of
from .._solving.given_path import path_cost
from .._solving.result import Result, Trajectory
from .._solving.solve import Solver, candidates
from .._system.event import Timing
from .._system.states import Point
from . import tolerances
from .point_solver import as_cheap
from .rows import Topology


@dataclass(frozen=True)
class Claim:
    statement: str
    obeys: Callable[[Trajectory], bool]
    allows_direct: bool
    """Whether every straight path obeys it."""
    caveat: Callable[[Problem], str] = lambda problem: ""
    """Why a counterexample would say little of the theorem behind the claim; empty if it says all."""
    least_queues: int = 1

    def rival_cost(self, result: Result, topologies: Iterable[Topology]) -> float:
        """The least cost of obeying the claim, on a straight path or with one of `topologies`."""
        cost = _direct_cost(result) if self.allows_direct else math.inf
        for topology in topologies:
            with suppress(ComputationError):
                path = Solver().follow(result.problem, topology)
                cost = min(cost, path.cost) if path and self.obeys(path) else cost
        clock.check("following the rivals of a counterexample")
        return cost

    def ranked_cost(self, result: Result, time_limit: float) -> float:
        """The least cost of obeying the claim among the candidates, which take far longer to list."""
        ranked = candidates(result.problem, count=tolerances.RANKED_RIVALS, time_limit=time_limit)
        if len(ranked) == tolerances.RANKED_RIVALS and margin(result, ranked[-1].cost) == 0:
            return ranked[-1].cost  # There are more ties than were listed, and one of them might obey.
        return min((path.cost for path in ranked if self.obeys(path)), default=math.inf)

    def weakness(self, result: Result) -> str:
        """What makes the result a poor counterexample, if anything."""
        return "the event is not rare" if as_cheap(result.exponent, 0.0) else self.caveat(result.problem)


def margin(result: Result, rival_cost: float) -> float | None:
    """By what share the result is cheaper than its rival: 0 for a tie, and None if there is no rival.

    The rival's cost may be only a lower bound, so it is set against the result's upper bound.
    """
    if math.isinf(rival_cost):
        return None
    return (
        0.0
        if as_cheap(rival_cost, result.upper_bound, tolerances.LEAST_MARGIN)
        else 1 - result.upper_bound / rival_cost
    )


def is_direct(path: Trajectory, first: int = 0) -> bool:
    """Whether the path is one straight line, run at one speed, from its corner `first` on."""
    corners = path.corners[first:]
    times = np.cumsum([0.0, *(segment.duration for segment in path.segments[first:])])
    line = corners[0] + np.outer(times / (times[-1] or 1), corners[-1] - corners[0])
    return bool(np.abs(corners - line).max() <= tolerances.SAME_LEVEL * np.abs(path.corners).max())


def is_direct_or_origin(path: Trajectory) -> bool:
    sizes = np.abs(path.corners).max(axis=1)
    empty = np.flatnonzero(sizes <= tolerances.SAME_LEVEL * sizes.max())
    return is_direct(path, int(empty[-1]) if empty.size else 0)


def keeps_to_one_side(path: Trajectory) -> bool:
    """Whether no two queues swap their order. For two queues: the path does not cross the diagonal."""
    levels = path.corners / _weights(path.problem)
    ahead = (levels[:, :, None] - levels[:, None, :]).max(axis=0) > tolerances.SAME_LEVEL * levels.max()
    return not (ahead & ahead.T).any()


def _weights(problem: Problem) -> Vector:
    return np.array(
        getattr(problem.model, "weights", None) or np.ones(len(kind_of(problem.model).coordinates()))
    )


def _beyond_theorem_3(problem: Problem) -> str:
    if problem.model.kind != "jsq":
        return ""
    event, weights = event_of(problem), _weights(problem)
    if isinstance(event.target, Point):
        start, end = event.start.point.position / weights, event.target.position / weights
        if max(np.ptp(start), np.ptp(end)) <= tolerances.SAME_LEVEL * end.max() and end[0] > start[0]:
            return ""
    return "Theorem 3 is about a start on the diagonal and a target point further up it, and this case is not"


def _direct_cost(result: Result) -> float:
    """The least cost of a straight path to where the result ends, in any time that the event allows."""
    from scipy.optimize import minimize_scalar

    event, ends = event_of(result.problem), result.corners[[0, -1]].clip(0)

    def cost(time: float) -> float:
        try:
            return float(path_cost(result.problem.model, ends, [0.0, time]))
        except ProblemError:  # Models with phases have no cost for a path through their coordinates alone.
            return math.inf

    if event.timing == Timing.FIXED_TIME:
        return cost(event.time)
    # The cost is convex in the time, so the best of a ladder of times brackets its minimum.
    times = np.unique(np.minimum(result.duration * 4.0 ** np.arange(-5, 6), event.time))
    costs = [cost(time) for time in times]
    best = int(np.argmin(costs))
    if math.isinf(costs[best]):
        return math.inf
    bounds = times[max(best - 1, 0)], times[min(best + 1, len(times) - 1)]
    with np.errstate(invalid="ignore"):
        found = minimize_scalar(
            cost, bounds=bounds, method="bounded", options={"xatol": tolerances.SLOPE_STEP * times[best]}
        )
    return min(costs[best], float(found.fun))


CLAIMS = {
    "direct": Claim("the best path is one straight line, run at one speed", is_direct, True),
    "direct-or-origin": Claim(
        "the best path is direct, or it empties the system and is direct from there (Theorem 3)",
        is_direct_or_origin,
        True,
        _beyond_theorem_3,
    ),
    "one-side": Claim(
        "the best path keeps to one side of the diagonal (Theorem 2)",
        keeps_to_one_side,
        False,
        least_queues=2,
    ),
}


def claim_named(name: str, problem: Problem) -> Claim:
    claim = CLAIMS.get(name.strip().lower().replace("_", "-"))
    if claim is None:
        raise ProblemError(f"is not a built-in claim; {suggest(name, CLAIMS)}", "claim", name)
    if len(kind_of(problem.model).coordinates()) < claim.least_queues:
        raise ProblemError("compares queues, and this model has one; choose another claim", "claim", name)
    return claim
