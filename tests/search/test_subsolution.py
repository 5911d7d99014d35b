"""Subsolutions, checked as plain data and against known exponents, and the paths traced from them."""

import math
from itertools import pairwise, product

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import linprog

import ldpath as ld
from ldpath._dual.solve import solve_dual
from ldpath._geometry.polyhedra import Polyhedron, at_least
from ldpath._geometry.splitting import parts, touches
from ldpath._geometry.subsolution import hamiltonian_at
from ldpath._geometry.tiling import tiling_of
from ldpath._geometry.triangulation import triangulate
from ldpath._models.kind import kind_of
from ldpath._search.graph import RegionGraph
from ldpath._search.heights import Heights
from ldpath._search.search import Search
from ldpath._search.spirals import spiral_of
from ldpath._search.subsolution import Refinement
from tests.networks.builders import network, random_event, random_jackson, random_rows
from tests.search.networks import KNOWN, LU_KUMAR, comparing_network, overflow
from tests.search.test_modes import random_line
from tests.search.tilings import exhaustive_polling, goal, searched


def regions_and_goal(model, event):
    return kind_of(model).regions(event), kind_of(model).goal(event)


def subsolutions(regions, aim, rounds):
    """One for each root, refined towards a cutoff that none reaches."""
    space = RegionGraph(regions)
    space.aim(aim)
    for root in space.roots():
        refinement = Refinement(regions, tiling_of(regions), root, aim)
        while len(refinement.bounds) < rounds and refinement.advance(100.0):
            pass
        yield refinement.subsolution()


def comparing(seed, event=overflow):
    rng = np.random.default_rng([3, seed])
    return regions_and_goal(comparing_network(rng), event(rng, 3))


def with_thresholds(seed):
    rng = np.random.default_rng([5, seed])
    return regions_and_goal(network("ab", *random_rows(rng)), random_event(rng, 2))


def polling(**when):
    return exhaustive_polling(), goal([0.3, 0.2], Polyhedron(2, [at_least({0: 1}, 1)]), **when)


CASES = {
    "cones": lambda: comparing(7),
    "cones that are not simplices, to a point": lambda: comparing(26),
    "another start": lambda: comparing(3, random_event),
    "thresholds and a fixed time": lambda: with_thresholds(10),
    "modes": lambda: random_line(42)[:2],
    "modes and a deadline": lambda: polling(deadline=1.0),
    "modes and a fixed time": lambda: polling(time=6.0),
}


def least_on(cell, shape):
    """The least value of W on the part of a cell that lies in the shape, by a linear program."""
    normals, bounds, equal = shape.arrays
    rows = normals @ cell.generators[:, :-1].T
    sums = np.vstack([rows[equal], cell.generators[:, -1]]), [*bounds[equal], 1]
    found = linprog(cell.heights + 1e-10 * (cell.generators[:, -1] == 0), rows[~equal], bounds[~equal], *sums)
    return found.fun if found.status == 0 else {2: math.inf, 3: -math.inf}[found.status]


@pytest.mark.parametrize("name", CASES)
def test_a_subsolution_proves_its_bound(name):
    regions, aim = CASES[name]()
    found = min(subsolutions(regions, aim, rounds=3), key=lambda one: one.bound)
    for cell in found.cells:
        assert hamiltonian_at(regions[cell.region].hamiltonian, cell.tilt, cell.potentials) <= found.energy
        assert cell.generators @ [*cell.tilt, cell.offset] == approx(cell.heights, abs=1e-9)
    for one, other in product(found.cells, repeat=2):
        here, there = regions[one.region], regions[other.region]
        if here.modes & there.modes or (here.shape == there.shape and here.exits & there.modes):
            heights = dict(zip(one.numbers, one.heights, strict=True))
            assert all(
                w <= heights.get(g, w) + 1e-8 for g, w in zip(other.numbers, other.heights, strict=True)
            )

    def least(shape, modes):
        return min(least_on(c, shape) for c in found.cells if not modes or modes & regions[c.region].modes)

    assert least(Polyhedron.point(aim.start), aim.start_modes) <= 1e-8
    at_the_end = least(aim.targets[found.target], aim.target_modes and aim.target_modes[found.target])
    time = aim.time or aim.deadline or 1.0
    assert 0 < found.bound == approx(at_the_end - found.energy * time, rel=1e-6)


@pytest.mark.parametrize("case", [5, 6, 10, {}, {"deadline": 1.0}, {"time": 6.0}], ids=str)
def test_no_subsolution_exceeds_the_cost_of_a_path_found_without_one(case):
    regions, aim = polling(**case) if isinstance(case, dict) else with_thresholds(case)
    space = RegionGraph(regions, piecewise=False)
    space.aim(aim)
    search = Search(space)
    search.run(report=lambda search: search.programs > 20)
    assert min(one.bound for one in subsolutions(regions, aim, rounds=2)) <= search.best.cost * (1 + 1e-8)


