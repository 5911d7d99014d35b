"""Best-first branch and bound over a search space (Land and Doig, 1960).

The open node with the least bound is relaxed to a convex family. Its relaxed path is rounded to topologies,
whose paths are real, and unless its bound then meets the best cost the node is split.
"""

import heapq
import math
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import AbstractContextManager, suppress
from itertools import chain, count, islice
from typing import Generic, NamedTuple

from .._base import clock
from .._dual.family import Topology
from .._dual.recession import is_impossible
from .._dual.recovery import solve_topology
from .._dual.solution import Solution
from .._dual.solve import bound_from, solve_dual
from .._geometry.path import Path
from .._geometry.polyhedra import Vector
from . import tolerances
from .fluid import free_path
from .lookahead import best_split
from .space import Node, NodeT, SearchSpace
from .tolerances import OPTIMAL_GAP as OPTIMAL_GAP

Leaves = dict[Node, Vector | None]
"""Nodes that cover all paths, each with the dual variables that proved its bound."""


class _Open(NamedTuple, Generic[NodeT]):
    """A node that may hold a cheaper path. It has its parent's bound until it is `relaxed`."""

    bound: float
    order: int
    node: NodeT
    relaxed: Solution | None


class Search(Generic[NodeT]):
    """The cheapest path found so far, and the nodes that may still hold a cheaper one.

    It keeps to the limit of `clock`, and is content once its bound is within the share `gap` of its cost.
    """

    def __init__(
        self, space: SearchSpace[NodeT], stop_at: float = math.inf, *, gap: float = OPTIMAL_GAP
    ) -> None:
        self.space, self._goal, self._gap, self._stop_at = space, space.goal, gap, stop_at
        self.best: Path | None = None
        self.programs = 0
        self.leaves: dict[NodeT, Vector | None] = {}
        self.tried: dict[Topology, tuple[float, Path | None]] = {}
        """The bound of each topology that was solved, and its path if that was under the cutoff."""
        self._open: list[_Open[NodeT]] = []
        self._order = count()
        self._closed_bound = math.inf
        self._has_run = self._tried_fluid = False
        self._next_spare, self._next_near = tolerances.FIRST_SPARE, tolerances.DRAGGING
        self._varied: Path | None = None
        self._near: Iterator[Topology] = iter(())

    @property
    def bound(self) -> float:
        """No path costs less."""
        if not self._has_run:
            return 0.0
        cost = self.best.cost if self.best else math.inf
        return min(cost, self._closed_bound, self._open[0].bound if self._open else math.inf)

    @property
    def _cutoff(self) -> float:
        """A node whose bound reaches this is closed."""
        if not self.best:
            return math.inf
        if self.best.hurried:
            # No bound can meet a cost that falls further with time.
            return 0.0
        cost, nothing = self.best.cost, self.best.nothing
        noise = tolerances.NOISE_MARGIN * nothing
        if self._gap > OPTIMAL_GAP or self.programs >= tolerances.SHORT_SEARCH:
            return cost - max(0.9 * self._gap * cost, noise)
        if self.programs < tolerances.BRIEF_SEARCH and noise < cost < tolerances.TINY_COST * nothing:
            return cost * (1 - 0.1 * OPTIMAL_GAP)
        return cost - max(tolerances.TIGHT_GAP * cost, nothing)

    def run(
        self,
        leaves: dict[NodeT, Vector | None] | None = None,
        report: Callable[["Search[NodeT]"], object] | None = None,
    ) -> None:
        """Search until the bound meets the cost or the time is up. `leaves` may come from a like problem.

        `report` is called after each step, and stops the search by returning True.
        """
        with clock.limited(self._stop_at - time.monotonic()):
            self._run(leaves, report)

    def _run(
        self, leaves: dict[NodeT, Vector | None] | None, report: Callable[["Search[NodeT]"], object] | None
    ) -> None:
        self._has_run = True
        if (target := self.space.target_at_start()) is not None:
            self.best = Path((), target)
            return
        for topology in self.space.guesses() if self.best is None else ():
            self.offer(topology)
        for node, variables in (leaves or dict.fromkeys(self.space.roots())).items():
            self._recall(node, variables)
        spares = islice(self.space.topologies(), tolerances.MOST_SPARES)
        with suppress(clock.TimeUp):
            while self._open and self._open[0].bound < self._cutoff:
                with self._allowed_time():
                    clock.check()
                    self._step()
                    self._try_spares(spares)
                    self._try_near()
                if report and report(self):
                    break
        self.leaves |= {one.node: _variables(one.relaxed) for one in self._open}
        if not self.best or self.best.hurried or self.best.cost < tolerances.TINY_COST * self.best.nothing:
            with clock.overtime(tolerances.GRACE):
                self._try_fluid()

    def offer(self, topology: Topology, *, prove: bool = False) -> float:
        """Solve a topology, keep its path if it is the best so far, and return its bound."""
        if topology not in self.tried or (prove and self.best is None):
            with self._allowed_time():
                if clock.expired():
                    return 0.0
                self.programs += 1
                self.tried[topology] = _, path = solve_topology(
                    topology, self._goal, self._cutoff, prove=prove
                )
            if path and (
                self.best is None or _worst_cost(path) < _worst_cost(self.best) * (1 - tolerances.TIE)
            ):
                self.best = path
        return self.tried[topology][0]

    def follow(self, topology: Topology) -> Path | None:
        """The cheapest path of a topology, unless it is clearly dearer than the best or the time is up."""
        if known := self.tried.get(topology, (0.0, None))[1]:
            return known
        cutoff = math.inf
        if self.best:
            noise = tolerances.NOISE_MARGIN * self.best.nothing
            cutoff = self.best.cost * (1 + tolerances.CLEARLY_DEARER) + noise
        with clock.overtime(tolerances.GRACE):
            return None if clock.expired() else solve_topology(topology, self._goal, cutoff, prove=False)[1]

    def _allowed_time(self) -> AbstractContextManager[None]:
        return clock.overtime(0.0 if self.best else tolerances.LAST_EFFORT)

    def _step(self) -> None:
        first = heapq.heappop(self._open)
        try:
            if first.relaxed is None:
                self._relax(first.node, first.bound)
            else:
                self._branch(first.node, first.bound, first.relaxed)
        except clock.TimeUp:
            heapq.heappush(self._open, first)
            raise

    def _try_spares(self, spares: Iterator[Topology]) -> None:
        """Where rounding gives no path, or a search drags on, spend a little on paths found otherwise."""
        if self.programs >= self._next_spare and (self.best is None or self.programs > tolerances.DRAGGING):
            self._next_spare = self.programs + (tolerances.SPARE_EVERY if self.best else 2)
            self._try_fluid()
            if topology := next(spares, None):
                self.offer(topology)

    def _try_near(self) -> None:
        """Rounding may miss the best path until the search is nearly over, so vary the one in hand."""
        if self.programs >= self._next_near:
            self._next_near = self.programs + tolerances.NEAR_EVERY
            if topology := next(self._near, None):
                self.offer(topology)
            elif self.best and self.best is not self._varied:
                self._varied = self.best
                self._near = (near for near in self.space.near(self.best) if near not in self.tried)

    def _try_fluid(self) -> None:
        """An event that is not rare costs exactly 0, which a solver only approaches."""
        if not self._tried_fluid and self.space.states_tell_regions:
            self._tried_fluid = True
            if path := free_path(self.space):
                self.best = path

    def _recall(self, node: NodeT, variables: Vector | None) -> None:
        """Close the node at once if the variables of a like problem's proof still suffice."""
        if variables is not None and not clock.expired():
            family = self.space.family(node)
            if not isinstance(family, Topology):
                program = self.space.program(family)
                fits = len(variables) == program.structure.shape.variables
                if fits and (bound := bound_from(program, variables)) >= self._cutoff:
                    return self._close(node, bound, variables)
        return self._push([node], 0.0)

    def _push(self, nodes: Iterable[NodeT], bound: float) -> None:
        for node in nodes:
            heapq.heappush(self._open, _Open(bound, next(self._order), node, None))

    def _close(self, node: NodeT, bound: float, variables: Vector | None = None) -> None:
        self._closed_bound = min(self._closed_bound, bound)
        self.leaves[node] = variables

    def _relax(self, node: NodeT, bound: float) -> None:
        relaxed = self._relaxed(node)
        if isinstance(relaxed, Topology):
            return self._close(node, max(bound, self.offer(relaxed, prove=True)))
        return self._admit(node, bound, relaxed)

    def _relaxed(self, node: NodeT) -> Solution | Topology:
        """The node's program, solved coarsely. A node of one topology is given as that topology instead."""
        if isinstance(family := self.space.family(node), Topology):
            return family
        self.programs += 1
        return solve_dual(self.space.program(family), self._cutoff, precise=False)

    def _admit(self, node: NodeT, bound: float, relaxed: Solution) -> None:
        gain, bound = relaxed.bound - bound, max(bound, relaxed.bound)
        if bound >= self._cutoff:
            return self._close(node, bound, _variables(relaxed))
        if self.best is None or gain > tolerances.STALL * (self._cutoff - bound):
            node = self.space.advanced(node)
        return heapq.heappush(self._open, _Open(bound, -next(self._order), node, relaxed))

    def _branch(self, node: NodeT, bound: float, relaxed: Solution) -> None:
        if relaxed.capped and is_impossible(relaxed.program):
            return self._close(node, math.inf)
        cutoff = self._cutoff
        for topology in self.space.rounded(node, relaxed) if relaxed.solved else ():
            self.offer(topology)
            if bound >= self._cutoff * (1 - tolerances.ROUNDED_WELL):
                break
        if bound < self._cutoff < cutoff and bound >= self._cutoff * (1 - tolerances.NEARLY_CLOSED):
            # The relaxation may be tight, but it was solved too coarsely to show that.
            self.programs += 1
            relaxed = solve_dual(relaxed.program, self._cutoff)
            bound = max(bound, relaxed.bound)
        children = None if bound >= self._cutoff else self.space.branch(node, relaxed)
        if children is None:
            return self._close(node, bound, _variables(relaxed))
        others = iter(self.space.other_splits(node, relaxed) if self.best and relaxed.solved else ())
        if (second := next(others, None)) is None:
            return self._push(children, bound)
        return self._look_ahead(chain([list(children), second], others), bound)

    def _look_ahead(self, splits: Iterable[Sequence[NodeT]], bound: float) -> None:
        solved: dict[NodeT, Solution] = {}

        def gain(part: NodeT) -> float:
            if clock.expired() or isinstance(relaxed := self._relaxed(part), Topology):
                return 0.0
            solved[part] = relaxed
            return (relaxed.bound - bound) / (self._cutoff - bound)

        for part in best_split(splits, gain):
            if part in solved:
                self._admit(part, bound, solved[part])
            else:
                self._push([part], bound)


def _worst_cost(path: Path) -> float:
    return path.cost + path.error


def _variables(relaxed: Solution | None) -> Vector | None:
    return relaxed.iterate.z if relaxed else None
