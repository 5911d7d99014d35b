"""Probability carried forward along a chain's moves, sweep after sweep."""

import math

import numpy as np
from scipy import sparse

from ..._geometry.polyhedra import Vector
from .chain import Chain
from .limits import STEPS_PER_CALL, STEPS_PER_NODE, WIDE_SWEEPS
from .wide import Wide, plain_sweeps, sweep


class Sweeps:
    """Node j keeps `kept[j]` of what it holds, and gains `gains[j]` times what its moves bring.

    `in_place`, a node sees what earlier nodes got in the same sweep. The outcomes come first and keep
    nothing, so a sweep records what flows to them from the values before it.
    """

    def __init__(self, chain: Chain, kept: Vector, gains: Vector, *, in_place: bool) -> None:
        count, numbers = chain.start + 1, np.arange(len(chain.targets), dtype=np.int32)
        # SciPy groups the moves by their targets in linear time, which a sort would not.
        grouped = sparse.csr_array((chain.codes, (chain.targets, numbers)), (count, len(numbers)))
        order, ends = grouped.indices, grouped.indptr[1:].astype(np.int64)
        moves = chain.sources[order].view(np.uint32), chain.codes[order].view(np.uint32)
        self._rules = (ends, *moves, Wide.from_logs(chain.log_weights), kept, gains)
        self._outcomes = chain.outcomes
        self.values = Wide.zeros(count)
        self._spare = self.values if in_place else Wide.zeros(count)
        self._in_place, self._scratch = in_place, np.empty(3 * count + len(order))
        self.work = sweep_work(chain)
        self.batch = int(min(max(STEPS_PER_CALL / self.work, 1), 10_000))
        """The most sweeps to ask for at once."""
        self.change = math.inf
        """The greatest relative change in the latest sweep; inf if it is not known."""

    def put(self, nodes: np.ndarray, logs: Vector) -> None:
        """Give these nodes the values with these logarithms."""
        self.values.mantissas[nodes], self.values.powers[nodes] = Wide.from_logs(logs)

    def run(self, count: int) -> Vector:
        """The logarithms of the outcomes' values, with one row for each of `count` sweeps."""
        record, done = Wide.zeros((count, self._outcomes)), 0
        while done < count:
            rest = record.rows(done, count)
            made, self.change = plain_sweeps(*self._rules, self._in_place, self.values, rest, self._scratch)
            if not made:
                made = min(count - done, WIDE_SWEEPS)
                sweep(*self._rules, self.values, self._spare, rest.rows(0, made))
                if made % 2:
                    self.values, self._spare = self._spare, self.values
            done += made
        return record.logs()


def sweep_work(chain: Chain) -> int:
    """The steps in one sweep."""
    return len(chain.codes) + STEPS_PER_NODE * (chain.start + 1)
