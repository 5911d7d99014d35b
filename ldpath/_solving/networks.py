"""`solve`, `candidates` and `fluid` for a Markov system whose local costs no theorem gives."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from .._base import clock
from .._base.errors import ComputationError, ProblemError
from .._geometry.markov.regions import MarkovRegions
from .._geometry.path import Path, PathSegment
from .._models.kind import kind_of
from .._models.markov import MarkovKind
from .._problem.problem import Problem
from .._search.fluid import fluid_segments
from .._search.graph import RegionGraph
from .._search.ranking import rank
from .._search.tolerances import LAST_EFFORT
from .._system.event import Timing
from .bracket import Bracket
from .finding import Finding, PricedPath, Report
from .resting import RestingPlace, places_at_empty, resting_places, true_fluid
from .result import Trajectory
from .steady import from_place, steady_finding
from .verdict import require_an_answer, trajectory_of


def bracketed(problem: Problem, report: Report | None = None) -> tuple[Bracket, Finding]:
    """The exponent between two bounds, and the bracket that gave its path."""
    bracket, finding = _bracketed(problem, report, finely=False)
    faces = bracket.regions.faces
    if finding.is_closed or clock.expired() or all(len(faces.classes_in(face)) == 1 for face in faces.all):
        return bracket, finding
    # The lower costs may have let the path cross a one-way wall in the wrong direction.
    try:
        finer, found = _bracketed(problem, report, finely=True)
    except (ProblemError, ComputationError):
        return bracket, finding
    lower = max(finding.lower, found.lower)
    if found.upper <= finding.upper and (found.path or lower == math.inf):
        return finer, replace(found, lower=lower)
    return bracket, replace(finding, lower=lower)


def _bracketed(problem: Problem, report: Report | None, *, finely: bool) -> tuple[Bracket, Finding]:
    regions = _geometry(problem, finely=finely)
    if (places := _places(problem, finely=finely)) is not None:
        return steady_finding(regions, places, report)
    bracket = _from_start(regions)
    return bracket, bracket.close(report) if bracket.goal.start_modes else _over_at_once(bracket)


def _over_at_once(bracket: Bracket) -> Finding:
    """The start is to be avoided, so the event happens only if it lies in the target too."""
    goal, regions = bracket.goal, bracket.regions
    for number, (shape, patterns) in enumerate(zip(goal.targets, regions.targets(), strict=True)):
        if goal.may_stop and shape.holds(goal.start) and (patterns & regions.faces.starts).any():
            return Finding(goal, path := Path((), number), 0.0, PricedPath(path, ()))
    return Finding(goal, None, math.inf)


def ranked_trajectories(problem: Problem, count: int, seconds: float) -> list[Trajectory]:
    """The best path, found within `seconds`, and then the runners-up, each at the depth that it needs."""
    with clock.limited(seconds):
        bracket, finding = bracketed(problem)
    require_an_answer(finding.path, finding.lower)
    with clock.limited(clock.remaining() / 2):
        rivals = rank(bracket.search, count) if bracket.search else []
    priced = sorted(map(bracket.tightened, rivals), key=lambda one: one.path.cost)
    # A path that the real system cannot follow is no candidate.
    ranked = [*filter(None, [finding.priced]), *(one for one in priced if one.upper < math.inf)]
    return [trajectory_of(problem, one.path.segments, one.runs) for one in ranked]


def followed_trajectory(
    problem: Problem, cheapest: Callable[[RegionGraph], Path | None]
) -> Trajectory | None:
    """The path that `cheapest` finds among the regions, at the depth that it needs."""
    regions, places = _geometry(problem), _places(problem)
    if places is not None and len(places) != 1:
        return None
    bracket = _from_start(regions) if places is None else from_place(regions, places[0])
    if (path := cheapest(bracket.space())) is None:
        return None
    priced = bracket.tightened(path)
    return trajectory_of(problem, priced.path.segments, priced.runs)


def fluid_trajectory(problem: Problem, time: float | None) -> Trajectory:
    """The usual behaviour needs only the event's start. With a fixed time and no `avoid`, nothing ends it."""
    endless = {"event.avoid": None, "event.stationary": None, "event.deadline": None, "event.time": 1}
    regions = _geometry(problem if problem.event.loss else problem.replace(endless))

    def follow(space: RegionGraph) -> list[list[PathSegment]]:
        space.aim(regions.goal())
        return [fluid_segments(space, time)]

    return trajectory_of(problem, true_fluid(regions, follow)[0])


def _kind(problem: Problem) -> MarkovKind[Any]:
    kind = kind_of(problem.model)
    assert isinstance(kind, MarkovKind)
    return kind


def _geometry(problem: Problem, *, finely: bool = False) -> MarkovRegions:
    with clock.overtime(LAST_EFFORT):
        regions = _kind(problem).geometry(problem.event, finely=finely)
        regions.all()
    return regions


def _from_start(regions: MarkovRegions) -> Bracket:
    return Bracket(regions, regions.goal(), regions.faces.starts, regions.ends())


def _places(problem: Problem, *, finely: bool = False) -> list[RestingPlace] | None:
    """Where paths begin, if the event is stationary."""
    kind = _kind(problem)
    if kind.timing(problem.event) != Timing.STATIONARY:
        return None
    drains = kind.stability(problem.event).finding == "drains"
    return (places_at_empty if drains else resting_places)(_geometry(problem, finely=finely))
