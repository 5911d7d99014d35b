"""Best-first branch and bound over a search space."""

import heapq
import math
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import chain, count, islice

from .._dual.family import Topology
from .._dual.program import Program
from .._dual.recession import is_impossible
from .._dual.recovery import solve_topology
from .._dual.solution import Relaxation, Solution
from .._dual.solve import bound_from, solve_dual
from .._geometry.path import Path
from .._geometry.polyhedra import Vector
from .fluid import free_path
from .lookahead import best_split
from .space import Node, SearchSpace

OPTIMAL_GAP = 1e-6
_TIGHT_GAP = 3e-8
"""A short search prunes with this smaller gap, so that near-ties between topologies come out right."""
_TIE = 1e-9
"""Of two paths whose costs differ by less, the one found first is kept."""
_BRIEF_SEARCH, _SHORT_SEARCH = 30, 300
_LAST_EFFORT = 30
"""The programs that a search solves, whatever the time limit, while it has no path."""
_SPARES = 200
_DRAGGING = 60
"""After this many programs, a search also looks for paths in other ways than by rounding."""
_STALL = 5e-4
"""A split that closes less than this share of the gap has gained nothing."""
_GRACE = 0.3
"""Seconds past the time limit in which the best path may still be polished."""

Leaves = dict[Node, Vector | None]
"""Families that cover all paths, each with the dual variables that proved its bound."""


