"""Where the chain ends and what it earns on the way, by removing its states until only the start is left.

The states go in groups. A group's front is the dense matrix of its states and all the nodes that they touch;
what is left of it afterwards is added to the front of the first of those nodes. No factor is stored, since
only the start's row is wanted.
"""

import math
from collections import defaultdict

import numpy as np

from ..._base import clock
from ..._geometry.polyhedra import Vector
from .chain import Chain
from .dissection import dissect
from .limits import MAX_FRONT, STEPS_PER_ENTRY, Budget
from .wide import Indices, Wide, add_block, add_moves, bypass

_PANEL = 8000
"""Rows are removed together while they hold about this many entries, so as to stay in the cache."""


class Elimination:
    """The plan for one chain, in which every state must lead to an exit.

    Nodes are ranked in the order of their removal, then come the start, the exits and the rewards.
    """

    def __init__(self, chain: Chain) -> None:
        self._chain, states = chain, len(chain.places)
        groups = dissect(chain)
        sizes = np.bincount(groups)
        self.work = math.inf
        """The steps that `solve` takes; inf if a front would be too large."""
        if sizes.max() > MAX_FRONT:
            return
        ranks = np.full(chain.start + 1, states, np.int32)
        is_reward = chain.rewards()[: chain.outcomes]
        self._rewards = int(is_reward.sum())
        self._outcome_columns = 1 + np.argsort(np.argsort(is_reward, kind="stable"))
        ranks[: chain.outcomes] = states + self._outcome_columns
        ranks[chain.outcomes + np.argsort(groups, kind="stable")] = np.arange(states)
        self._group_at = np.repeat(np.arange(len(sizes) + 1, dtype=np.int32), [*sizes, chain.outcomes + 1])
        rows, columns = ranks[chain.sources], ranks[chain.targets]
        clock.check()
        owners = self._group_at[np.minimum(rows, columns)]
        order = np.argsort(owners, kind="stable")
        self._rows, self._columns, self._codes = rows[order], columns[order], chain.codes[order]
        self._ends = [0, *np.cumsum(np.bincount(owners, minlength=len(sizes) + 1)).tolist()]
        self._sizes = [*sizes.tolist(), 0]
        self._fronts: list[Indices] = []
        self.work = self._find_fronts()

    def solve(self, budget: Budget) -> Vector:
        """The logarithm of each exit's probability and of each reward's mean."""
        budget.require(self.work)
        weights, place = Wide.from_logs(self._chain.log_weights), np.zeros(len(self._group_at), np.int32)
        waiting: defaultdict[int, list[tuple[Indices, Wide]]] = defaultdict(list)
        done = 0.0
        for group, (front, count) in enumerate(zip(self._fronts, self._sizes, strict=True)):
            size, moves = len(front), self._moves(group)
            matrix, place[front] = Wide.zeros((size, size)), np.arange(size)
            add_moves(matrix, place, self._rows[moves], self._columns[moves], self._codes[moves], weights)
            for nodes, block in waiting.pop(group, ()):
                add_block(matrix, place[nodes], block)
            panel = max(_PANEL // size, 16)
            for first in range(0, count, panel):
                last = min(first + panel, count)
                bypass(matrix, first, last, self._rewards)
                work = _work(size - first, last - first)
                done += work
                budget.spend(work, done / self.work)
            if count:
                rest = Wide(*(part[count:, count:].copy() for part in matrix))  # type: ignore[arg-type]
                waiting[self._group_at[front[count]]].append((front[count:], rest))
        return matrix.logs()[0, self._outcome_columns]

    def _moves(self, group: int) -> slice:
        return slice(self._ends[group], self._ends[group + 1])

    def _find_fronts(self) -> float:
        """List each group's front, and return the work of them all."""
        ranks = np.arange(len(self._group_at), dtype=np.int32)
        last_nodes = ranks[len(self._chain.places) :]
        waiting: defaultdict[int, list[Indices]] = defaultdict(list)
        work = 0.0
        for group, count in enumerate(self._sizes):
            clock.check()
            moves = self._moves(group)
            parts = [self._rows[moves], self._columns[moves], *waiting.pop(group, ()), last_nodes]
            front = np.sort(np.concatenate(parts))
            front = front[np.append(True, front[1:] != front[:-1])]
            if len(front) > MAX_FRONT:
                return math.inf
            self._fronts.append(front)
            waiting[self._group_at[front[count]]].append(front[count:])
            work += _work(len(front), count)
        return work


def _work(size: int, count: int) -> float:
    """The steps that it takes to remove the first `count` rows of a dense matrix."""
    return STEPS_PER_ENTRY * (size**3 - (size - count) ** 3) / 3
