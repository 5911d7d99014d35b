"""The coarse correction of an iteration: aggregation and disaggregation (Takahashi, 1975).

States are gathered into blocks by their total length and, roughly, by their other coordinates. Given a guess
at the time spent in each state, the flows between the blocks form a small banded chain. Its solution gives
each block a factor. That sets the exponential tilt of the guess in one go, which sweeps do only slowly.
"""

import math

import numpy as np

from ..._base import clock
from ..._base.compiling import compiled
from ..._geometry.polyhedra import Vector
from ..tables import Integers
from .chain import Chain
from .limits import BLOCK_WORK
from .wide import NOUGHT, Indices, Wide, added, tidied


class Aggregation:
    """The blocks of one chain, in which every state must lead to an exit."""

    def __init__(self, chain: Chain) -> None:
        clock.check()
        states = slice(chain.outcomes, chain.start)
        inner = (chain.sources < chain.start) & (chain.targets >= chain.outcomes)
        ends = chain.sources[inner] - chain.outcomes, chain.targets[inner] - chain.outcomes
        self._blocks = blocks = _blocks(chain, *ends)
        clock.check()
        self._count = int(blocks.max()) + 1
        self._band = band = int(np.abs(blocks[ends[0]] - blocks[ends[1]]).max(initial=0))
        # Each block has a row: its flows to the blocks in its band, then to the exits, then from the start.
        of_node = np.zeros(chain.start + 1, np.int32)
        of_node[states] = blocks
        rows, others = of_node[chain.sources], of_node[chain.targets]
        is_exit, is_start = chain.targets < chain.outcomes, chain.sources == chain.start
        columns = np.where(is_exit, 2 * band + 1, band + others - rows)
        rows[is_start], columns[is_start] = others[is_start], 2 * band + 2
        matters = (columns != band) & ~chain.rewards()[chain.targets] & ~(is_start & is_exit)
        entries = rows * (2 * band + 3) + columns
        self._flows = chain.sources[matters], chain.codes[matters], entries[matters].astype(np.int32)
        self._weights, self._states = Wide.from_logs(chain.log_weights), states

    def correct(self, times: Wide, extra_exits: Vector | None = None) -> None:
        """Multiply `times`, which has an entry above 0 for each node, by the factors of the blocks.

        `extra_exits` is a further rate at which each state is left for good.
        """
        width = 2 * self._band + 3
        flows, own = Wide.zeros(self._count * width), Wide(*(part[self._states] for part in times))  # type: ignore[arg-type]
        _add_flows(flows, times, *self._flows, self._weights)
        if extra_exits is not None:
            numbers = np.arange(len(self._blocks), dtype=np.int32)
            exits = self._blocks * np.int32(width) + np.int32(width - 2)
            _add_flows(flows, own, numbers, numbers, exits, Wide.of(extra_exits))
        matrix = Wide(*(part.reshape(-1, width) for part in flows))  # type: ignore[arg-type]
        _multiply(own, self._blocks, _solve_band(matrix, self._band, Wide.zeros(self._count)))


def _blocks(chain: Chain, sources: Indices, targets: Indices) -> Indices:
    """Each state's block. Blocks are in the order of their totals, so that a move joins near ones."""
    places = chain.places - chain.places.min(axis=0)
    queues = places.shape[1] - chain.modes
    totals = places[:, :queues] @ np.ones(queues, np.int64)
    levels, reach = int(totals.max()) + 1, int(np.abs(totals[sources] - totals[targets]).max(initial=0)) + 1
    # With b boxes for each total, the work is about levels × b × (reach × b)².
    boxes = (BLOCK_WORK * len(sources) / (levels * reach**2)) ** (1 / 3)
    keys: Integers = totals // math.ceil(1 / max(boxes, 1 / levels))
    widths = np.array([column.max() + 1 for column in places.T])
    widths[widths[:queues].argmax()] = 1  # The total stands for the longest queue.
    parts = np.ones_like(widths)
    while (splittable := (parts < widths) & (parts.prod() / parts * (parts + 1) <= boxes)).any():
        # Modes come first, since sweeps do nothing for one that changes slowly.
        urgency = widths / parts + levels * (np.arange(len(widths)) >= queues)
        parts[np.argmax(urgency * splittable)] += 1
    for axis in np.flatnonzero(parts > 1):
        keys = keys * parts[axis] + places[:, axis] * parts[axis] // widths[axis]
    return (np.cumsum(np.bincount(keys) > 0) - 1).astype(np.int32)[keys]


@compiled
def _add_flows(
    flows: Wide, times: Wide, sources: Indices, codes: Indices, entries: Indices, weights: Wide
) -> None:
    (sums, sum_powers), (mantissas, powers), (factors, factor_powers) = flows, times, weights
    for move in range(len(sources)):
        i, code, entry = np.uint32(sources[move]), np.uint32(codes[move]), np.uint32(entries[move])
        sums[entry], sum_powers[entry] = added(
            sums[entry], sum_powers[entry], mantissas[i] * factors[code], powers[i] + factor_powers[code]
        )


@compiled
def _solve_band(matrix: Wide, band: int, factors: Wide) -> Wide:
    """The factors that balance each block's flows, by the elimination of Grassmann, Taksar and Heyman.

    The flow from block i to block j is in row i and column band + j − i. The diagonal takes the pivots.
    """
    (flows, powers), count = matrix, len(factors.mantissas)
    exits, starts = 2 * band + 1, 2 * band + 2
    for k in range(count):
        pivot, power = 0.0, NOUGHT
        for column in range(band + 1, starts):
            pivot, power = added(pivot, power, flows[k, column], powers[k, column])
        flows[k, band], powers[k, band] = pivot, power
        for column in range(band + 1, starts):
            flows[k, column], powers[k, column] = tidied(flows[k, column] / pivot, powers[k, column] - power)
        for gap in range(1, min(band + 1, count - k)):
            i = k + gap
            _add_product(matrix, i, starts, k, starts, k, band + gap)
            if flows[i, band - gap]:
                _add_product(matrix, i, exits, i, band - gap, k, exits)
                for onward in range(1, band + 1):
                    _add_product(matrix, i, band + onward - gap, i, band - gap, k, band + onward)
    for k in range(count - 1, -1, -1):
        total, power = flows[k, starts], powers[k, starts]
        for gap in range(1, min(band + 1, count - k)):
            i, column = k + gap, band - gap
            term, term_power = tidied(
                factors.mantissas[i] * flows[i, column], factors.powers[i] + powers[i, column]
            )
            total, power = added(total, power, term, term_power)
        factors.mantissas[k], factors.powers[k] = tidied(total / flows[k, band], power - powers[k, band])
    return factors


@compiled(inner=True)
def _add_product(matrix: Wide, i: int, j: int, a: int, b: int, c: int, d: int) -> None:
    """Add entry (a, b) times entry (c, d) to entry (i, j)."""
    flows, powers = matrix
    term, power = tidied(flows[a, b] * flows[c, d], powers[a, b] + powers[c, d])
    flows[i, j], powers[i, j] = added(flows[i, j], powers[i, j], term, power)


@compiled
def _multiply(times: Wide, blocks: Indices, factors: Wide) -> None:
    mantissas, powers = times
    for i in range(len(blocks)):
        mantissas[i], powers[i] = tidied(
            mantissas[i] * factors.mantissas[blocks[i]], powers[i] + factors.powers[blocks[i]]
        )
