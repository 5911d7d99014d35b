"""Best-first branch and bound over an atlas."""

import heapq
import math
import time
from collections.abc import Callable, Iterable
from itertools import count

from .atlas import Atlas, Node
from .solution import Solution
from .dual import NOTHING, bound_from, solve_dual
from .geometry import Vector
from .path import Path
from .plan import Route
from .program import Program
from .recession import is_impossible
from .recovery import is_sound, read_path

OPTIMAL_GAP = 1e-6
_TIGHT_GAP = 3e-8
"""A short search prunes with this smaller gap, so that near-ties between topologies come out right."""
_SHORT_SEARCH = 300
_GRACE = 0.3
"""Seconds past the time limit in which the best path may still be polished."""

Leaves = dict[Node, Vector | None]
"""Families that cover all paths, each with the dual variables that proved its bound."""


class Search:
    """The cheapest path found so far, and the families that may still hold a cheaper one."""

    def __init__(self, atlas: Atlas, stop_at: float) -> None:
        self.atlas, self._goal, self._stop_at = atlas, atlas.goal, stop_at
        self.best: Path | None = None
        self.best_route: Route | None = None
        self.programs = 0
        self.leaves: Leaves = {}
        self.tried: dict[Route, tuple[float, Path | None]] = {}
        """The bound of each route that was solved, and its path if that was under the cutoff."""
        self._open: list[tuple[float, int, Node, Solution | None]] = []
        self._order = count()
        self._closed_bound = math.inf

    @property
    def bound(self) -> float:
        """No path costs less."""
        cost = self.best.cost if self.best else math.inf
        return min(cost, self._closed_bound, self._open[0][0] if self._open else math.inf)

    @property
    def _cutoff(self) -> float:
        if not self.best:
            return math.inf
        gap = _TIGHT_GAP if self.programs < _SHORT_SEARCH else 0.9 * OPTIMAL_GAP
        return self.best.cost * (1 - gap) - self.best.nothing

    def run(self, leaves: Leaves | None = None, report: Callable[["Search"], None] | None = None) -> None:
        """Search until the bound meets the cost or the time is up. `leaves` may come from a like problem."""
        goal = self._goal
        for number, target in enumerate(goal.targets):
            if goal.may_stop and target.holds(goal.start):
                self.best = Path((), number)
                return
        for route in self.atlas.guesses() if self.best is None else ():
            self.offer(route)
        for node, z in (leaves or dict.fromkeys(self.atlas.roots())).items():
            self._recall(node, z)
        while self._open and self._open[0][0] < self._cutoff:
            if time.monotonic() > self._stop_at and (self.best or self.programs > 20):
                return
            bound, _, node, relaxed = heapq.heappop(self._open)
            if relaxed is None:
                self._relax(node, bound)
            else:
                self._branch(node, bound, relaxed)
            if report:
                report(self)
        self.leaves |= {node: relaxed and relaxed.iterate.z for _, _, node, relaxed in self._open}

    def offer(self, route: Route, *, prove: bool = False) -> float:
        """Solve a route, keep its path if it is the best so far, and return its bound."""
        if route not in self.tried or (prove and self.best is None):
            self.programs += 1
            stop_at = self._stop_at if self.best else math.inf
            self.tried[route] = bound, path = solve_route(
                self.atlas, route, self._cutoff, stop_at, prove=prove
            )
            if path and path.cost < self._cutoff:
                self.best, self.best_route = path, route
        return self.tried[route][0]

    def follow(self, route: Route) -> Path | None:
        """The cheapest path of a route, unless it is clearly dearer than the best."""
        cutoff = self.best.cost * 1.001 + 1e3 * self.best.nothing if self.best else math.inf
        known = self.tried.get(route, (0.0, None))[1]
        return known or solve_route(self.atlas, route, cutoff, self._stop_at + _GRACE, prove=False)[1]

    def _recall(self, node: Node, z: Vector | None) -> None:
        if z is not None and not isinstance(family := self.atlas.family(node), Route):
            program = Program(family, self._goal)
            if len(z) == program.structure.shape.variables:
                if (bound := bound_from(program, z)) >= self._cutoff:
                    return self._close(node, bound, z)
        return self._push([node], 0.0)

    def _push(self, nodes: Iterable[Node], bound: float) -> None:
        for node in nodes:
            heapq.heappush(self._open, (bound, next(self._order), node, None))

    def _close(self, node: Node, bound: float, z: Vector | None = None) -> None:
        self._closed_bound = min(self._closed_bound, bound)
        self.leaves[node] = z

    def _relax(self, node: Node, bound: float) -> None:
        family = self.atlas.family(node)
        if isinstance(family, Route):
            return self._close(node, max(bound, self.offer(family, prove=True)))
        self.programs += 1
        stop_at = self._stop_at if self.best else math.inf
        relaxed = solve_dual(Program(family, self._goal), self._cutoff, precise=False, stop_at=stop_at)
        bound = max(bound, relaxed.bound)
        if bound >= self._cutoff:
            return self._close(node, bound, relaxed.iterate.z)
        return heapq.heappush(self._open, (bound, -next(self._order), node, relaxed))

    def _branch(self, node: Node, bound: float, relaxed: Solution) -> None:
        if relaxed.capped and is_impossible(relaxed.program):
            return self._close(node, math.inf)
        cutoff = self._cutoff
        for route in self.atlas.rounded(node, relaxed) if relaxed.solved else ():
            self.offer(route)
            if bound >= self._cutoff * (1 - 1e-4):
                break
        if self._cutoff < cutoff and bound >= self._cutoff * (1 - 1e-3):
            # The relaxation may be tight, but it was solved too coarsely to show that.
            self.programs += 1
            relaxed = solve_dual(relaxed.program, self._cutoff, stop_at=self._stop_at)
            bound = max(bound, relaxed.bound)
        children = None if bound >= self._cutoff else self.atlas.branch(node, relaxed)
        if children is None:
            return self._close(node, bound, relaxed.iterate.z)
        return self._push(children, bound)


def solve_route(
    atlas: Atlas, route: Route, cutoff: float = math.inf, stop_at: float = math.inf, *, prove: bool = True
) -> tuple[float, Path | None]:
    """A lower bound for the route, and its cheapest path if that is found, sound and under the `cutoff`.

    A route that seems impossible is looked into only if the caller wants to `prove` so.
    """
    goal = atlas.goal
    if not route.regions[0].shape.holds(goal.start, NOTHING * goal.size):
        return math.inf, None
    program = Program(route.plan(goal), goal)
    solution = solve_dual(program, cutoff, stop_at=stop_at)
    if solution.capped and prove:
        if is_impossible(program):
            return math.inf, None
        solution = solve_dual(program, 1e9 * solution.bound, stop_at=stop_at)
    path = read_path(route, solution) if solution.solved else None
    return solution.bound, path if path and is_sound(path, goal) else None
