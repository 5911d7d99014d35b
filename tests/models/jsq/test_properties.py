"""What must hold of every JSQ problem, whatever its answer."""

import math

import numpy as np
import pytest
from numpy.testing import assert_allclose

import ldpath as ld
from ldpath.theory import ridder_shwartz as paper
from tests.models.jsq.shared import FAST_SECOND_SERVER, exponent, keys, proved, solved
from tests.reference.jsq_certificate import assert_real_path
from tests.reference.jsq_primal import best_path
from tests.reference.jsq_random import random_problem

SEEDS = range(0, 40, 5)
FACTORS = [1e-6, 1e-3, 7, 1e6]


def scaled(spec, factor, *names):
    return {key: np.multiply(value, factor) if key in names else value for key, value in keys(spec).items()}


def rolled(spec):
    return {key: np.roll(value, 1) if np.ndim(value) else value for key, value in keys(spec).items()}


@pytest.mark.parametrize(("queues", "seed"), [(2, seed) for seed in SEEDS] + [(3, 0), (3, 5)])
def test_relabelling_the_queues_changes_nothing(queues, seed):
    result = solved(seed, queues)
    model, event = result.problem.model, result.problem.event
    assert proved(ld.JSQ(**rolled(model)), **rolled(event)).exponent == exponent(result.exponent)


@pytest.mark.parametrize("factor", FACTORS)
@pytest.mark.parametrize("seed", SEEDS)
def test_scaling_levels_and_time_scales_the_exponent(seed, factor):
    result = solved(seed)
    event = scaled(result.problem.event, factor, "start", "point", "buffer", "total", "time", "deadline")
    assert proved(result.problem.model, **event).exponent / factor == exponent(result.exponent)


@pytest.mark.parametrize("factor", FACTORS)
@pytest.mark.parametrize("seed", SEEDS)
def test_scaling_rates_against_time_changes_nothing(seed, factor):
    result = solved(seed)
    model = scaled(result.problem.model, factor, "arrival_rate", "service_rates", "dedicated_rates")
    event = scaled(result.problem.event, 1 / factor, "time", "deadline")
    assert proved(ld.JSQ(**model), **event).exponent == exponent(result.exponent)


@pytest.mark.parametrize("factor", [1e-6, 1e6])
def test_only_the_ratio_of_the_weights_matters(factor):
    result = solved(2)
    model = ld.JSQ(**scaled(result.problem.model, factor, "weights"))
    assert proved(model, **keys(result.problem.event)).exponent == exponent(result.exponent)


@pytest.mark.parametrize("queues", [2, 3])
@pytest.mark.parametrize("seed", SEEDS)
def test_the_fluid_path_costs_nothing(seed, queues):
    problem = random_problem(seed, queues, timing="fixed")
    time = problem.event.time
    fluid = ld.fluid(problem, time=time)
    knots = np.cumsum([0, *(segment.duration for segment in fluid.segments)])
    assert fluid.cost == exponent(0)
    assert ld.path_cost(problem.model, fluid.corners, knots) == exponent(0)
    arrival = proved(problem.model, start=problem.event.start, point=fluid.corners[-1], time=time)
    assert arrival.exponent == exponent(0)


@pytest.mark.parametrize("seed", SEEDS)
def test_free_time_is_cheapest_and_fixed_time_dearest(seed):
    results = [ld.solve(random_problem(seed, 2, timing=timing)) for timing in ("free", "deadline", "fixed")]
    assert [result.status for result in results] == ["optimal"] * 3
    free, deadline, fixed = (result.exponent for result in results)
    assert free <= deadline * (1 + 1e-6)
    assert deadline <= fixed * (1 + 1e-6)


@pytest.mark.parametrize("seed", SEEDS)
def test_fixing_the_most_likely_duration_costs_nothing_more(seed):
    free = ld.solve(random_problem(seed, 2, target="point", timing="free"))
    fixed = proved(free.problem.model, **keys(free.problem.event), time=free.duration)
    assert fixed.exponent == exponent(free.exponent)


@pytest.mark.parametrize("seed", SEEDS)
def test_the_rest_of_an_optimal_path_is_optimal(seed):
    result = ld.solve(random_problem(seed, 2, timing="fixed"))
    first = result.segments[0]
    event = keys(result.problem.event) | {
        "start": result.at(first.duration / 2),
        "time": result.duration - first.duration / 2,
    }
    assert proved(result.problem.model, **event).exponent + first.cost / 2 == exponent(result.exponent)


@pytest.mark.parametrize("load", [1e-6, 0.9995])
@pytest.mark.parametrize("haste", [None, 0.01, 0.5, 3])
def test_extreme_loads_from_empty(load, haste):
    model = ld.JSQ(arrival_rate=3 * load, service_rates=[1, 2], weights=[1, 2])
    natural = 3 / (3 - 3 * load)
    time = haste and haste * natural
    result = proved(model, point=[1, 2], time=time)
    assert result.exponent == pytest.approx(paper.overflow_exponent(model, [1, 2], time=time), rel=1e-6)
    assert_allclose(result.segments[-1].duration, min(time or math.inf, natural), rtol=1e-5)
    assert_real_path(result)


@pytest.mark.parametrize(("load", "time"), [(1e-6, 0.5), (0.9995, 300)])
def test_extreme_loads_from_off_the_diagonal(load, time):
    model = ld.JSQ(arrival_rate=7.2 * load, service_rates=FAST_SECOND_SERVER.service_rates)
    result = proved(model, start=[0.8, 1.1], point=[1.2, 1.2], time=time)
    assert result.exponent == exponent(best_path(result.problem).cost)
    assert_real_path(result)
