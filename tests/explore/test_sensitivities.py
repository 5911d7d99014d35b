"""The derivatives that come with a result, against finite differences of the exponent."""

import numpy as np
import pytest

import ldpath as ld
from ldpath._problem.problem import value_at
from tests.explore.shared import THEOREM_4

RATES = {"model.arrival_rate", "model.service_rates.1", "model.service_rates.2"}
PAIRS = {f"model.{name}_rates.{i}" for name in ("arrival", "service") for i in (1, 2)}
POISSON = [ld.Poisson(rate=0.3), ld.Poisson(rate=0.5, copies=2)]

CASES = {
    "the detour": (THEOREM_4, RATES | {"event.time"}),
    "through the origin": (THEOREM_4.replace({"event.time": 4}), RATES | {"event.time"}),
    "a deadline that binds": (THEOREM_4.replace({"event.deadline": 0.03}), RATES | {"event.deadline"}),
    "a deadline that does not": (THEOREM_4.replace({"event.deadline": 2}), RATES | {"event.deadline"}),
    "dedicated streams": (
        ld.Problem(
            ld.JSQ(arrival_rate=0.1, service_rates=[1, 1], dedicated_rates=[0.8, 0.1]), ld.Event(total=1)
        ),
        RATES | {"model.dedicated_rates.1", "model.dedicated_rates.2"},
    ),
    "jackson": (
        ld.Problem(
            ld.Jackson(arrival_rates=[0.1, 0.05], service_rates=[0.5, 0.4], routing=[[0, 1], [0.1, 0]]),
            ld.Event(start=[0.3, 0.1], point=[0.2, 1], time=3),
        ),
        PAIRS | {"event.time"},
    ),
    "network": ("tandem-slow-down", {"model.transitions.1.rate"}),
    "queue": (
        ld.Problem(
            ld.Queue(arrivals=[*POISSON, ld.Gaussian(mean=1, variance=2)], service=ld.Constant(value=3)),
            ld.Event(buffer=2, time=1),
        ),
        {"model.arrivals.1.rate", "model.arrivals.2.rate", "model.service.value", "event.time"},
    ),
    "polling": (
        ld.Problem(
            ld.Polling(servers=2, capacity=1, stay=[0.7, 0.6], arrivals=POISSON), ld.Event(buffer=[1, np.inf])
        ),
        {"model.arrivals.1.rate", "model.arrivals.2.rate", "model.capacity"},
    ),
    "resequencing": (
        ld.Problem(ld.Resequencing(arrival_rates=[10, 1], service_rates=[20, 12]), ld.Event(buffer=1)),
        PAIRS,
    ),
    "priority": (
        ld.Problem(
            ld.Priority(
                arrival_rate=0.9, shares=[0.8, 0.2], head_starts=[5, 0], service=ld.Gamma(mean=1, scv=2)
            ),
            ld.Event(traffic_class=2, wait=30),
        ),
        {"model.arrival_rate"},
    ),
}


def check(problem):
    """Compare each derivative as an elasticity: the exponent's relative change over the key's."""
    result = ld.solve(problem)
    for key, slope in result.sensitivities.items():
        value, step = value_at(problem, key), 4e-3
        low, high = (ld.solve(problem.replace({key: value * (1 + s)})).exponent for s in (-step, step))
        expected = (high - low) / (2 * step)
        assert slope * value == pytest.approx(expected, rel=1e-4, abs=1e-5 * result.exponent + 1e-12), key
    return set(result.sensitivities)


@pytest.mark.parametrize("name", CASES)
def test_each_kind_of_model(name):
    problem, keys = CASES[name]
    assert check(ld.load(problem) if isinstance(problem, str) else problem) >= keys


@pytest.mark.parametrize("seed", range(3))
def test_random_problems_in_any_units(seed):
    random = np.random.default_rng(seed)
    unit = 10.0 ** random.integers(-3, 4)
    model = ld.JSQ(arrival_rate=unit, service_rates=unit * random.uniform(0.6, 5, 2), weights=[1, 1.5])
    event = ld.Event(start=random.random(2), point=2 * random.random(2), time=random.uniform(0.3, 3) / unit)
    assert check(ld.Problem(model, event)) == RATES | {"event.time"}


def test_what_has_no_effect_has_a_derivative_of_exactly_zero():
    assert ld.solve(ld.load("tandem")).sensitivities["model.service_rates.1"] == 0
    assert ld.solve(ld.load("jsq-theorem-1-lingering")).sensitivities["event.time"] == 0