@pytest.mark.parametrize("case", [lambda: comparing(0, random_event), lambda: with_thresholds(10)])
def test_the_parts_of_a_root_close_a_fixed_time_that_the_root_cannot(case):
    """The root's bound is convex in the time, and the cost is not. The linear bounds need far more parts."""
    search = searched(*case(), most=150, gap=1e-4)
    assert search.bound >= search.best.cost * (1 - 1e-4)
    assert min(one.bound for one in search.space.subsolutions.values()) < 0.95 * search.best.cost


@pytest.mark.parametrize(
    "case", [lambda: with_thresholds(10), lambda: polling(time=6.0), lambda: comparing(3)]
)
def test_any_splits_leave_a_part_that_is_no_dearer_than_the_best_path(case):
    """The splits are random. Each stage's function is also no higher than the last, where they meet."""
    regions, aim = case()
    search, rng, graph = searched(regions, aim, gap=1e-3), np.random.default_rng(0), tiling_of(regions).graph
    cells = triangulate(tiling_of(regions))
    node = next(root for root in search.space.roots() if root.target == search.best.target)
    heights, cost = Heights(regions, graph, cells, node, aim), search.best.cost * (1 + 1e-8)
    for _ in range(4):
        if splits := list(touches(graph, node, aim.may_stop)):
            children = parts(graph, node, splits[rng.integers(len(splits))], aim.may_stop)
            solved = {child: solve_dual(heights.program(child), 2 * cost) for child in children}
            node = min(solved, key=lambda child: solved[child].bound)
            assert solved[node].bound <= cost
    functions = heights.subsolutions(solved[node], node)
    for corner, (earlier, later) in zip(node.corners[1:], pairwise(functions), strict=False):
        places = [place for place in earlier.heights if corner >> place[0] & 1]
        assert all(later.heights[place] <= earlier.heights[place] + 1e-8 for place in places)


@pytest.mark.parametrize("seed", [0, 4, 6, 7, 9, 26, 74, 113])
def test_three_queues_that_compare_are_proved_without_branching(seed):
    search = searched(*comparing(seed), most=20)
    assert search.bound == approx(search.best.cost, rel=1e-6)
    assert not search.space.splits


@pytest.mark.parametrize("name", KNOWN)
def test_three_queues_are_proved_to_have_their_known_exponent(name):
    problem, exponent = KNOWN[name]
    result = ld.solve(problem)
    assert (result.status, result.exponent) == ("optimal", approx(exponent, rel=1e-6))


@pytest.mark.parametrize("seed", range(4))
def test_the_traced_path_of_a_jackson_network_costs_its_product_form(seed):
    rng = np.random.default_rng(seed)
    (model, loads), point = random_jackson(rng, 5), rng.uniform(0.2, 2, 5) * (rng.random(5) < 0.8)
    search = searched(*regions_and_goal(model, ld.Event(point=point)), most=5)
    assert search.best.cost == approx(-point @ np.log(loads), rel=1e-6) == search.bound


def test_lu_and_kumars_network_overflows_along_a_spiral():
    """Each turn is the last one scaled, and a looser gap takes fewer of them."""
    problem = ld.load("lu-kumar")
    coarse, fine = (searched(*regions_and_goal(problem.model, problem.event), gap=g) for g in (1e-2, 1e-4))
    assert fine.bound == approx(LU_KUMAR, rel=1e-5)
    assert LU_KUMAR <= fine.best.cost <= LU_KUMAR * (1 + 1e-4)
    spiral = spiral_of(fine.best)
    assert spiral.period == 4
    assert 3 <= spiral_of(coarse.best).turns < spiral.turns
    corners = np.array([segment.end for segment in fine.best.segments[-18:-2]])
    assert corners[:-4] == approx(spiral.ratio * corners[4:], abs=5e-3)


def test_a_path_that_does_not_wind_is_no_spiral():
    assert spiral_of(searched(*comparing(7)).best) is None


def test_a_level_beyond_a_corner_that_no_queue_can_pass_is_unreachable():
    """Queue 1 grows only while it is the shorter, and queue 2 must stay under 0.8."""
    event = ld.Event(start=[0.3, 0.1], reach="q1 >= 1 and q1 + q2 >= 1.5", avoid="q2 >= 0.8")
    search = searched(*regions_and_goal(ld.JSQ(arrival_rate=1, service_rates=[1.2, 3]), event), most=30)
    assert (search.best, search.bound) == (None, math.inf)
