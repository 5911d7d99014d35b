"""The questions that the search answers about a problem: `solve`, `candidates` and `fluid`."""

import math
from collections.abc import Hashable, Sequence
from typing import Any

from .._base import clock
from .._base.errors import ProblemError
from .._base.interrupts import keeping_interrupts
from .._base.progress import Progress
from .._dual.family import Topology
from .._dual.recovery import solve_topology
from .._geometry.path import Path
from .._models.kind import kind_of
from .._models.markov import MarkovKind
from .._problem.problem import Problem
from .._search.fluid import fluid_segments
from .._search.polish import polish
from .._search.ranking import rank
from .._search.search import Search
from .._search.space import SearchSpace
from .._search.spaces import search_space
from .._search.tolerances import LAST_EFFORT
from .arguments import positive, whole
from .finding import Finding, Report
from .result import Result, Trajectory
from .segments import JOINER
from .tolerances import RANKING_SHARE
from .verdict import require_an_answer, result_of, trajectory_of


def solve(
    problem: Problem, *, time_limit: float = 60.0, progress: Progress | None = None, certificate: bool = False
) -> Result:
    """The exponent of the problem's event, the cheapest path to it, and bounds on all paths.

    Args:
        problem: The model and the event.
        time_limit: Seconds, after which the best path so far comes back as `best_found`.
        progress: Called now and then with the share of that time which is used, and a few words.
        certificate: Whether to attach a proof that `verify` checks. Half of the time is then kept for it. If
            there can be none, a note says why.

    Returns:
        The path, with its `status`. The true exponent lies between its `lower_bound` and its `upper_bound`.

    Example:
        >>> result = ld.solve(ld.load("jsq-theorem-4"))
        >>> print(f"{result.exponent:.6f} {result.status}")
        3.908463 optimal
    """
    return Solver().solve(problem, time_limit=time_limit, progress=progress, certificate=certificate)


@keeping_interrupts()
def candidates(problem: Problem, *, count: int = 5, time_limit: float = 60.0) -> list[Trajectory]:
    """The cheapest paths of distinct topologies.

    Args:
        problem: The model and the event.
        count: The most paths to return.
        time_limit: Seconds for them all.

    Returns:
        The path that `solve` finds, and then the best among the short topologies, in order of cost. There is
        no proof that no other lies between those.

    Example:
        >>> [round(path.cost, 4) for path in ld.candidates(ld.load("jsq-theorem-4"), count=1)]
        [3.9085]
    """
    count, seconds = whole("count", count), positive("time_limit", time_limit, infinite=True)
    with clock.limited(seconds):
        if _needs_bracket(problem):
            from .networks import ranked_trajectories

            ranked = ranked_trajectories(problem, count, (1 - RANKING_SHARE) * seconds)
        else:
            search: Search[Any] = Search(_space(problem))
            with clock.limited((1 - RANKING_SHARE) * seconds):
                search.run()
            require_an_answer(search.best, search.bound)
            ranked = [trajectory_of(problem, path.segments) for path in rank(search, count)]
    distinct: dict[tuple[str, ...], Trajectory] = {}
    for path in ranked:
        distinct.setdefault(path.topology, path)
    return list(distinct.values())[:count]


@keeping_interrupts()
def fluid(problem: Problem, *, time: float | None = None) -> Trajectory:
    """The most likely behaviour from the event's start: the path that costs nothing.

    Args:
        problem: The model, and an event that gives the start.
        time: How long to follow it. By default the event's time or deadline; with neither, until the path
        comes
            to rest or has no more turns to make.

    Returns:
        The path.

    Example:
        >>> ld.fluid(ld.load("jsq-theorem-4")).corners[-1].tolist()
        [0.0, 0.0]
    """
    if time is not None:
        time = positive("time", time)
    if _needs_bracket(problem):
        from .networks import fluid_trajectory

        return fluid_trajectory(problem, time or problem.event.time or problem.event.deadline)
    space = _space(problem)
    if not space.states_tell_regions:
        reason = "has paths that run through phases, and no fluid path; ask for the overflow path instead"
        raise ProblemError(reason, "model.kind", problem.model.kind)
    return trajectory_of(problem, fluid_segments(space, time or space.goal.time or space.goal.deadline))


