"""The cheapest distinct topologies."""

import math
import time
from itertools import chain, islice

from .path import Path
from .polish import polish
from .search import Search, solve_route

MOST_ROUTES = 600


def rank(search: Search, count: int, stop_at: float) -> list[Path]:
    """The best path of a finished search, and after it the best among the atlas's short routes.

    Two paths are the same topology if they spend their time in the same regions, in the same order.
    """
    atlas, found = search.atlas, {}
    routes = chain([search.best_route], search.tried, islice(atlas.routes(), MOST_ROUTES))
    for route in dict.fromkeys(filter(None, routes)):
        if found and time.monotonic() > stop_at:
            break
        costs = sorted(path.cost for path in found.values())
        cutoff = costs[count - 1] if len(costs) >= count else math.inf
        _, path = solve_route(atlas, route, cutoff, prove=False)
        if path and path.cost < cutoff:
            path = polish(path, atlas, lambda simpler: solve_route(atlas, simpler, prove=False)[1])
            key = tuple(leg.region for leg in path.legs)
            if key not in found or path.cost < found[key].cost:
                found[key] = path
    paths = list(found.values())
    return [*paths[:1], *sorted(paths[1:], key=lambda path: path.cost)][:count]
