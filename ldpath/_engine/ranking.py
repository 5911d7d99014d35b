"""The cheapest distinct topologies."""

import math
import time
from itertools import chain, islice

from .path import Path
from .polish import polish
from .recovery import solve_route
from .search import Search

MOST_ROUTES = 150


def rank(search: Search, count: int, stop_at: float) -> list[Path]:
    """The best path of a finished search, and after it the best among the atlas's short routes.

    Two paths are the same topology if they spend their time in the same regions, in the same order.
    """
    atlas, found = search.atlas, {}
    if search.best:
        best = polish(search.best, atlas, search.follow)
        found[tuple(leg.region for leg in best.legs)] = best
    routes = chain(islice(search.tried, MOST_ROUTES), islice(atlas.routes(), MOST_ROUTES))
    for route in dict.fromkeys(routes):
        if time.monotonic() > stop_at:
            break
        costs = sorted(path.cost for path in found.values())
        cutoff = costs[count - 1] if len(costs) >= count else math.inf
        _, path = solve_route(route, atlas.goal, cutoff, prove=False)
        if path and path.cost < cutoff:
            path = polish(path, atlas, lambda simpler: solve_route(simpler, atlas.goal, prove=False)[1])
            key = tuple(leg.region for leg in path.legs)
            if key not in found or path.cost < found[key].cost * (1 - 1e-7):
                found[key] = path
    paths = list(found.values())
    return [*paths[:1], *sorted(paths[1:], key=lambda path: path.cost)][:count]
