"""Varying the topology of the best path so far."""

import math

import pytest

import ldpath as ld
from ldpath._dual.family import Topology
from ldpath._dual.recovery import solve_topology
from ldpath._search.search import Search
from tests.engine.shared import by_queues
from tests.reference.jsq_random import random_problem
from tests.reference.jsq_values import enumerated_costs


def cheapest_near(space, path):
    paths = [
        solve_topology(topology, space.goal, 2 * path.cost, prove=False)[1] for topology in space.near(path)
    ]
    return min(filter(None, paths), key=lambda one: one.cost)


def test_a_neighbour_lets_a_queue_leave_the_tie_on_its_own():
    model = ld.JSQ(arrival_rate=3, service_rates=[1, 2, 3])
    problem = ld.Problem(model, ld.Event(start=[1, 1, 1], point=[0.9, 0.3, 0.1], time=0.4))
    space = by_queues(problem)
    topology = Topology((space.named("diagonal"), space.named("queue 3 shortest")), 0)
    _, together = solve_topology(topology, space.goal)
    optimum = ld.solve(problem).exponent
    assert together.cost > 1.01 * optimum
    assert cheapest_near(space, together).cost == pytest.approx(optimum, rel=1e-6)


@pytest.mark.parametrize("seed", range(9))
def test_the_neighbours_of_an_optimal_path_hold_it_and_nothing_cheaper(seed):
    search = Search(by_queues(random_problem(seed, 3)), math.inf)
    search.run()
    expected = pytest.approx(enumerated_costs(3)[seed], rel=1e-6, abs=1e-9)
    assert cheapest_near(search.space, search.best).cost == expected


def test_a_search_that_drags_on_varies_its_path(monkeypatch):
    """With no rounding and no spare topologies, only that can improve on the first guess."""
    space = by_queues(random_problem(297, 7))
    monkeypatch.setattr(space, "rounded", lambda *_: ())
    monkeypatch.setattr(space, "topologies", lambda: iter(()))
    costs = []

    def watch(search):
        costs.append(search.best.cost)
        if costs[-1] < costs[0] or search.programs > 120:
            raise TimeoutError

    with pytest.raises(TimeoutError):
        Search(space, math.inf).run(report=watch)
    assert costs[-1] < costs[0]
