"""The questions that the engine answers about a problem: `solve`, `candidates` and `fluid`."""

import math
import time as clock
from collections.abc import Hashable, Sequence

from .._base.errors import ComputationError, ProblemError
from .._base.interrupts import keeping_interrupts
from .._base.progress import Progress
from .._dual.family import Topology
from .._dual.recovery import solve_topology
from .._models.kind import kind_of
from .._problem.problem import Problem
from .._search.fluid import fluid_segments
from .._search.polish import polish
from .._search.ranking import rank
from .._search.search import Leaves, Search
from .._search.space import SearchSpace
from .._search.spaces import search_space
from .arguments import positive, whole
from .result import Result, Trajectory
from .segments import JOINER
from .verdict import result_of, trajectory_of


def solve(problem: Problem, *, time_limit: float = 60.0, progress: Progress | None = None) -> Result:
    """The exponent of the problem's event, the cheapest path to it, and a lower bound over all paths.

    After `time_limit` seconds the best path so far comes back as `best_found`. `progress` is called now
    and then with the share of that time which is used, and a few words on the state of the search.
    """
    return Solver().solve(problem, time_limit=time_limit, progress=progress)


@keeping_interrupts()
def candidates(problem: Problem, *, count: int = 5, time_limit: float = 60.0) -> list[Trajectory]:
    """The cheapest paths of up to `count` distinct topologies, in order of cost.

    The first is the path that `solve` finds. The others are the best among the short topologies, with no
    proof that none lies between them.
    """
    count, seconds = whole("count", count), positive("time_limit", time_limit, infinite=True)
    started = clock.monotonic()
    search = Search(_space(problem), started + 0.7 * seconds)
    search.run()
    _require_an_answer(search)
    ranked = [trajectory_of(problem, path.segments) for path in rank(search, count, started + seconds)]
    return list({path.topology: path for path in reversed(ranked)}.values())[::-1]


@keeping_interrupts()
def fluid(problem: Problem, *, time: float | None = None) -> Trajectory:
    """The most likely behaviour from the event's start, for `time`, or else the event's time or deadline.

    With no time at all, the path runs until it comes to rest or has no more turns to make.
    """
    space = _space(problem)
    time = problem.event.time or problem.event.deadline if time is None else positive("time", time)
    if not space.states_tell_regions:
        reason = "has paths that run through phases, and no fluid path; ask for the overflow path instead"
        raise ProblemError(reason, "model.kind", problem.model.kind)
    return trajectory_of(problem, fluid_segments(space, time))


class Solver:
    """Solves one problem after another, and starts each from the path and the proof of the one before."""

    def __init__(self) -> None:
        self._layout: Hashable = None
        self._topology: tuple[Sequence[str], int] = ((), 0)
        self._leaves: Leaves = {}
        self._allowance = 0
        """How many leaves to carry over. They only multiply, so a fresh search is due now and then."""

    @keeping_interrupts()
    def solve(
        self, problem: Problem, *, time_limit: float = 60.0, progress: Progress | None = None
    ) -> Result:
        seconds, started = positive("time_limit", time_limit, infinite=True), clock.monotonic()
        space = _space(problem)
        search = Search(space, started + seconds)

        def report(_: Search) -> None:
            assert progress is not None
            cost = f"{search.best.cost:.7g}" if search.best else "none yet"
            progress(
                min((clock.monotonic() - started) / seconds, 1.0), f"best {cost}, bound {search.bound:.7g}"
            )

        layout = space.layout()
        warm = layout == self._layout and len(self._leaves) <= self._allowance
        if topology := _named_topology(space, *self._topology):
            search.offer(topology)
        search.run(self._leaves if warm else None, report if progress else None)
        _require_an_answer(search)
        path = search.best and polish(search.best, space, search.follow)

        self._layout, self._leaves = layout, search.leaves
        self._topology = (
            ([segment.region.name for segment in path.segments], path.target) if path else ((), 0)
        )
        self._allowance = self._allowance if warm else 4 + 2 * len(search.leaves)
        return result_of(problem, space.goal, path, search.bound)

    @keeping_interrupts()
    def follow(self, problem: Problem, topology: Sequence[str]) -> Trajectory | None:
        """The cheapest path through the regions of `topology`, which may skip some; None if there is none."""
        space = _space(problem)
        names = [part for name in topology for part in ([name] if space.named(name) else name.split(JOINER))]
        topologies = (_named_topology(space, names, target) for target in range(len(space.goal.targets)))
        paths = (solve_topology(topology, space.goal, prove=False)[1] for topology in topologies if topology)
        best = min(filter(None, paths), key=lambda path: path.cost, default=None)
        if best is None:
            return None
        return trajectory_of(
            problem, polish(best, space, lambda r: solve_topology(r, space.goal, prove=False)[1]).segments
        )


def _space(problem: Problem) -> SearchSpace:
    if not isinstance(problem, Problem):
        raise ProblemError(
            "must be an ldpath.Problem, made from a model and an event or loaded", "problem", problem
        )
    space = search_space(problem.model, problem.event)
    space.aim(kind_of(problem.model).goal(problem.event))
    return space


def _named_topology(space: SearchSpace, names: Sequence[str], target: int) -> Topology | None:
    regions = tuple(filter(None, map(space.named, names)))
    if target >= len(space.goal.targets):
        return None
    return space.completed(Topology(regions, target)) if regions and len(regions) == len(names) else None


def _require_an_answer(search: Search) -> None:
    if search.best is None and search.bound < math.inf:
        raise ComputationError(
            f"no path to the target was found, nor shown to be impossible; the exponent is at least "
            f"{search.bound:.6g}. Allow more time, or bring the rates and levels closer in size"
        )
