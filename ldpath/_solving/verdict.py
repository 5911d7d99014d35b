"""What a search's path and bound allow us to say, as a `Result`."""

import math
from collections.abc import Sequence
from types import SimpleNamespace

from .._geometry.goal import Goal
from .._geometry.path import Path, PathSegment
from .._geometry.polyhedra import ROUNDING
from .._models.kind import kind_of
from .._problem.problem import Problem
from .._search.search import OPTIMAL_GAP
from .result import Result, Status, Trajectory
from .segments import segments_of, sensitivities_of

_HURRIED = (
    "Slower paths than this one are cheaper, but too slow to compute. At a load of exactly 1 there is no "
    "cheapest path, and the exponent is the limit of their costs."
)


def trajectory_of(problem: Problem, legs: Sequence[PathSegment]) -> Trajectory:
    return Trajectory(
        problem, segments_of(kind_of(problem.model).observed(legs), len(kind_of(problem.model).coordinates()))
    )


def result_of(problem: Problem, goal: Goal, path: Path | None, bound: float) -> Result:
    """With no path, the bound must be infinite."""
    model, event, legs = problem.model, problem.event, path.segments if path else ()
    status, exponent, bound = _judged(goal, path, bound) if path else (Status.UNREACHABLE, math.inf, bound)
    notes = kind_of(model).notes(event, legs)
    if path and path.hurried and status == Status.BEST_FOUND:
        notes.append(_HURRIED)
    return Result(
        problem,
        trajectory_of(problem, legs).segments,
        status,
        exponent,
        bound,
        "exact" if kind_of(model).has_exact_costs(event) else "lower_bound",
        SimpleNamespace(**kind_of(model).details(event, legs)),
        sensitivities_of(legs, event),
        kind_of(model).story(event, legs),
        tuple(notes),
        exponent if kind_of(model).has_exact_costs(event) else math.inf,
    )


def _judged(goal: Goal, path: Path, bound: float) -> tuple[Status, float, float]:
    """The status, exponent and lower bound, which allow for the errors of the path and of rounding."""
    speed = max((leg.region.piece.pace.fastest for leg in path.segments), default=0.0)
    if not path.segments and goal.targets[path.target].holds(goal.start):
        return Status.OPTIMAL, 0.0, 0.0
    rounding = path.nothing
    if goal.is_well_scaled(path.target, speed):
        if path.cost + path.error <= path.nothing:
            return Status.OPTIMAL, 0.0, 0.0
        tilt = max((abs(value) for leg in path.segments for value in leg.tilt.tolist()), default=0.0)
        rounding = min(rounding, 10 * ROUNDING * goal.sizes[path.target] * tilt)
    lower, upper = max(min(bound, path.cost - path.error) - rounding, 0.0), path.cost + path.error + rounding
    if upper - lower <= OPTIMAL_GAP * path.cost:
        return Status.OPTIMAL, path.cost, lower
    return Status.BEST_FOUND, upper if upper > path.cost * (1 + 1e-8) else path.cost, lower
