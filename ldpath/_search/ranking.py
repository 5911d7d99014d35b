"""The cheapest distinct topologies."""

import math
import time
from itertools import chain, islice

from .._dual.recovery import solve_topology
from .._geometry.path import Path
from .polish import polish
from .search import Search

MOST_TOPOLOGIES = 150


def rank(search: Search, count: int, stop_at: float) -> list[Path]:
    """The best path of a finished search, and after it the best among the space's short topologies.

    Two paths are the same topology if they spend their time in the same regions, in the same order.
    """
    space, found = search.space, {}
    if search.best:
        best = polish(search.best, space, search.follow)
        found[tuple(segment.region for segment in best.segments)] = best
    topologies = chain(islice(search.tried, MOST_TOPOLOGIES), islice(space.topologies(), MOST_TOPOLOGIES))
    for topology in dict.fromkeys(topologies):
        if time.monotonic() > stop_at:
            break
        costs = sorted(path.cost for path in found.values())
        cutoff = costs[count - 1] if len(costs) >= count else math.inf
        _, path = solve_topology(topology, space.goal, cutoff, prove=False)
        if path and path.cost < cutoff:
            path = polish(path, space, lambda simpler: solve_topology(simpler, space.goal, prove=False)[1])
            key = tuple(segment.region for segment in path.segments)
            if key not in found or path.cost < found[key].cost * (1 - 1e-7):
                found[key] = path
    paths = list(found.values())
    return [*paths[:1], *sorted(paths[1:], key=lambda path: path.cost)][:count]
