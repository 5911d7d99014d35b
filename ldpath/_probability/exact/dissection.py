"""An order of elimination that keeps the matrices small: nested dissection (George, 1973).

The box around the states is halved again and again. At each cut, one end of every move that crosses it goes
into a separator. Both halves are eliminated before their separator, and never meet.
"""

import numpy as np

from ..._base import clock
from ..tables import Integers
from .chain import Chain

LEAF = 48
"""A part is not halved once it has about this many states."""


def dissect(chain: Chain) -> Integers:
    """For each state, the number of its group. Groups are eliminated in rising order."""
    inner = (chain.targets >= chain.outcomes) & (chain.sources < chain.start)
    sources, targets = chain.sources[inner] - chain.outcomes, chain.targets[inner] - chain.outcomes
    cells, depth = _cells(chain.places - chain.places.min(axis=0), sources, targets)
    # A cut's height is the place of its bit in the cells' numbers, counted from 1. A leaf has height 0.
    crossed = np.frexp((cells[sources] ^ cells[targets]).astype(np.float32))[1].astype(np.int8)
    heights = np.zeros(len(cells), np.int64)
    for height in range(depth, 0, -1):
        clock.check()
        moves = np.flatnonzero(crossed == height)
        first, second = sources[moves], targets[moves]
        free = (heights[first] == 0) & (heights[second] == 0)
        first, second = first[free], second[free]
        rises = cells[first] < cells[second]
        sides = (np.where(rises, first, second), np.where(rises, second, first), first, second)
        heights[min(map(np.unique, sides), key=len)] = height
    last_cells = cells | ((1 << heights) - 1)
    return np.unique(last_cells * (depth + 1) + heights, return_inverse=True)[1]


def _cells(places: np.ndarray, sources: np.ndarray, targets: np.ndarray) -> tuple[np.ndarray, int]:
    """Each state's side of each cut, as bits with the first cut's the highest, and the number of cuts.

    A cut goes across the axis that is longest when measured in jumps.
    """
    reaches = np.array([np.abs(axis[sources] - axis[targets]).max(initial=1) for axis in places.T])
    widths = places.max(axis=0) + 1.0
    shares = (places + 0.5) / widths
    cells, depth = np.zeros(len(places), np.int32), 0
    while len(places) > LEAF * np.count_nonzero(np.bincount(cells)) and widths.max() > 1 and depth < 23:
        clock.check()
        axis = np.where(widths > 1, widths / reaches, 0).argmax()
        shares[:, axis], side = np.modf(2 * shares[:, axis])
        widths[axis] /= 2
        cells, depth = 2 * cells + side.astype(np.int32), depth + 1
    return cells, depth
