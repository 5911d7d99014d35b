"""Probability carried forward along a chain's moves, sweep after sweep."""

import numpy as np

from ..._geometry.polyhedra import Vector
from .chain import Chain
from .wide import Wide, sweep

_STEPS_PER_NODE = 2
"""A node's own share of a sweep, beside one step for each move into it."""
_STEPS_PER_CALL = 2e7
"""Between calls of the compiled loop, progress is shown and Ctrl-C is noticed."""


class Sweeps:
    """Node j keeps `kept[j]` of what it holds, and gains `gains[j]` times what its moves bring.

    `in_place`, a node sees what earlier nodes got in the same sweep. The outcomes come first and keep
    nothing, so a sweep records what flows to them from the values before it.
    """

    def __init__(self, chain: Chain, kept: Vector, gains: Vector, *, in_place: bool) -> None:
        order, count = np.argsort(chain.targets, kind="stable"), chain.start + 1
        ends = np.cumsum(np.bincount(chain.targets, minlength=count))
        moves = chain.sources[order].view(np.uint32), chain.codes[order].view(np.uint32)
        self._rules = (ends, *moves, Wide.from_logs(chain.log_weights), kept, gains)
        self._outcomes = chain.outcomes
        self.values = Wide.zeros(count)
        self._spare = self.values if in_place else Wide.zeros(count)
        self.work = sweep_work(chain)
        self.batch = int(min(max(_STEPS_PER_CALL / self.work, 1), 10_000))
        """The most sweeps to ask for at once."""

    def put(self, nodes: np.ndarray, logs: Vector) -> None:
        """Give these nodes the values with these logarithms."""
        self.values.mantissas[nodes], self.values.powers[nodes] = Wide.from_logs(logs)

    def run(self, count: int) -> Vector:
        """The logarithms of the outcomes' values, with one row for each of `count` sweeps."""
        record = Wide.zeros((count, self._outcomes))
        sweep(*self._rules, self.values, self._spare, record)
        if count % 2:
            self.values, self._spare = self._spare, self.values
        return record.logs()


def sweep_work(chain: Chain) -> int:
    """The steps in one sweep."""
    return len(chain.codes) + _STEPS_PER_NODE * (chain.start + 1)
