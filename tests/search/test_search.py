"""The searches against each other, and against solving every short walk on the region graph."""

from itertools import count, islice
from types import SimpleNamespace

import pytest

import ldpath as ld
from ldpath._base import clock
from ldpath._dual.recovery import solve_topology
from ldpath._models.kind import kind_of
from ldpath._search.graph import RegionGraph
from ldpath._search.ranking import rank
from ldpath._search.search import Search
from ldpath._search.spaces import search_space
from tests.search.shared import aimed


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
    search = Search(aimed(RegionGraph(regions), problem))
    search.run()
    assert search.best.cost == pytest.approx(3.9084633, rel=1e-6)


def theorem_4():
    problem = ld.load("jsq-theorem-4")
    return aimed(RegionGraph(kind_of(problem.model).regions(problem.event)), problem)


@pytest.mark.parametrize("ticks", [1, 10, 30, 100, 300])
def test_a_search_stopped_at_any_moment_has_a_true_bound_and_covers_all_paths(ticks, monkeypatch):
    """The clock advances by a second whenever it is read."""
    stopped, resumed = Search(theorem_4()), Search(theorem_4())
    monkeypatch.setattr(clock, "time", SimpleNamespace(monotonic=count().__next__))
    with clock.limited(ticks):
        stopped.run()
        assert clock.remaining() > -30
    assert stopped.bound <= 3.9084633
    resumed.run(stopped.leaves)
    assert resumed.best.cost == pytest.approx(3.9084633, rel=1e-6) == resumed.bound


@pytest.mark.parametrize("ticks", [0, 50, 400])
def test_a_ranking_stopped_at_any_moment_begins_with_the_best_path(ticks, monkeypatch):
    search = Search(theorem_4())
    search.run()
    monkeypatch.setattr(clock, "time", SimpleNamespace(monotonic=count().__next__))
    with clock.limited(ticks):
        costs = [path.cost for path in rank(search, 3)]
        assert clock.remaining() > -30
    assert costs == sorted(costs)
    assert costs[0] == pytest.approx(3.9084633, rel=1e-6)


def test_a_looser_gap_takes_fewer_programs():
    loose, tight = Search(theorem_4(), gap=0.9), Search(theorem_4())
    loose.run()
    tight.run()
    assert 0.1 * loose.best.cost <= loose.bound <= tight.bound
    assert loose.programs < tight.programs
