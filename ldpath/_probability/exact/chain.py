"""A finite Markov chain as a list of weighted moves, whatever the model.

The nodes are numbered: first the outcomes, then the states, and last the start, whose moves give the law at
time 0. A weight is a rate or a probability. Outcomes have no moves of their own, and are of two sorts:

- rewards, `TIME_IN_TARGET` and `TIME`, which a state earns per unit time without being left;
- exits: `HIT`, `ENDED`, and one leak for each face at which the state space was cut.

In a chain that `reflects`, a move past a cap is not made but counted, so the leaks are rewards too.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import sparse
from scipy.sparse import csgraph

from ..._base import clock
from ..._geometry.polyhedra import Vector
from .wide import Indices

TIME_IN_TARGET, TIME, HIT, ENDED, FIRST_LEAK = range(5)
REWARDS = 2
ONE = 0
"""The code of the weight 1."""

Mask = NDArray[np.bool_]


@dataclass(frozen=True, eq=False)
class Chain:
    """Move k leads from node `sources[k]` to node `targets[k]`, with the weight of its code.

    Two nodes may be joined by several moves. A pass over all the moves may take some tenths of a second, so
    the methods that make one look at the clock.
    """

    sources: Indices
    targets: Indices
    codes: Indices
    log_weights: Vector
    outcomes: int
    places: Indices
    """The coordinates of each state: the queues' lengths, and then any modes."""
    halfway: int = 0
    """Where a slot takes two moves, the number of states between the two. They come before the others."""
    modes: int = 0
    """How many of the coordinates are modes."""
    reflects: bool = False

    @property
    def start(self) -> int:
        """The last node."""
        return self.outcomes + len(self.places)

    def rewards(self) -> Mask:
        """Which nodes are rewards."""
        found = np.zeros(self.start + 1, bool)
        found[:REWARDS], found[FIRST_LEAK : self.outcomes] = True, self.reflects
        return found

    def total_weights(self) -> Vector:
        """For each node, the weight of all that may happen in it."""
        clock.check()
        weights = np.where(self.rewards()[self.targets], 0.0, np.exp(self.log_weights)[self.codes])
        return np.bincount(self.sources, weights, self.start + 1).astype(float)

    def graph(self) -> Any:
        """Where the moves lead, with no entry repeated and none 0: SciPy's graph routines need both."""
        clock.check()
        ends = self.sources, self.targets
        return sparse.coo_array((np.ones(len(ends[0]), np.float32), ends), (self.start + 1,) * 2).tocsr()

    def reachable(self) -> "Chain":
        """Without the states that the start does not lead to."""
        return self.only(reached(self.graph(), self.start))

    def leading_to(self, nodes: Sequence[int] | NDArray[np.intp]) -> Mask:
        """Which nodes are among these, or lead to one of them."""
        merged = np.arange(self.start + 1, dtype=np.int32)
        merged[nodes] = nodes[0]
        backwards = replace(self, sources=merged[self.targets], targets=merged[self.sources])
        return np.asarray(reached(backwards.graph(), nodes[0])[merged])

    def entered(self) -> Mask:
        """Which outcomes some move leads to."""
        return np.bincount(self.targets[self.targets < self.outcomes], minlength=self.outcomes) > 0

    def keeping(self, moves: Mask) -> "Chain":
        """With only these moves."""
        clock.check()
        return replace(
            self, sources=self.sources[moves], targets=self.targets[moves], codes=self.codes[moves]
        )

    def adding(self, sources: ArrayLike, targets: ArrayLike, logs: ArrayLike) -> "Chain":
        """With further moves, whose weights have these logarithms. The arguments are broadcast."""
        clock.check()
        sources, targets, logs = (part.ravel() for part in np.broadcast_arrays(sources, targets, logs))
        real = logs > -np.inf
        codes = len(self.log_weights) + np.arange(np.count_nonzero(real))
        return replace(
            self,
            sources=np.concatenate([self.sources, sources[real]], dtype=np.int32),
            targets=np.concatenate([self.targets, targets[real]], dtype=np.int32),
            codes=np.concatenate([self.codes, codes], dtype=np.int32),
            log_weights=np.concatenate([self.log_weights, logs[real]]),
        )

    def undecided(self) -> "Chain":
        """With `ENDED` in place of the states that lead neither to the target nor out of the state space."""
        return self.only(self.leading_to([TIME_IN_TARGET, HIT, *range(FIRST_LEAK, self.outcomes)]))

    def only(self, nodes: Mask) -> "Chain":
        """With `ENDED` in place of every state but these."""
        clock.check()
        nodes = nodes.copy()
        nodes[: self.outcomes] = nodes[self.start] = True
        if nodes.all():
            return self
        number = np.where(nodes, np.cumsum(nodes) - 1, ENDED).astype(np.int32)
        moves = nodes[self.sources]
        return replace(
            self,
            sources=number[self.sources[moves]],
            targets=number[self.targets[moves]],
            codes=self.codes[moves],
            places=self.places[nodes[self.outcomes : self.start]],
            halfway=int(np.count_nonzero(nodes[self.outcomes :][: self.halfway])),
        )


@dataclass(frozen=True, eq=False)
class Answer:
    """Logarithms that hold for the chain as it was cut."""

    log_probability: float
    log_leaks: Vector
    """The chance of leaving by each face before the event is decided; in a steady state, see steady.py."""
    error: float = 0.0
    """A bound on the relative error from stopping a series."""


class Moves:
    """Collects a chain's moves."""

    def __init__(self) -> None:
        self._columns: tuple[list[Indices], ...] = ([], [], [])
        self._log_weights = [np.zeros(1)]
        self._count = 1

    def codes(self, log_weights: ArrayLike) -> Indices:
        """New codes for these weights."""
        logs = np.atleast_1d(np.asarray(log_weights, float))
        self._log_weights.append(logs)
        self._count += len(logs)
        return np.arange(self._count - len(logs), self._count, dtype=np.int32)

    def add(self, sources: ArrayLike, targets: ArrayLike, codes: ArrayLike = ONE) -> None:
        """Add moves. The arguments are broadcast against each other."""
        for column, part in zip(self._columns, np.broadcast_arrays(sources, targets, codes), strict=True):
            column.append(part.astype(np.int32).ravel())

    def chain(self, outcomes: int, places: NDArray[np.integer], halfway: int = 0, modes: int = 0) -> Chain:
        sources, targets, codes = map(np.concatenate, self._columns)
        log_weights = np.concatenate(self._log_weights)
        return Chain(sources, targets, codes, log_weights, outcomes, places.astype(np.int32), halfway, modes)


def reached(graph: Any, node: int) -> Mask:
    """Which nodes of the graph this one leads to, itself included."""
    found = np.zeros(graph.shape[0], bool)
    found[csgraph.breadth_first_order(graph, node, return_predecessors=False)] = True
    return found
