"""Probabilities that are known in closed form, far below 1e-308 too."""

import math

import numpy as np
import pytest
from scipy import special

import ldpath as ld
from tests.probability.exact.shared import MM1, coin, exact, tandem


def log_poisson(count, mean):
    return count * math.log(mean) - mean - special.gammaln(count + 1)


def assert_log(result, expected):
    """The result is right, and within the error that it reports."""
    assert result.truncation_error <= 1e-8
    assert abs(result.log_probability - expected) <= result.truncation_error + 1e-11 * max(1, -expected)


@pytest.mark.parametrize("load", [1e-6, 0.5, 0.9995, 3])
@pytest.mark.parametrize(("start", "scale"), [(0, 7), (0, 5000), (0.25, 2000)])
def test_gamblers_ruin(load, start, scale):
    def log_height(level):
        power = -level * math.log(load)
        return max(power, 0) + math.log(-math.expm1(-abs(power)))

    result = exact(ld.JSQ(arrival_rate=load, service_rates=[1]), scale, start=[start], buffer=1)
    assert_log(result, log_height(max(start * scale, 1)) - log_height(scale))


def test_no_drift():
    assert_log(exact(ld.JSQ(arrival_rate=1, service_rates=[1]), 3000, total=1), -math.log(3000))


@pytest.mark.parametrize(("load", "scale"), [(1e-6, 500), (0.5, 1), (0.5, 3000), (0.995, 100)])
def test_mm1_steady_state(load, scale):
    model = ld.JSQ(arrival_rate=load, service_rates=[1])
    assert_log(exact(model, scale, buffer=1, stationary=True), scale * math.log(load))
    assert_log(exact(model, scale, point=[0], stationary=True), math.log1p(-load))


@pytest.mark.parametrize(("scale", "time"), [(10, 1), (600, 0.1), (300, 2)])
def test_mm1_empties_at_the_time_that_the_ballot_theorem_gives(scale, time):
    ups = np.arange(5000)
    jumps = scale + 2 * ups
    log_ways = (
        special.gammaln(jumps) + math.log(scale) - special.gammaln([ups + 1, ups + scale + 1]).sum(axis=0)
    )
    log_counts = log_poisson(np.arange(12_000), 3 * scale * time)
    log_in_time = np.logaddexp.accumulate(log_counts[::-1])[::-1][jumps]
    expected = special.logsumexp(
        log_ways + ups * math.log(1 / 3) + (jumps - ups) * math.log(2 / 3) + log_in_time
    )
    assert_log(exact(MM1, scale, start=[1], point=[0], deadline=time), expected)


def test_a_poisson_count_at_a_fixed_time():
    births = ld.Network(queues=["a"], transitions=[{"rate": 2, "jump": {"a": 1}}])
    assert_log(exact(births, 1000, point=[1], time=0.05), log_poisson(1000, 100))
    assert_log(exact(births, 1000, point=[1], time=0.55), log_poisson(1000, 1100))


@pytest.mark.parametrize("seed", range(4))
def test_product_form(seed):
    random = np.random.default_rng(seed)
    count = 2 + seed // 3
    routing = random.dirichlet(np.ones(count + 1), count)[:, :count]
    arrivals, loads = random.uniform(0.1, 1, count), random.uniform(0.05, 0.8 if count == 2 else 0.2, count)
    services = np.linalg.solve(np.eye(count) - routing.T, arrivals) / loads
    model = ld.Jackson(arrival_rates=arrivals, service_rates=services, routing=routing)
    point = random.integers(0, 4, count)
    assert_log(exact(model, 1, point=point, stationary=True), np.log((1 - loads) * loads**point).sum())
    assert_log(exact(model, 3, buffer=1, stationary=True), math.log(1 - np.prod(1 - loads**3)))


def test_a_heavy_queue_that_is_not_watched():
    result = exact(tandem(1, [1.1, 4]), 6, buffer=[math.inf, 1], stationary=True)
    assert_log(result, -6 * math.log(4))


def test_two_queues_far_below_the_range_of_floats():
    """With loads a and b, the total has the tail ((1−b)a^(n+1) − (1−a)b^(n+1))/(a−b)."""
    a, b, n = 1e-6, 1e-7, 90
    expected = n * math.log(a) + math.log(((1 - b) * a - (1 - a) * b * (b / a) ** n) / (a - b))
    result = exact(tandem(1, [1 / a, 1 / b]), n, total=1, stationary=True)
    assert result.probability == 0
    assert_log(result, expected)


@pytest.mark.parametrize("amount", [1, 0.1, 2.5])
def test_a_slotted_random_walk_in_any_unit(amount):
    model = ld.Queue(arrivals=[coin(0.3, amount)], service=coin(0.6, amount))
    assert_log(exact(model, 1000, buffer=amount), 1000 * math.log(0.3 * 0.4 / (0.7 * 0.6)))


def test_one_slots_arrivals_may_themselves_be_too_rare_for_floats():
    one_slot = {"point": [1], "time": 1}
    poisson = ld.Queue(arrivals=[ld.Poisson(rate=0.5, copies=2)], service=ld.Constant(value=250))
    assert_log(exact(poisson, 1, **one_slot), log_poisson(251, 1))
    crowd = ld.Discrete(values=[0, 1], probabilities=[0.9, 0.1], copies=1000)
    binomial = ld.Queue(arrivals=[crowd], service=ld.Constant(value=899))
    assert_log(exact(binomial, 1, **one_slot), math.log(math.comb(1000, 900) * 9**100) - 1000 * math.log(10))


def test_md1_is_idle_as_often_as_its_load_says():
    """Whenever the queue and the slot's arrivals are both 0, a unit of service is lost."""
    model = ld.Queue(arrivals=[ld.Poisson(rate=0.8)], service=ld.Constant(value=1))
    assert_log(exact(model, 1, point=[0]), math.log(0.2) + 0.8)


def test_periodic_sources_stay_in_or_out_of_step_for_ever():
    """In step, half of the time, the two leave a backlog of 1 after every second slot."""
    alternating = ld.Markov(values=[0, 2], transitions=[[0, 1], [1, 0]], copies=2)
    model = ld.Queue(arrivals=[alternating], service=ld.Constant(value=3))
    assert_log(exact(model, 1, buffer=1), math.log(1 / 4))
    assert exact(model, 2, buffer=1).probability == 0


def test_a_point_below_an_unstable_queue():
    """From 2n the walk ever falls to n with probability (μ/λ)^n."""
    result = exact(ld.JSQ(arrival_rate=3, service_rates=[1]), 20, start=[2], point=[1])
    assert_log(result, -20 * math.log(3))
    assert "estimate" in result.notes[0]
