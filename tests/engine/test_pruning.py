"""The searches against each other, and against solving every short walk on the region graph."""

import math
from itertools import islice

import numpy as np
import pytest

import ldpath as ld
from ldpath._dual.family import Topology
from ldpath._dual.program import Program
from ldpath._dual.recovery import solve_topology
from ldpath._dual.solve import solve_dual
from ldpath._models.kind import kind_of
from ldpath._search.graph import RegionGraph
from ldpath._search.jsq.questions import answers
from ldpath._search.lookahead import best_split
from ldpath._search.search import Search
from ldpath._search.spaces import search_space
from tests.engine.shared import aimed, around_the_peak, by_queues, deferring, random_question
from tests.reference.jsq_random import random_problem
from tests.reference.jsq_values import enumerated_costs


def on_the_graph(problem):
    return aimed(RegionGraph(kind_of(problem.model).regions(problem.event)), problem)


@pytest.mark.parametrize("seed", range(100, 172))
@pytest.mark.parametrize("space", [by_queues, around_the_peak, deferring, on_the_graph])
def test_all_searches_find_what_enumeration_finds(space, seed):
    """Only for two queues is enumeration complete."""
    search = Search(space(random_problem(seed, 2)), math.inf)
    search.run()
    expected = pytest.approx(enumerated_costs(2)[seed], rel=1e-6, abs=1e-9)
    assert (search.best.cost, search.bound) == (expected, expected)


@pytest.mark.parametrize("seed", range(18))
@pytest.mark.parametrize("space", [around_the_peak, deferring])
def test_peaks_and_deferred_questions_lose_no_path_of_three_queues(space, seed):
    search = Search(space(random_problem(seed, 3)), math.inf)
    search.run()
    assert search.bound == pytest.approx(enumerated_costs(3)[seed], rel=1e-6, abs=1e-9)


@pytest.mark.parametrize("seed", [1091, 1415, 1445])
def test_a_queue_with_its_own_stream_may_leave_the_shortest_before_the_peak(seed):
    """Taking such a queue to be shortest at the peak would make these about 2% too dear."""
    peaked, plain = (
        Search(space(random_problem(seed, 2)), math.inf) for space in (around_the_peak, on_the_graph)
    )
    peaked.run()
    plain.run()
    assert peaked.bound == pytest.approx(plain.best.cost, rel=1e-6)


@pytest.mark.parametrize("seed", range(18))
def test_any_questions_leave_a_family_that_is_no_dearer_than_the_optimum(seed):
    """The questions are random, so this does not depend on how the search chooses them."""
    problem, rng = random_problem(seed, 3), np.random.default_rng(seed)
    space, optimum = by_queues(problem), enumerated_costs(3)[seed] * (1 + 1e-6) + 1e-9

    def bound(family):
        return solve_dual(Program(space.family(family), space.goal), 2 * optimum, precise=False).bound

    families = list(space.roots())
    for _ in range(6):
        families = [family for family in families if bound(family) <= optimum]
        assert families
        family = families.pop(rng.integers(len(families)))
        families += filter(space._is_possible, answers(family, random_question(family, rng)))
    assert min(map(bound, families)) <= optimum


@pytest.mark.parametrize("name", ["tandem-feedback", "tandem-slow-down", "serve-the-longest"])
def test_no_walk_on_the_graph_beats_the_bound(name):
    problem = ld.load(name)
    result, space = ld.solve(problem), aimed(search_space(problem.model, problem.event), problem)
    paths = [
        solve_topology(topology, space.goal, 3 * result.exponent)[1]
        for topology in islice(space.topologies(), 30)
    ]
    assert min(path.cost for path in paths if path) >= result.lower_bound * (1 - 1e-8)


def test_regions_may_leave_out_their_inner_points():
    problem = ld.load("jsq-theorem-4")
    regions = [type(r)(r.name, r.shape, r.hamiltonian) for r in kind_of(problem.model).regions(problem.event)]
    search = Search(aimed(RegionGraph(regions), problem), math.inf)
    search.run()
    assert search.best.cost == pytest.approx(3.9084633, rel=1e-6)


def test_a_topology_that_cannot_reach_the_target_is_proved_impossible():
    problem = ld.Problem(ld.JSQ(arrival_rate=1, service_rates=[1, 2]), ld.Event(start=[1, 0.5], point=[2, 1]))
    space = by_queues(problem)
    assert solve_topology(Topology((space.named("queue 2 shortest"),), 0), space.goal) == (math.inf, None)


def test_the_search_leaves_a_stage_whose_splits_gain_nothing():
    """The final climb may share its arrivals in any way at one cost, which hides a small fault before it."""

    def stop_if_long(search):
        assert search.programs < 100

    search = Search(by_queues(random_problem(353, 7)), math.inf)
    search.run(report=stop_if_long)
    assert search.bound == pytest.approx(search.best.cost, rel=1e-6)


def test_queues_that_leave_a_tie_together_do_not_multiply_the_families():
    """Splitting on each of them at once takes over a hundred programs."""
    model = ld.JSQ(arrival_rate=6, service_rates=[3.1, 2.4, 4.1, 0.8, 2.6, 0.9, 3.6])
    event = ld.Event(start=[1.09] * 7, point=[0.4, 0.82, 0.99, 0, 0.4, 1.02, 1.09], time=0.15)
    search = Search(by_queues(ld.Problem(model, event)), math.inf)
    search.run()
    assert search.bound == pytest.approx(search.best.cost, rel=1e-6)
    assert search.programs < 40


def test_looking_ahead_keeps_the_first_split_unless_another_is_clearly_better():
    gains = {"idle": 0.0, "slight": 2e-4, "fair": 0.3, "closed": 7.0}
    assert best_split([["idle"], ["slight"]], gains.get) == ["idle"]
    assert best_split([["idle"], ["idle", "closed"], ["fair", "closed"], ["closed"]], gains.get) == [
        "fair",
        "closed",
    ]


def test_looking_ahead_keeps_a_first_split_that_leaves_one_part():
    gains = {"idle": 0.0, "fair": 0.3, "closed": 7.0}
    assert best_split([["idle", "closed"], ["fair", "closed"]], gains.get) == ["idle", "closed"]


def test_looking_ahead_leaves_the_answer_unchanged(monkeypatch):
    """Some of these problems have relaxations that are free, which have other questions of their own."""
    problems = [
        random_problem(seed, 3, start="diagonal", target="point", timing="free") for seed in range(20)
    ]
    plain, asked = [ld.solve(problem) for problem in problems], []
    monkeypatch.setattr("ldpath._search.jsq.space._LOOKS_AHEAD", [3])
    monkeypatch.setattr(
        "ldpath._search.search.best_split", lambda *both: asked.append(1) or best_split(*both)
    )
    for result in plain:
        ahead = ld.solve(result.problem)
        assert (ahead.status, ahead.exponent) == ("optimal", pytest.approx(result.exponent, rel=1e-6))
    assert asked
