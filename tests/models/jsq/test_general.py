"""JSQ on the regions that are derived from its system: the same costs, and the events that need them."""

import math

import numpy as np
import pytest

import ldpath as ld
from ldpath._dual.family import Topology
from ldpath._dual.recovery import solve_topology
from ldpath._geometry.goal import Goal
from ldpath._geometry.polyhedra import Polyhedron
from ldpath._models.kind import kind_of
from tests.models.jsq.chain import BoxedChain
from tests.models.jsq.shared import exponent, proved

UNEQUAL = ld.JSQ(arrival_rate=2, service_rates=[1, 2])


def cost_of_a_step(region, start, end):
    goal = Goal(start, (Polyhedron.point(end),), time=0.1)
    path = solve_topology(Topology((region,), 0), goal)[1]
    return path.cost if path else math.inf


@pytest.mark.parametrize("seed", range(6))
def test_the_compact_regions_have_the_costs_of_the_derived_ones(seed):
    """For a step along each derived region. The smallest compact region that holds it is in force."""
    rng, count, event = np.random.default_rng(seed), 1 + seed % 3, ld.Event(total=1)
    model = ld.JSQ(
        arrival_rate=rng.uniform(1, 3),
        service_rates=rng.uniform(1, 3, count),
        weights=rng.integers(1, 4, count),
        dedicated_rates=rng.uniform(0, 1, count) * (rng.random(count) < 0.5),
        servers=rng.integers(1, 3, count),
    )
    kind = kind_of(model)
    derived, compact = (
        kind.geometry(event).all(),
        kind.regions(event),
    )
    met, finite = set(), 0
    for region in derived:
        holding = (one for one in compact if one.shape.holds(region.inside, 1e-12))
        met.add(own := min(holding, key=lambda one: one.shape.freedom))
        normals, _, equal = region.shape.arrays
        step = -rng.uniform(-0.03, 0.1, count)
        end = region.inside + step - np.linalg.pinv(normals[equal]) @ normals[equal] @ step
        costs = [cost_of_a_step(one, region.inside, end) for one in (own, region)]
        assert costs[0] == exponent(costs[1]), region.name
        finite += costs[0] < math.inf
    assert met == set(compact)
    assert finite > len(derived) / 2


def test_reach_can_say_what_other_targets_do():
    model = ld.JSQ(arrival_rate=2, service_rates=[1, 1], weights=[1, 2], servers=[1, 2])
    assert proved(model, reach="q1 >= 1 or q2 >= 1").exponent == exponent(proved(model, buffer=1).exponent)
    to_point = proved(model, start=[1, 1], point=[1, 0.5], time=1).exponent
    assert proved(model, start=[1, 1], reach="q1 == 1 and q2 == 0.5", time=1).exponent == exponent(to_point)


def test_avoiding_a_wall_rules_out_the_detour():
    """Theorem 4's path empties queue 2."""
    model = ld.JSQ(arrival_rate=1, service_rates=[1.2, 6])
    result = proved(model, start=[1, 1], point=[1.2, 1.2], time=1.4, avoid="q2 <= 0.5")
    direct = ld.path_cost(model, [[1, 1], [1.2, 1.2]], [0, 1.4])
    assert result.rate_function == "bracketed"
    assert result.exponent == pytest.approx(direct, rel=1e-3)
    assert direct > 1.03 * 3.908463


@pytest.mark.parametrize(("arrival_rate", "own_rate"), [(1.5, 0.7), (0.6, 1.5)])
def test_a_buffer_that_binds_has_the_slope_of_the_chain(arrival_rate, own_rate):
    model = ld.JSQ(arrival_rate=arrival_rate, service_rates=[1, 2], dedicated_rates=[0, own_rate])
    low, high = (BoxedChain(model, (n, 2 * n)).loss() for n in (30, 36))
    result = proved(model, loss=[1, 2])
    assert result.exponent == pytest.approx(math.log(low / high) / 6, rel=5e-3)


def test_an_overloaded_system_with_a_buffer_that_binds_loses_at_no_cost():
    model = ld.JSQ(arrival_rate=3, service_rates=[1, 2], dedicated_rates=[0, 0.5])
    assert proved(model, loss=[1, 2]).exponent == 0


def test_too_many_queues_for_the_general_regions_are_refused():
    problem = ld.Problem(ld.JSQ(arrival_rate=1, service_rates=[1] * 1000), ld.Event(reach="q7 >= 1"))
    with pytest.raises(ld.ProblemError, match="at most 4"):
        ld.solve(problem)


@pytest.mark.parametrize(
    ("event", "probability"), [({"loss": 20}, 4.8248254e-08), ({"wait": 25}, 6.5423569e-07)]
)
def test_an_engineers_probabilities(event, probability):
    found = ld.probability(ld.Problem(UNEQUAL, ld.Event(**event)), method="exact")
    assert found.probability == pytest.approx(probability, rel=1e-6)


def test_one_queue_has_the_probabilities_of_the_formulas():
    model, load = ld.JSQ(arrival_rate=1, service_rates=[3]), 1 / 3
    lost, late = (ld.probability(ld.Problem(model, ld.Event(**{key: 5}))) for key in ("loss", "wait"))
    assert lost.probability == pytest.approx((1 - load) * load**5 / (1 - load**6), rel=1e-8)
    assert late.probability == pytest.approx(math.exp(-(3 - 1) * 5), rel=1e-7)


def test_probabilities_with_weights_pools_and_own_streams_are_the_plain_chains():
    model = ld.JSQ(
        arrival_rate=2, service_rates=[1, 1], weights=[1, 2], dedicated_rates=[0.3, 0], servers=[1, 3]
    )
    lost, late = (ld.Problem(model, ld.Event(**event)) for event in ({"loss": [5, 7]}, {"wait": 6}))
    assert ld.probability(lost).probability == pytest.approx(BoxedChain(model, (5, 7)).loss(), rel=1e-7)
    assert ld.probability(late).probability == pytest.approx(BoxedChain(model, (30, 50)).wait(6), rel=1e-6)