class Solver:
    """Solves one problem after another, and starts each from the path and the proof of the one before."""

    def __init__(self) -> None:
        self._layout: Hashable = None
        self._topology: tuple[Sequence[str], int] = ((), 0)
        self._leaves: dict[Any, Any] = {}
        self._allowance = 0
        """How many leaves to carry over. They only multiply, so a fresh search is due now and then."""

    @keeping_interrupts()
    def solve(
        self,
        problem: Problem,
        *,
        time_limit: float = 60.0,
        progress: Progress | None = None,
        certificate: bool = False,
    ) -> Result:
        with clock.limited(seconds := positive("time_limit", time_limit, infinite=True)):
            report, depths = progress and _reporting(progress), {}
            with clock.limited(seconds / 2 if certificate else seconds):
                if _needs_bracket(problem):
                    from .networks import bracketed

                    bracket, finding = bracketed(problem, report)
                    depths = bracket.regions.deepened()
                else:
                    finding = self._found(_space(problem), report)
            result = result_of(problem, finding)
            if not certificate:
                return result
            from .certificate import with_certificate

            return with_certificate(result, finding.path, depths)

    @keeping_interrupts()
    def follow(self, problem: Problem, topology: Sequence[str]) -> Trajectory | None:
        """The cheapest path through the regions of `topology`, which may skip some; None if there is none."""
        if _needs_bracket(problem):
            from .networks import followed_trajectory

            return followed_trajectory(problem, lambda space: _cheapest_along(space, topology))
        path = _cheapest_along(_space(problem), topology)
        return trajectory_of(problem, path.segments) if path else None

    def _found(self, space: SearchSpace[Any], report: Report | None) -> Finding:
        search, layout = Search(space), space.layout()
        warm = layout == self._layout and len(self._leaves) <= self._allowance
        if topology := _named_topology(space, *self._topology):
            search.offer(topology)
        search.run(
            self._leaves if warm else None,
            report and (lambda _: report(search.best.cost if search.best else math.inf, search.bound)),
        )
        path = search.best and polish(search.best, space, search.follow)

        self._layout, self._leaves = layout, search.leaves
        self._topology = ([one.region.name for one in path.segments], path.target) if path else ((), 0)
        self._allowance = self._allowance if warm else 4 + 2 * len(search.leaves)
        return Finding(space.goal, path, search.bound)


def _needs_bracket(problem: Problem) -> bool:
    if not isinstance(problem, Problem):
        raise ProblemError(
            "must be an ldpath.Problem, made from a model and an event or loaded", "problem", problem
        )
    kind = kind_of(problem.model)
    with clock.overtime(LAST_EFFORT):
        return isinstance(kind, MarkovKind) and not kind.has_exact_costs(problem.event)


def _space(problem: Problem) -> SearchSpace[Any]:
    with clock.overtime(LAST_EFFORT):
        space = search_space(problem.model, problem.event)
        space.aim(kind_of(problem.model).goal(problem.event))
    return space


def _reporting(progress: Progress) -> Report:
    def report(cost: float, bound: float) -> None:
        best = f"{cost:.7g}" if cost < math.inf else "none yet"
        progress(min(clock.share_used(), 1.0), f"best {best}, bound {bound:.7g}")

    return report


def _cheapest_along(space: SearchSpace[Any], names: Sequence[str]) -> Path | None:
    def cheapest(topology: Topology) -> Path | None:
        return solve_topology(topology, space.goal, prove=False)[1]

    parts = [part for name in names for part in ([name] if space.named(name) else name.split(JOINER))]
    topologies = (_named_topology(space, parts, target) for target in range(len(space.goal.targets)))
    best = min(
        filter(None, map(cheapest, filter(None, topologies))), key=lambda path: path.cost, default=None
    )
    return best and polish(best, space, cheapest)


def _named_topology(space: SearchSpace[Any], names: Sequence[str], target: int) -> Topology | None:
    regions = tuple(filter(None, map(space.named, names)))
    if target >= len(space.goal.targets):
        return None
    return space.completed(Topology(regions, target)) if regions and len(regions) == len(names) else None