class Search:
    """The cheapest path found so far, and the families that may still hold a cheaper one."""

    def __init__(self, space: SearchSpace, stop_at: float) -> None:
        self.space, self._goal, self._stop_at = space, space.goal, stop_at
        self.best: Path | None = None
        self.programs = 0
        self.leaves: Leaves = {}
        self.tried: dict[Topology, tuple[float, Path | None]] = {}
        """The bound of each topology that was solved, and its path if that was under the cutoff."""
        self._open: list[tuple[float, int, Node, Relaxation | None]] = []
        self._order = count()
        self._closed_bound = math.inf
        self._next_spare, self._tried_fluid = 8, False
        self._next_near = _DRAGGING
        self._varied: Path | None = None
        self._near: Iterator[Topology] = iter(())

    @property
    def bound(self) -> float:
        """No path costs less."""
        cost = self.best.cost if self.best else math.inf
        return min(cost, self._closed_bound, self._open[0][0] if self._open else math.inf)

    @property
    def _cutoff(self) -> float:
        if not self.best:
            return math.inf
        if self.best.hurried:
            # No bound can meet a cost that falls further with time.
            return 0.0
        if (
            self.programs < _BRIEF_SEARCH
            and 1e3 * self.best.nothing < self.best.cost < 1e7 * self.best.nothing
        ):
            # A tiny exponent is worth a try at the same relative gap as any other.
            return self.best.cost * (1 - 0.1 * OPTIMAL_GAP)
        if self.programs < _SHORT_SEARCH:
            return self.best.cost - max(_TIGHT_GAP * self.best.cost, self.best.nothing)
        return self.best.cost - max(0.9 * OPTIMAL_GAP * self.best.cost, 1e3 * self.best.nothing)

    def run(self, leaves: Leaves | None = None, report: Callable[["Search"], None] | None = None) -> None:
        """Search until the bound meets the cost or the time is up. `leaves` may come from a like problem."""
        goal = self._goal
        for number, target in enumerate(goal.targets):
            if goal.may_stop and target.holds(goal.start):
                self.best = Path((), number)
                return
        for topology in self.space.guesses() if self.best is None else ():
            self.offer(topology)
        for node, z in (leaves or dict.fromkeys(self.space.roots())).items():
            self._recall(node, z)
        spares = islice(self.space.topologies(), _SPARES)
        while self._open and self._open[0][0] < self._cutoff:
            if time.monotonic() > self._stop_at and (self.best or self.programs > _LAST_EFFORT):
                break
            bound, _, node, relaxed = heapq.heappop(self._open)
            if relaxed is None:
                self._relax(node, bound)
            else:
                self._branch(node, bound, relaxed)
            self._try_spares(spares)
            self._try_near()
            if report:
                report(self)
        self.leaves |= {node: _variables(relaxed) for _, _, node, relaxed in self._open}
        if self.best and (self.best.cost < 1e6 * self.best.nothing or self.best.hurried):
            self._try_fluid()

    def offer(self, topology: Topology, *, prove: bool = False) -> float:
        """Solve a topology, keep its path if it is the best so far, and return its bound."""
        if topology not in self.tried or (prove and self.best is None):
            self.programs += 1
            if (relaxed := self._quickly(topology)) and relaxed.bound >= self._cutoff:
                self.tried[topology] = relaxed.bound, None
                return relaxed.bound
            stop_at = self._stop_at if self.best else math.inf
            self.tried[topology] = _, path = solve_topology(
                topology, self._goal, self._cutoff, stop_at, prove=prove
            )
            if path and (
                self.best is None or path.cost + path.error < (self.best.cost + self.best.error) * (1 - _TIE)
            ):
                self.best = path
        return self.tried[topology][0]

    def follow(self, topology: Topology) -> Path | None:
        """The cheapest path of a topology, unless it is clearly dearer than the best."""
        cutoff = self.best.cost * 1.001 + 1e3 * self.best.nothing if self.best else math.inf
        known = self.tried.get(topology, (0.0, None))[1]
        return known or solve_topology(topology, self._goal, cutoff, self._stop_at + _GRACE, prove=False)[1]

    def _try_spares(self, spares: Iterator[Topology]) -> None:
        """Where rounding gives no path, or a search drags on, spend a little on paths found otherwise."""
        if self.programs >= self._next_spare and (self.best is None or self.programs > _DRAGGING):
            self._next_spare = self.programs + (10 if self.best else 2)
            self._try_fluid()
            if topology := next(spares, None):
                self.offer(topology)

    def _try_near(self) -> None:
        """Rounding may miss the best path until the search is nearly over, so vary the one in hand."""
        if self.programs >= self._next_near and time.monotonic() < self._stop_at:
            self._next_near = self.programs + 3
            if topology := next(self._near, None):
                self.offer(topology)
            elif self.best and self.best is not self._varied:
                self._varied = self.best
                self._near = (
                    topology for topology in self.space.near(self.best) if topology not in self.tried
                )

    def _try_fluid(self) -> None:
        """An event that is not rare costs exactly 0, which a solver only approaches."""
        if not self._tried_fluid and self.space.states_tell_regions:
            self._tried_fluid = True
            if path := free_path(self.space):
                self.best = path

    def _recall(self, node: Node, z: Vector | None) -> None:
        if z is not None and not isinstance(family := self.space.family(node), Topology):
            program = Program(family, self._goal)
            bound = bound_from(program, z) if len(z) == program.structure.shape.variables else 0.0
            if bound >= self._cutoff:
                return self._close(node, bound, z)
        return self._push([node], 0.0)

    def _push(self, nodes: Iterable[Node], bound: float) -> None:
        for node in nodes:
            heapq.heappush(self._open, (bound, next(self._order), node, None))

    def _close(self, node: Node, bound: float, z: Vector | None = None) -> None:
        self._closed_bound = min(self._closed_bound, bound)
        self.leaves[node] = z

    def _relax(self, node: Node, bound: float) -> None:
        relaxed = self._relaxed(node)
        if isinstance(relaxed, Topology):
            return self._close(node, max(bound, self.offer(relaxed, prove=True)))
        return self._admit(node, bound, relaxed)

    def _relaxed(self, node: Node, *, precise: bool = False) -> Relaxation | Topology:
        """The node's program, solved. A node of one topology is given as that topology instead."""
        if (relaxed := self._quickly(node)) is None:
            if isinstance(family := self.space.family(node), Topology):
                return family
            stop_at = self._stop_at if self.best else math.inf
            relaxed = solve_dual(Program(family, self._goal), self._cutoff, precise=precise, stop_at=stop_at)
        self.programs += 1
        return relaxed

    def _quickly(self, paths: Node | Topology) -> Relaxation | None:
        if self.programs < self.space.long_search or not self.best:
            return None
        return self.space.quickly(paths, self._cutoff, self._stop_at - time.monotonic())

    def _admit(self, node: Node, bound: float, relaxed: Relaxation) -> None:
        gain, bound = relaxed.bound - bound, max(bound, relaxed.bound)
        if bound >= self._cutoff:
            return self._close(node, bound, _variables(relaxed))
        if self.best is None or gain > _STALL * (self._cutoff - bound):
            node = self.space.advanced(node)
        return heapq.heappush(self._open, (bound, -next(self._order), node, relaxed))

    def _branch(self, node: Node, bound: float, relaxed: Relaxation) -> None:
        if isinstance(relaxed, Solution) and relaxed.capped and is_impossible(relaxed.program):
            return self._close(node, math.inf)
        cutoff = self._cutoff
        for topology in self.space.rounded(node, relaxed) if relaxed.solved else ():
            self.offer(topology)
            if bound >= self._cutoff * (1 - 1e-4):
                break
        if self._cutoff < cutoff and bound >= self._cutoff * (1 - 1e-3):
            # The relaxation may be tight, but it was solved too coarsely to show that.
            again = self._relaxed(node, precise=True)
            assert not isinstance(again, Topology)
            relaxed, bound = again, max(bound, again.bound)
        children = None if bound >= self._cutoff else self.space.branch(node, relaxed)
        if children is None:
            return self._close(node, bound, _variables(relaxed))
        others = iter(self.space.other_splits(node, relaxed) if self.best and relaxed.solved else ())
        if (second := next(others, None)) is None:
            return self._push(children, bound)
        return self._look_ahead(chain([list(children), second], others), bound)

    def _look_ahead(self, splits: Iterable[Sequence[Node]], bound: float) -> None:
        solved: dict[Node, Relaxation] = {}

        def gain(part: Node) -> float:
            if time.monotonic() > self._stop_at or isinstance(relaxed := self._relaxed(part), Topology):
                return 0.0
            solved[part] = relaxed
            return (relaxed.bound - bound) / (self._cutoff - bound)

        for part in best_split(splits, gain):
            if part in solved:
                self._admit(part, bound, solved[part])
            else:
                self._push([part], bound)


def _variables(relaxed: Relaxation | None) -> Vector | None:
    return relaxed.iterate.z if isinstance(relaxed, Solution) else None
