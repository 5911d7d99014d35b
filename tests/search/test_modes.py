"""Region graphs with one-way edges and with missing regions, against shortest paths and closed forms."""

import math
from itertools import pairwise, permutations

import networkx as nx
import numpy as np
import pytest
from pytest import approx

from ldpath._dual.family import Topology
from ldpath._geometry.polyhedra import Polyhedron, at_least
from ldpath._search.fluid import fluid_segments
from ldpath._search.polish import polish
from tests.search.tilings import exhaustive_polling, goal, line, searched

SLOW, FAST = 0, 1
HYSTERESIS = line(
    [0, 0.25, 0.75, 1],
    [[(1, 1.25), (1, 3)]] * 3,
    in_cells=[[(FAST, SLOW)], [], [(SLOW, FAST)]],
    at_levels=[[]] * 4,
)


def assert_allowed(topology, regions, goal):
    """On a line, each step changes the class along its exits, or passes a level that has both classes."""
    for one, other in pairwise(topology.regions):
        levels = (r for r in regions if r.shape.is_point and r.modes >= one.modes | other.modes)
        passes = any(
            one.shape.holds(r.shape.position) and other.shape.holds(r.shape.position) for r in levels
        )
        assert one.exits & other.modes if one.shape == other.shape else passes
    assert topology.regions[-1].modes & goal.target_modes[0]


def random_line(seed):
    """Cells have classes of one mode, so that the cost of crossing one has a closed form."""
    rng = np.random.default_rng(seed)
    count, cells = int(rng.integers(2, 4)), int(rng.integers(2, 5))
    levels = np.cumsum([0, *rng.uniform(0.3, 1, cells)]).tolist()
    rates = rng.uniform(0.5, 4, (cells, count, 2)).tolist()
    in_cells = [
        [(a, b) for k, a in enumerate(order) for b in order[k + 1 :] if rng.random() < 0.25]
        for order in (rng.permutation(count).tolist() for _ in range(cells))
    ]
    at_levels = [[edge for edge in permutations(range(count), 2) if rng.random() < 0.2] for _ in levels]
    costs = nx.DiGraph()
    for k, (low, high) in enumerate(pairwise(levels)):
        for mode, (up, down) in enumerate(rates[k]):
            costs.add_edge((k, mode), (k + 1, mode), weight=(high - low) * max(math.log(down / up), 0))
            costs.add_edge((k + 1, mode), (k, mode), weight=(high - low) * max(math.log(up / down), 0))
        costs.add_edges_from((((j, a), (j, b)) for a, b in in_cells[k] for j in (k, k + 1)), weight=0)
    costs.add_edges_from((((k, a), (k, b)) for k, own in enumerate(at_levels) for a, b in own), weight=0)
    first, last = ((int(rng.integers(cells + 1)), int(rng.integers(count))) for _ in range(2))
    modes = {"start_modes": frozenset(first[1:]), "target_modes": (frozenset(last[1:]),)}
    aim = goal([levels[first[0]]], Polyhedron.point([levels[last[0]]]), **modes)
    cheapest = nx.single_source_dijkstra_path_length(costs, first).get(last, math.inf)
    return line(levels, rates, in_cells, at_levels), aim, cheapest


@pytest.mark.parametrize("piecewise", [False, True])
@pytest.mark.parametrize("seed", range(16, 42))
def test_one_queue_with_modes_costs_what_dijkstra_finds(seed, piecewise):
    regions, aim, cheapest = random_line(seed)
    search = searched(regions, aim, most=500, piecewise=piecewise)
    expected = approx(cheapest, rel=1e-6, abs=1e-8)
    assert (search.best.cost if search.best else math.inf, search.bound) == (expected, expected)
    for topology in [*search.tried, *search.space.topologies()]:
        assert_allowed(topology, regions, aim)


def test_a_gear_that_has_changed_does_not_change_back():
    """From the top, in fast gear, the way up again leads down to where the slow gear returns."""
    aim = goal([0.3], Polyhedron.point([0.75]), start_modes=frozenset([FAST]))
    search = searched(HYSTERESIS, aim)
    path = polish(search.best, search.space, search.follow)
    assert path.cost == approx(0.5 * math.log(1.25)) == search.bound
    assert [segment.end[0] for segment in path.segments] == approx([0.25, 0.75])


def test_a_topology_is_completed_by_the_place_where_its_modes_change():
    space = searched(HYSTERESIS, goal([0.3], Polyhedron.point([0.5]), start_modes=frozenset([FAST]))).space
    fast, slow = space.named("cell 1 [1]"), space.named("cell 1 [0]")
    names = [region.name for region in space.completed(Topology((fast, slow), 0)).regions]
    assert names == ["cell 1 [1]", "level 1 [1]", "level 1 [0]", "cell 1 [0]"]
    assert space.completed(Topology((slow,), 0)) is None


def test_the_fluid_path_of_exhaustive_polling_winds_in():
    space = searched(exhaustive_polling(), goal([1, 0], Polyhedron.point([1, 0]))).space
    segments = fluid_segments(space, None)
    assert [*segments[0].end, *segments[1].end] == approx([0, 2 / 7, 0.3 / 1.3 * 2 / 7, 0])
    workload, spare = 1.0, 1 - 0.3 - 0.2 / 1.5
    assert sum(segment.duration for segment in segments) == approx(workload / spare)


def test_a_missing_level_cannot_be_crossed():
    regions = [region for region in HYSTERESIS if not region.name.startswith("level 2")]
    search = searched(regions, goal([0], Polyhedron(1, [at_least({0: 1}, 0.9)])))
    assert (search.best, search.bound) == (None, math.inf)


def test_a_path_may_start_on_a_missing_wall():
    regions = [region for region in HYSTERESIS if not region.name.startswith("level 0")]
    search = searched(regions, goal([0], Polyhedron(1, [at_least({0: 1}, 0.5)])))
    assert search.best.cost == approx(0.5 * math.log(1.25)) == search.bound
