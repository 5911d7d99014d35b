"""Jackson networks against reference values, the product form and the Markov chain."""

from math import inf

import numpy as np
import pytest

import ldpath as ld
from tests.networks.builders import jackson_as_network, random_jackson


def tandem(arrival_rate, service_rates, feedback=0):
    return ld.Jackson(
        arrival_rates=[arrival_rate, 0], service_rates=service_rates, routing=[[0, 1], [feedback, 0]]
    )


# From entropy programs over all topologies, met by a lower bound.
CASES = {
    "total": (tandem(0.1, [0.5, 0.4]), {"total": 1}, 1.3862944),
    "second buffer": (tandem(1, [2, 4]), {"buffer": [inf, 1]}, 1.3862944),
    "feedback": (
        tandem(0.1, [0.5, 0.4], 0.1),
        {"start": [0.3, 0.1], "point": [0.2, 1], "time": 3},
        1.0342612,
    ),
}


@pytest.mark.parametrize("name", CASES)
def test_reference_cases(name):
    model, event, exponent = CASES[name]
    result = ld.solve(ld.Problem(model, ld.Event(**event)))
    assert (result.status, result.rate_function, result.notes) == ("optimal", "exact", ())
    assert result.exponent == pytest.approx(exponent, abs=1e-6)


def test_the_second_buffer_fills_by_way_of_the_first():
    result = ld.solve(ld.Problem(tandem(1, [2, 4]), ld.Event(buffer=[inf, 1])))
    assert result.corners == pytest.approx(np.array([[0, 0], [2 / 3, 0], [0, 1]]), abs=1e-5)
    assert result.topology == ("queue 2 empty", "all busy")


@pytest.mark.parametrize("write", [lambda model: model, jackson_as_network], ids=["jackson", "network"])
def test_the_busy_cycle_of_a_tandem_by_both_methods(write):
    problem, known = ld.Problem(write(tandem(0.1, [0.45, 0.45])), ld.Event(total=1)), 2.6342557e-18
    assert ld.probability(problem, scale=30, method="exact").probability / known == pytest.approx(1, rel=1e-6)
    low, high = ld.probability(problem, scale=30, method="simulate", seed=1, workers=1).interval
    assert high - low < 0.25 * known
    assert abs((low + high) / 2 - known) < high - low


@pytest.mark.parametrize(("count", "seed"), [(k, seed) for k in (1, 2, 3, 4) for seed in (0, 2)])
def test_the_free_time_exponent_is_the_product_form(count, seed):
    rng = np.random.default_rng([count, seed])
    model, loads = random_jackson(rng, count)
    point = rng.uniform(0.2, 2, count) * (rng.random(count) < 0.8)
    result = ld.solve(ld.Problem(model, ld.Event(point=point)))
    assert result.status == "optimal"
    assert result.exponent == pytest.approx(-point @ np.log(loads), rel=1e-6)


def test_a_queue_that_gets_no_customers_cannot_fill():
    model = ld.Jackson(arrival_rates=[1, 0], service_rates=[2, 2], routing=[[0, 0], [0.5, 0]])
    assert ld.solve(ld.Problem(model, ld.Event(buffer=[inf, 1]))).status == "unreachable"


def test_a_network_that_never_empties_comes_with_a_warning():
    """Server 1 is always busy, so queue 2 is an M/M/1 queue with for ever in which to overflow."""
    for model in (tandem(3, [2, 4]), jackson_as_network(tandem(3, [2, 4]))):
        result = ld.solve(ld.Problem(model, ld.Event(buffer=[inf, 1])))
        assert result.exponent == pytest.approx(np.log(2), rel=1e-6)
        assert "one attempt" in result.notes[0]
        assert not ld.solve(ld.Problem(model, ld.Event(buffer=[inf, 1], deadline=2))).notes


POOLS = ld.Jackson(
    arrival_rates=[1, 0.3], service_rates=[1, 1.5], routing=[[0.2, 0.7], [0.1, 0]], servers=[3, 2]
)


def test_several_servers_have_the_product_form_of_their_own_queues():
    """In the steady state queue 2 is an M/M/2 queue that the traffic equations feed."""
    offered = np.linalg.solve([[0.8, -0.1], [-0.7, 1]], [1, 0.3])[1] / 1.5
    load = offered / 2
    problem = ld.Problem(POOLS, ld.Event(reach="count(q2) >= 4", stationary=True))
    assert ld.probability(problem, method="exact").probability == pytest.approx(
        2 * load**4 / (1 + load), rel=1e-6
    )
    result = ld.solve(problem.replace({"event.buffer": [inf, 1]}))
    assert result.exponent == pytest.approx(-np.log(load), rel=1e-6)
    assert result.sensitivities["model.service_rates.2"] == pytest.approx(1 / 1.5, rel=1e-5)
    assert {"service 1", "1 to 1", "2 to exit"} <= result.segments[-1].rates.keys()


@pytest.mark.parametrize(
    ("event", "rate_function"),
    [
        ({"reach": "q1 >= 1 and q2 >= 0.5"}, "exact"),
        ({"buffer": [inf, 1], "avoid": "count(q1) > 2"}, "bracketed"),
    ],
)
def test_sets_to_reach_and_avoid_meet_the_chain(event, rate_function):
    problem = ld.Problem(POOLS, ld.Event(**event))
    result = ld.solve(problem)
    small, large = (ld.probability(problem, scale=n, method="exact").log_probability for n in (30, 40))
    assert (result.status, result.rate_function) == ("optimal", rate_function)
    assert result.exponent == pytest.approx((small - large) / 10, rel=1e-3)
