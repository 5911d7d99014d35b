"""The regions of JSQ and the walks through them, written from the mathematics without the engine.

A region is the closed cone on which a given set of queues is shortest, or on which that set is empty.
A walk lists the regions of a path. Two neighbours in it are nested, and the path turns in the smaller.
"""

from itertools import combinations
from typing import NamedTuple

import numpy as np


class Region(NamedTuple):
    shortest: frozenset[int]
    empty: bool

    def lies_in(self, other):
        return self.shortest >= other.shortest and self.empty >= other.empty

    def __str__(self):
        return ("empty " if self.empty else "shortest ") + "+".join(str(i + 1) for i in sorted(self.shortest))


def all_regions(queues):
    subsets = (subset for size in range(1, queues + 1) for subset in combinations(range(queues), size))
    return [Region(frozenset(subset), empty) for subset in subsets for empty in (False, True)]


def region_of(levels, tolerance=1e-12):
    """The smallest region that holds these weighted levels."""
    levels = np.asarray(levels, dtype=float)
    slack = tolerance * levels.max()
    shortest = np.flatnonzero(levels <= levels.min() + slack)
    return Region(frozenset(shortest.tolist()), bool(levels.min() <= slack))


def meeting(one, other):
    """The region in which two regions meet."""
    return Region(one.shortest | other.shortest, one.empty or other.empty)


def walks(queues, first, last, longest):
    """Every walk of up to `longest` regions from `first` to `last`, or to anywhere if that is None."""
    regions = all_regions(queues)
    neighbours = {r: [s for s in regions if s != r and (r.lies_in(s) or s.lies_in(r))] for r in regions}
    found, level = [], [(first,)]
    while level:
        found += [walk for walk in level if last in (None, walk[-1])]
        if len(level[0]) == longest:
            break
        level = [(*walk, r) for walk in level for r in neighbours[walk[-1]] if not _idle_return(walk, r)]
    return found


def _idle_return(walk, region):
    """Whether the walk would come back to `region` after only regions that contain it.

    Whatever those regions allow, `region` allows too, so by Jensen's inequality staying in it is no dearer.
    """
    for earlier in reversed(walk):
        if earlier == region:
            return True
        if not region.lies_in(earlier):
            return False
    return False


def without_subwalks(found):
    """Leave out each walk that is a longer one with no time in one region. The least cost stays."""
    covered = set()
    for walk in found:
        covered.update(
            walk[:k] + walk[k + 1 :]
            for k in range(1, len(walk) - 1)
            if meeting(walk[k - 1], walk[k + 1]).lies_in(walk[k])
        )
        if len(walk) > 1 and walk[-2].lies_in(walk[-1]):
            covered.add(walk[:-1])
    return [walk for walk in found if walk not in covered]
