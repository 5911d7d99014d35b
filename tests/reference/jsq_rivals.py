"""Paths to set against a lower bound where there are too many walks to list.

Each comes from the entropy program of one walk, so it is a real path, and no true lower bound exceeds it.
"""

import math

import numpy as np

from tests.reference.jsq_certificate import segment_region
from tests.reference.jsq_data import unpack
from tests.reference.jsq_primal import walk_paths
from tests.reference.jsq_walks import Region, region_of


def obvious_cost(problem):
    """The cheaper of two paths: to the diagonal and up it, or the same by way of the empty system."""
    data = unpack(problem)
    first = region_of(data.start / data.weights)
    last = () if data.point is None else (region_of(data.point / data.weights),)
    diagonal, origin = (Region(frozenset(range(data.queues)), empty) for empty in (False, True))
    return _least_cost(problem, [(first, diagonal, *last), (first, origin, diagonal, *last)])


def nearby_cost(path, tries, seed=0):
    """The least cost over the walk of `path` and `tries` random walks that hold it, with two more regions."""
    data, rng = unpack(path.problem), np.random.default_rng(seed)
    walk = [region_of(data.start / data.weights), *(segment_region(data, s) for s in path.segments)]
    listed = [tuple(_extended(_extended(walk, data.queues, rng), data.queues, rng)) for _ in range(tries)]
    return _least_cost(path.problem, [tuple(walk), *listed])


def _extended(walk, queues, rng):
    """The walk with a new region, which differs from a neighbour in one queue or in being empty."""
    place = rng.integers(1, len(walk) + 1)
    shortest, empty = walk[min(place - rng.integers(2), len(walk) - 1)]
    change = int(rng.integers(queues + 1))
    if change == queues or shortest == {change}:
        return [*walk[:place], Region(shortest, not empty), *walk[place:]]
    return [*walk[:place], Region(shortest ^ {change}, empty), *walk[place:]]


def _least_cost(problem, listed):
    costs = [path.cost for path in walk_paths(problem, listed)]
    return min((cost for cost in costs if not math.isnan(cost)), default=math.inf)
