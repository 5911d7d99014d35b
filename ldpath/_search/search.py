"""Best-first branch and bound over a search space (Land and Doig, 1960).

The open node with the least bound is relaxed to a convex family. Its relaxed path is rounded to topologies,
whose paths are real, and unless its bound then meets the best cost the node is split.
"""

import heapq
import math
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, suppress
from itertools import count, islice
from typing import Generic, NamedTuple

from .._base import clock
from .._dual.family import Topology
from .._dual.recovery import solve_topology
from .._dual.solution import Solution
from .._dual.solve import bound_from, solve_dual
from .._geometry.path import Path
from .._geometry.polyhedra import Vector
from . import tolerances
from .fluid import free_path
from .space import Node, NodeT, SearchSpace
from .tolerances import OPTIMAL_GAP

Leaves = dict[Node, Vector | None]
"""Nodes that cover all paths, each with the dual variables that proved its bound."""


class _Open(NamedTuple, Generic[NodeT]):
    """A node that may hold a cheaper path. It has its parent's bound until it is `relaxed`."""

    bound: float
    own_bound: float
    """Without the floor, which many nodes share."""
    order: int
    node: NodeT
    relaxed: Solution | None


class Search(Generic[NodeT]):
    """The cheapest path found so far, and the nodes that may still hold a cheaper one.

    It keeps to the limit of `clock`, and is content once its bound is within the share `gap` of its cost.
    """

    def __init__(self, space: SearchSpace[NodeT], *, gap: float = OPTIMAL_GAP) -> None:
        self.space, self._goal, self._gap = space, space.goal, gap
        self.best: Path | None = None
        self.programs = 0
        self.leaves: dict[NodeT, Vector | None] = {}
        self.tried: dict[Topology, tuple[float, Path | None]] = {}
        """The bound of each topology that was solved, and its path if that was under the cutoff."""
        self._open: list[_Open[NodeT]] = []
        self._order = count()
        self._closed: dict[NodeT, float] = {}
        self._covers_all = self._tried_fluid = self._floors_are_final = False

    @property
    def bound(self) -> float:
        """No path costs less."""
        if not self._covers_all:
            return 0.0
        cost = self.best.cost if self.best else math.inf
        return min([cost, *self._closed.values(), *(one.bound for one in self._open[:1])])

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
        if (target := self.space.target_at_start()) is not None:
            self.best = Path((), target)
            return
        with suppress(clock.TimeUp), self._allowed_time():
            for topology in self.space.guesses() if self.best is None else ():
                self.offer(topology)
        for node, variables in (leaves or dict.fromkeys(self.space.roots())).items():
            self._recall(node, variables)
        self._covers_all = True
        spares = islice(self.space.topologies(), tolerances.MOST_SPARES)
        with suppress(clock.TimeUp):
            while self._open and self._open[0].bound < self._cutoff:
                with self._allowed_time():
                    clock.check()
                    if not self._raise_floor():
                        self._step()
                    self._try_spares(spares)
                if report and report(self):
                    break
        self.leaves |= {one.node: one.relaxed.variables if one.relaxed else None for one in self._open}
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
            if path and _worst_cost(path) < _worst_cost(self.best) * (1 - tolerances.TIE):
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
                self._relax(first.node, first.own_bound)
            else:
                self._branch(first.node, first.own_bound, first.relaxed)
        except clock.TimeUp:
            heapq.heappush(self._open, first)
            raise

    def _try_spares(self, spares: Iterator[Topology]) -> None:
        """Where rounding gives no path, every other program goes to a short topology."""
        if self.programs > (tolerances.DRAGGING if self.best else tolerances.FIRST_SPARE):
            self._try_fluid()
            if self.best is None and (topology := next(spares, None)):
                self.offer(topology)

    def _raise_floor(self) -> bool:
        """Bound many nodes at once, if the space can, and try the paths that this suggests."""
        if self._floors_are_final or self.programs < self.space.floors_after:
            return False
        nodes = [one.node for one in self._open if one.bound < self._cutoff]
        if (raised := self.space.raise_floor(nodes, self._cutoff, self._gap)) is None:
            self._floors_are_final = True
            return False
        self.programs += 1
        self._open = sorted(self._opened(one.node, one.own_bound, one.relaxed) for one in self._open)
        self._closed = {node: max(bound, self.space.floor(node)) for node, bound in self._closed.items()}
        if not raised.bound:
            self._try_fluid()
        for topology in raised.topologies:
            if self._open[0].bound >= self._cutoff:
                break
            self.offer(topology)
        return True

    def _try_fluid(self) -> None:
        """An event that is not rare costs exactly 0, which a solver only approaches."""
        if not self._tried_fluid and self.space.states_tell_regions:
            self._tried_fluid = True
            if path := free_path(self.space):
                self.best = path

    def _recall(self, node: NodeT, variables: Vector | None) -> None:
        """Close the node at once if the variables of a like problem's proof still suffice."""
        if variables is not None and not clock.expired():
            program = self.space.relaxation(node)
            bound = 0.0 if isinstance(program, Topology) else bound_from(program, variables)
            if bound >= self._cutoff:
                return self._close(node, bound, variables)
        return self._push(node, 0.0)

    def _opened(self, node: NodeT, bound: float, relaxed: Solution | None) -> _Open[NodeT]:
        """Among equal bounds a node that is solved goes first, the latest before the others."""
        order = -next(self._order) if relaxed else next(self._order)
        return _Open(max(bound, self.space.floor(node)), bound, order, node, relaxed)

    def _push(self, node: NodeT, bound: float, relaxed: Solution | None = None) -> None:
        heapq.heappush(self._open, self._opened(node, bound, relaxed))

    def _close(self, node: NodeT, bound: float, variables: Vector | None = None) -> None:
        self._closed[node] = max(bound, self.space.floor(node))
        self.leaves[node] = variables

    def _relax(self, node: NodeT, inherited: float) -> None:
        if isinstance(program := self.space.relaxation(node), Topology):
            return self._close(node, max(inherited, self.offer(program, prove=True)))
        self.programs += 1
        relaxed = solve_dual(program, self._cutoff, precise=False, prove=not self.best)
        gain, bound = relaxed.bound - inherited, max(inherited, relaxed.bound)
        if bound >= self._cutoff:
            return self._close(node, bound, relaxed.variables)
        if self.best is None or gain > tolerances.STALL * (self._cutoff - bound):
            node = self.space.advanced(node)
        return self._push(node, bound, relaxed)

    def _branch(self, node: NodeT, bound: float, relaxed: Solution) -> None:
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
            return self._close(node, bound, relaxed.variables)
        for child in children:
            self._push(child, bound)
        return None


def _worst_cost(path: Path | None) -> float:
    return path.cost + path.error if path else math.inf
