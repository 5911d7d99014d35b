"""What a search's path and bounds allow us to say, as a `Result`."""

import math
from collections.abc import Sequence
from decimal import ROUND_FLOOR, Context
from types import SimpleNamespace
from typing import TYPE_CHECKING, NamedTuple

from .._base import clock
from .._base.errors import ComputationError
from .._geometry.goal import Goal
from .._geometry.path import Path, PathSegment
from .._geometry.polyhedra import ROUNDING
from .._models.kind import kind_of
from .._problem.problem import Problem
from .._search.spirals import spiral_of
from .._search.tolerances import GRACE, OPTIMAL_GAP
from .finding import CostBounds, Finding, PricedPath
from .result import Result, Status, Trajectory
from .segments import segments_of
from .sensitivities import sensitivities_of
from .tolerances import BRACKETED_GAP, FREE

if TYPE_CHECKING:
    from .._geometry.markov.realisation import Run

_HURRIED = (
    "Slower paths than this one are cheaper, but too slow to compute. At a load of exactly 1 there is no "
    "cheapest path, and the exponent is the limit of their costs."
)


class _Verdict(NamedTuple):
    status: Status
    exponent: float
    lower: float
    upper: float
    rate_function: str


def trajectory_of(
    problem: Problem, segments: Sequence[PathSegment], runs: "Sequence[Run] | None" = None
) -> Trajectory:
    """`runs` say how the real system follows the segments, where their own rates may not."""
    kind = kind_of(problem.model)
    return Trajectory(problem, segments_of(kind.observed(segments), len(kind.coordinates()), runs))


def require_an_answer(path: Path | None, bound: float) -> None:
    if path is None and bound < math.inf:
        raise ComputationError(
            "no path to the target was found, nor shown to be impossible; the exponent is at least "
            f"{_rounded_down(bound):.6g}. Allow more time"
        )


def result_of(problem: Problem, finding: Finding) -> Result:
    kind, event, path = kind_of(problem.model), problem.event, finding.path
    require_an_answer(path, finding.lower)
    exactness = "exact" if not finding.priced and kind.has_exact_costs(event) else "lower_bound"
    if path is None:
        verdict = _Verdict(Status.UNREACHABLE, math.inf, math.inf, math.inf, exactness)
    elif finding.priced:
        verdict = _bracketed(finding.priced, finding.lower, finding.base)
    else:
        status, exponent, lower = _judged(finding.goal, path, finding.lower)
        verdict = _Verdict(status, exponent, lower, exponent if exactness == "exact" else math.inf, exactness)
    segments = path.segments if path else ()
    with clock.overtime(GRACE):
        notes = [*finding.notes, *kind.notes(event, segments)]
    if path and path.hurried and verdict.status == Status.BEST_FOUND:
        notes.append(_HURRIED)
    if path and (spiral := spiral_of(path)):
        notes.append(
            f"The best path is a spiral of endlessly many turns, each {spiral.ratio:.3g} times as long as "
            f"the next larger one. The {spiral.turns} largest are shown."
        )
    return Result(
        problem,
        trajectory_of(problem, segments, finding.priced.runs if finding.priced else None).segments,
        verdict.status,
        verdict.exponent,
        verdict.lower,
        verdict.rate_function,
        SimpleNamespace(**kind.details(event, segments), **finding.details),
        # Where the path begins at a rare resting place, the rates also move the share of time spent there.
        {} if finding.base.estimate else sensitivities_of(segments, event),
        kind.story(event, segments),
        tuple(notes),
        verdict.upper,
    )


def _judged(goal: Goal, path: Path, bound: float) -> tuple[Status, float, float]:
    """The status, exponent and lower bound, which allow for the errors of the path and of rounding."""
    speed = max((segment.region.piece.pace.fastest for segment in path.segments), default=0.0)
    if not path.segments and goal.targets[path.target].holds(goal.start):
        return Status.OPTIMAL, 0.0, 0.0
    rounding = path.nothing
    if goal.is_well_scaled(path.target, speed):
        if path.cost + path.error <= path.nothing:
            return Status.OPTIMAL, 0.0, 0.0
        tilt = max((abs(value) for segment in path.segments for value in segment.tilt.tolist()), default=0.0)
        rounding = min(rounding, 10 * ROUNDING * goal.sizes[path.target] * tilt)
    lower, upper = max(min(bound, path.cost - path.error) - rounding, 0.0), path.cost + path.error + rounding
    if upper - lower <= OPTIMAL_GAP * path.cost:
        return Status.OPTIMAL, path.cost, lower
    return Status.BEST_FOUND, upper if upper > path.cost * (1 + 1e-8) else path.cost, lower


def _bracketed(priced: PricedPath, bound: float, base: CostBounds) -> _Verdict:
    """The exponent is the path's lower cost, unless a later bound has passed that."""
    path = priced.path
    cost, upper = base.estimate + path.cost, base.upper + priced.upper
    if upper <= FREE * path.nothing:
        return _Verdict(Status.OPTIMAL, 0.0, 0.0, 0.0, "bracketed")
    lower = max(bound - path.nothing, 0.0)
    if upper * (1 + OPTIMAL_GAP) < lower:
        # The lower bound assumes less, so it is the one to trust.
        upper = math.inf
    agrees = upper <= cost * (1 + BRACKETED_GAP)
    exponent = cost if agrees else max(cost, lower)
    lower, upper = min(lower, exponent), max(upper, exponent)
    status = Status.OPTIMAL if agrees and upper <= lower * (1 + BRACKETED_GAP) else Status.BEST_FOUND
    return _Verdict(status, exponent, lower, upper, "bracketed" if agrees else "lower_bound")


def _rounded_down(bound: float) -> float:
    """To the six digits that a message shows, so that what it says is still true."""
    return float(Context(prec=6, rounding=ROUND_FLOOR).create_decimal(bound))
