"""Beyond the reach of enumeration: many queues, the time limit, and threads."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import ldpath as ld
from ldpath.theory import ridder_shwartz as paper
from tests.models.jsq.shared import FAST_SECOND_SERVER, exponent, proved
from tests.reference.jsq_certificate import assert_real_path
from tests.reference.jsq_random import random_problem
from tests.reference.jsq_values import enumerated_costs


@pytest.mark.parametrize("haste", [None, 0.3, 4])
def test_a_hundred_queues_from_empty_meet_theorem_1(haste):
    rng = np.random.default_rng(100)
    service, weights = rng.uniform(0.5, 6, 100), rng.uniform(0.5, 3, 100)
    model = ld.JSQ(arrival_rate=0.7 * service.sum(), service_rates=service, weights=weights)
    time = haste and haste * paper.most_likely_duration(model, weights)
    result = proved(model, point=weights, time=time)
    assert result.exponent == exponent(paper.overflow_exponent(model, weights, time=time))
    assert_real_path(result)


def test_identical_servers_are_not_assumed_to_behave_alike():
    """A queue that starts higher than its twin must not be merged with it."""
    model = ld.JSQ(arrival_rate=1, service_rates=[1, 1, 1])
    result = proved(model, start=[0.2, 0.2, 2], point=[0.5, 0.5, 1.9], time=0.4)
    assert result.exponent == exponent(paper.direct_cost(model, [0.2, 0.2, 2], [0.5, 0.5, 1.9], 0.4))


@pytest.mark.parametrize(("seed", "queues"), [(0, 12), (2, 30)])
def test_the_time_limit_leaves_a_real_path_and_a_true_bound(seed, queues):
    problem = random_problem(seed, queues, start="interior", timing="fixed")
    hurried, patient = (ld.solve(problem, time_limit=limit) for limit in (1e-6, 0.3))
    assert hurried.status == "best_found"
    assert hurried.gap > 1e-6
    assert 0 <= hurried.lower_bound <= patient.exponent * (1 + 1e-6)
    assert patient.lower_bound <= hurried.exponent * (1 + 1e-6)
    assert_real_path(hurried)
    assert_real_path(patient)


def test_an_unfinished_search_brackets_the_exponent():
    event = ld.Event(start=[1, 1], point=[1.2, 1.2], time=1.4)
    result = ld.solve(ld.Problem(FAST_SECOND_SERVER, event), time_limit=1e-6)
    assert result.lower_bound <= 3.9084633 <= result.exponent * (1 + 1e-6)
    assert_real_path(result)


def test_a_queue_that_nothing_feeds_is_unreachable():
    model = ld.JSQ(arrival_rate=0, service_rates=[1, 1], dedicated_rates=[0.5, 0])
    result = ld.solve(ld.Problem(model, ld.Event(point=[1, 1])))
    assert (result.status, result.exponent) == ("unreachable", np.inf)


def test_two_threads_get_the_right_answers():
    seeds = range(36, 48)
    with ThreadPoolExecutor(2) as pool:
        results = list(pool.map(ld.solve, [random_problem(seed, 2) for seed in seeds]))
    assert {result.status for result in results} == {"optimal"}
    assert [result.exponent for result in results] == exponent([enumerated_costs(2)[seed] for seed in seeds])
