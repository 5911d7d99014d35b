"""JSQ's own splitting rules against enumeration, and against the search of the region graph."""

import math

import numpy as np
import pytest

import ldpath as ld
from ldpath._dual.family import Topology
from ldpath._dual.recovery import solve_topology
from ldpath._dual.solve import solve_dual
from ldpath._models.jsq.regions import regions_of
from ldpath._models.kind import kind_of
from ldpath._search.graph import RegionGraph
from ldpath._search.jsq.nodes import JSQCorner, Peak
from ldpath._search.jsq.space import JSQSpace
from ldpath._search.jsq.splits import Defer, QueueTouch, Settle
from ldpath._search.search import Search
from tests.reference.jsq_random import random_problem
from tests.reference.jsq_values import enumerated_costs


def aimed(space, problem):
    space.aim(kind_of(problem.model).goal(problem.event))
    return space


def by_queues(problem):
    return aimed(JSQSpace(regions_of(problem.model)), problem)


class PeakedSpace(JSQSpace):
    """JSQCorners the peak of the whole path from the outset, so that its rules bear on every problem."""

    def roots(self):
        for root in super().roots():
            start, end = root.corners
            yield root._replace(
                stages=root.stages * 2, corners=(start, JSQCorner(), end), peaks=(Peak(0, 1, 2),)
            )


def around_the_peak(problem):
    return aimed(PeakedSpace(regions_of(problem.model)), problem)


class DeferringSpace(JSQSpace):
    """Defers the last time of each queue but one from the outset, and then the first time of that one."""

    def roots(self):
        for family in super().roots():
            for queue in range(1, self.regions.count):
                (family,) = Defer(queue - 1, queue, last=True).parts(family)
            yield from Defer(0, 0, last=False).parts(family)


def deferring(problem):
    return aimed(DeferringSpace(regions_of(problem.model)), problem)


def random_split(family, rng):
    if family.deferrals and rng.random() < 0.5:
        return Settle(0, family.deferrals[rng.integers(len(family.deferrals))])
    k, (last, peak) = int(rng.integers(len(family.stages))), (rng.random(2) < 0.5).tolist()
    empty = bool(family.stages[k].idle) and rng.random() < 0.4
    among = rng.permutation(sorted(family.stages[k].idle if empty else family.stages[k].joined)).tolist()
    if not empty and rng.random() < 0.6:
        return Defer(k, among[0], last)
    return QueueTouch(
        k, JSQCorner(frozenset(among[: rng.integers(len(among)) + 1 if empty else 1]), empty), last, peak
    )


def on_the_graph(problem):
    return aimed(RegionGraph(kind_of(problem.model).regions(problem.event)), problem)


@pytest.mark.parametrize("seed", range(100, 136))
@pytest.mark.parametrize("space", [by_queues, around_the_peak, deferring, on_the_graph])
def test_all_searches_find_what_enumeration_finds(space, seed):
    """Only for two queues is enumeration complete."""
    search = Search(space(random_problem(seed, 2)))
    search.run()
    expected = pytest.approx(enumerated_costs(2)[seed], rel=1e-6, abs=1e-9)
    assert (search.best.cost, search.bound) == (expected, expected)


@pytest.mark.parametrize("seed", range(18))
@pytest.mark.parametrize("space", [around_the_peak, deferring])
def test_peaks_and_deferred_splits_lose_no_path_of_three_queues(space, seed):
    search = Search(space(random_problem(seed, 3)))
    search.run()
    assert search.bound == pytest.approx(enumerated_costs(3)[seed], rel=1e-6, abs=1e-9)


@pytest.mark.parametrize("seed", [1091, 1415, 1445])
def test_a_queue_with_its_own_stream_may_leave_the_shortest_before_the_peak(seed):
    """Taking such a queue to be shortest at the peak would make these about 2% too dear."""
    peaked, plain = (Search(space(random_problem(seed, 2))) for space in (around_the_peak, on_the_graph))
    peaked.run()
    plain.run()
    assert peaked.bound == pytest.approx(plain.best.cost, rel=1e-6)


@pytest.mark.parametrize("seed", range(18))
def test_any_splits_leave_a_family_that_is_no_dearer_than_the_optimum(seed):
    """The splits are random, so this does not depend on how the search chooses them."""
    problem, rng = random_problem(seed, 3), np.random.default_rng(seed)
    space, optimum = by_queues(problem), enumerated_costs(3)[seed] * (1 + 1e-6) + 1e-9

    def bound(family):
        return solve_dual(space.program(space.family(family)), 2 * optimum, precise=False).bound

    families = list(space.roots())
    for _ in range(6):
        families = [family for family in families if bound(family) <= optimum]
        assert families
        family = families.pop(rng.integers(len(families)))
        families += filter(space.is_possible, random_split(family, rng).parts(family))
    assert min(map(bound, families)) <= optimum


def test_a_topology_that_cannot_reach_the_target_is_proved_impossible():
    problem = ld.Problem(ld.JSQ(arrival_rate=1, service_rates=[1, 2]), ld.Event(start=[1, 0.5], point=[2, 1]))
    space = by_queues(problem)
    assert solve_topology(Topology((space.named("queue 2 shortest"),), 0), space.goal) == (math.inf, None)


def test_the_search_leaves_a_stage_whose_splits_gain_nothing():
    """The final climb may share its arrivals in any way at one cost, which hides a small fault before it."""

    def stop_if_long(search):
        assert search.programs < 100

    search = Search(by_queues(random_problem(353, 7)))
    search.run(report=stop_if_long)
    assert search.bound == pytest.approx(search.best.cost, rel=1e-6)


def test_queues_that_leave_a_tie_together_do_not_multiply_the_families():
    """Splitting on each of them at once takes over a hundred programs."""
    model = ld.JSQ(arrival_rate=6, service_rates=[3.1, 2.4, 4.1, 0.8, 2.6, 0.9, 3.6])
    event = ld.Event(start=[1.09] * 7, point=[0.4, 0.82, 0.99, 0, 0.4, 1.02, 1.09], time=0.15)
    search = Search(by_queues(ld.Problem(model, event)))
    search.run()
    assert search.bound == pytest.approx(search.best.cost, rel=1e-6)
    assert search.programs < 40


def test_a_family_that_rests_for_free_far_above_the_cutoff_is_closed():
    """Its objective sits at the cap, where the energy is arbitrary. That is no sign of a need for time."""
    space = by_queues(random_problem(1025, 7))
    emptying = QueueTouch(0, JSQCorner(space.regions.queues, empty=True), last=True)
    *_, through_empty = emptying.parts(next(space.roots()))
    assert solve_dual(space.program(space.family(through_empty)), 0.61875, precise=False).bound >= 0.61875
