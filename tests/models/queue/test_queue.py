"""The path solver on the single queue, against closed forms."""

import math

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import minimize_scalar
from scipy.special import lambertw

import ldpath as ld
from ldpath.theory import feng
from tests.models.queue.systems import coin, random_queue, solved


@pytest.mark.parametrize("seed", range(25))
def test_the_steady_state_meets_theorem_4_1(seed):
    rng = np.random.default_rng(seed)
    model, level = random_queue(rng, rng.uniform(0.2, 0.98)), rng.uniform(0.5, 20)
    assert solved(model, buffer=level).exponent == approx(level * feng.decay_rate(model), rel=1e-6)


@pytest.mark.parametrize("load", [1e-6, 0.9995])
def test_extreme_loads(load):
    model = ld.Queue(arrivals=ld.Poisson(rate=load), service=ld.Poisson(rate=1))
    assert solved(model, buffer=1).exponent == approx(-math.log(load), rel=1e-6)


@pytest.mark.parametrize("mean", [0.5, 0.2, 0.05, 0.01, 0.001])
def test_exponential_amounts_whose_root_is_next_to_the_pole(mean):
    model = ld.Queue(arrivals=ld.Exponential(mean=mean), service=ld.Constant(value=1))
    expected = 1 / mean + lambertw(-math.exp(-1 / mean) / mean).real
    assert feng.decay_rate(model) == approx(expected, rel=1e-12)
    assert solved(model, buffer=1).exponent == approx(expected, rel=1e-7)


def brownian_cost(drift, variance, start, end, time):
    """Reflected Brownian motion goes straight, or down to 0, along it, and up again."""

    def straight(change, span):
        return (change - drift * span) ** 2 / (2 * variance * span)

    holding = max(drift, 0) ** 2 / (2 * variance)

    def by_zero(moving):
        # The trips down and up have one speed, so together they are a descent of start + end, tilted.
        return straight(-start - end, moving) - 2 * drift * end / variance + holding * (time - moving)

    best = minimize_scalar(by_zero, bounds=(1e-9, time), method="bounded", options={"xatol": 1e-11})
    return min(straight(end - start, time), best.fun, by_zero(time))


@pytest.mark.parametrize("seed", range(16))
def test_a_start_and_a_time_meet_reflected_brownian_motion(seed):
    rng = np.random.default_rng(seed)
    mean, noise, jitter, start, end = rng.uniform(0.2, 1.8, 5)
    time = 10 ** rng.uniform(-0.5, 1.5)
    model = ld.Queue(
        arrivals=ld.Gaussian(mean=mean, variance=noise), service=ld.Gaussian(mean=1, variance=jitter)
    )
    expected = brownian_cost(mean - 1, noise + jitter, start, end, time)
    assert solved(model, start=[start], point=[end], time=time).exponent == approx(expected, rel=1e-6)


def test_an_overloaded_queue_pays_to_stay_empty():
    model = ld.Queue(arrivals=ld.Poisson(rate=4), service=ld.Poisson(rate=1))
    assert solved(model, point=[0], time=3).exponent == approx(3 * (math.sqrt(4) - 1) ** 2, rel=1e-6)
    assert solved(model, buffer=1, deadline=5).exponent == approx(0, abs=1e-9)


def test_the_peak_rate_limits_what_a_deadline_allows():
    model = ld.Queue(arrivals=coin(0.25, 2), service=ld.Constant(value=1))
    assert solved(model, buffer=1, deadline=0.9).exponent == math.inf
    assert solved(model, buffer=1, deadline=1.25).exponent == approx(1.25 * coin(0.25, 2).rate_function(1.8))


@pytest.mark.parametrize(
    ("arrivals", "service"),
    [
        (coin(0.5), 1),
        (coin(0.5, 0.1, copies=3), 0.3),
        (ld.Constant(value=1), 1),
        (ld.Poisson(rate=0), 1),
        (ld.Markov(values=[0, 2], transitions=[[0.5, 0.5], [1, 0]]), 1.2),
        (ld.MarkovFluid(values=[0, 1], generator=[[-1, 1], [1, -1]]), 1),
    ],
)
def test_a_buffer_that_cannot_fill_is_unreachable(arrivals, service):
    assert (
        solved(ld.Queue(arrivals=arrivals, service=ld.Constant(value=service)), buffer=1).exponent == math.inf
    )


def test_a_million_copies_with_a_million_times_the_service_decay_as_one():
    one, many = (ld.Queue(arrivals=coin(0.3, 2, n), service=ld.Constant(value=n)) for n in (1, 10**6))
    assert solved(many, buffer=1).exponent == approx(solved(one, buffer=1).exponent, rel=1e-6)
    assert solved(one, buffer=1).exponent == approx(math.log(0.7 / 0.3), rel=1e-6)


def test_the_users_own_cumulant_drives_the_solver():
    # Poisson batches of exponential size: the M/M/1 workload decays at 1 − load.
    model = ld.Queue(arrivals=lambda tilt: 0.6 * tilt / (1 - tilt), service=ld.Constant(value=1))
    assert solved(model, buffer=5).exponent == approx(5 * 0.4, rel=1e-6)


def test_the_rates_swap_and_the_story_tells_them():
    result = solved(ld.Queue(arrivals=ld.Poisson(rate=1), service=ld.Poisson(rate=3)), buffer=1)
    assert result.segments[0].rates == approx({"arrivals": 3, "service": 1}, rel=1e-5)
    assert result.story == (
        "For a time of 0.5, the queue fills to 1, "
        "with arrivals at 3 (usually 1) and service at 1 (usually 3)."
    )
