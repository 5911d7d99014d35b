"""Units do not matter, and neither do light loads, stiff servers or extreme times."""

import math

import numpy as np
import pytest
from pytest import approx

import ldpath as ld
from tests.dual.drawn import SOURCE_KINDS, random_problem, source
from tests.dual.roots import cumulant_of, exponent

DECADES = (-9, 12)


def proved(model, **event):
    result = ld.solve(ld.Problem(model, ld.Event(**event)))
    assert result.status == ("optimal" if result.exponent < math.inf else "unreachable")
    return result.exponent


def factors(seed):
    """The two ends of the range, and a seeded one between them."""
    return [10.0 ** DECADES[0], 10 ** np.random.default_rng(seed).uniform(*DECADES), 10.0 ** DECADES[1]]


def in_units(kind, mean, unit, seed):
    """The same source whatever the `unit` of its amounts. Poisson's can be rescaled only as a function."""
    if kind != "poisson":
        return source(kind, mean * unit, np.random.default_rng(seed))
    plain = source(kind, mean, np.random.default_rng(seed))
    return plain if unit == 1 else ld.Cumulant(lambda tilt: cumulant_of(plain)(tilt * unit))


def queue(kind, unit, seed):
    return ld.Queue(arrivals=[in_units(kind, 0.6, unit, seed)], service=in_units("gaussian", 1, unit, seed))


def served_by(kind, unit, seed):
    return ld.Queue(arrivals=[in_units("gaussian", 0.6, unit, seed)], service=in_units(kind, 1, unit, seed))


def polling(kind, unit, seed):
    arrivals = [in_units(kind, 0.3, unit, seed), in_units("gaussian", 0.4, unit, seed)]
    return ld.Polling(servers=2, capacity=unit / 2, stay=[0.6, 0.8], arrivals=arrivals)


@pytest.mark.parametrize("build", [queue, served_by, polling])
@pytest.mark.parametrize(("seed", "kind"), list(enumerate(SOURCE_KINDS)), ids=SOURCE_KINDS)
def test_amounts_in_any_unit_give_one_exponent(build, kind, seed):
    """Levels and times that are all multiplied by `scale` multiply the exponent by it too."""
    when = ["time", "deadline", None][seed % 3]

    def solved(unit, scale):
        times = {when: 3 * scale} if when else {}
        return proved(build(kind, unit, seed), buffer=2 * unit * scale, **times) / scale

    usual = solved(1, 1)
    assert 0 < usual < math.inf
    assert [
        solved(*pair) for pair in zip(factors(seed), np.roll(factors(seed), seed), strict=True)
    ] == approx([usual] * 3, rel=1e-6)


def in_continuous_time(rate, level):
    """Models, each with a target, whose rates are all multiples of `rate`."""
    fluid = ld.MarkovFluid(values=[0, rate], generator=[[-rate, rate], [2 * rate, -2 * rate]])
    arrivals = [fluid, ld.Poisson(rate=rate / 2), ld.Gaussian(mean=rate / 4, variance=rate)]
    moves = [
        {"rate": rate, "jump": {"a": 1}},
        {"rate": 2 * rate, "jump": {"a": -1, "b": 1}, "when": "b < t"},
        {"rate": 1.2 * rate, "jump": {"a": -1, "b": 1}, "when": "b >= t"},
        {"rate": 3 * rate, "jump": {"b": -1}},
    ]
    breakdowns = [
        {"rate": rate, "jump": {"q": 1}},
        {"rate": 3 * rate, "jump": {"q": -1}, "when": "server == up"},
        {"rate": rate / 2, "set": {"server": "down"}, "when": "server == up"},
        {"rate": rate, "set": {"server": "up"}, "when": "server == down"},
    ]
    rates = rate * np.array([1.2, 6])
    return {
        "jsq": (
            ld.JSQ(arrival_rate=rate, service_rates=rates),
            {"start": [level] * 2, "point": [1.2 * level] * 2},
        ),
        "jackson": (
            ld.Jackson(arrival_rates=[rate, 0], service_rates=rates, routing=[[0, 1], [0.1, 0]]),
            {"total": level},
        ),
        "network": (
            ld.Network(queues=["a", "b"], transitions=moves, constants={"t": level / 2}),
            {"buffer": [math.inf, level]},
        ),
        "modes": (
            ld.Network(queues=["q"], modes={"server": ["up", "down"]}, transitions=breakdowns),
            {"buffer": level},
        ),
        "resequencing": (
            ld.Resequencing(arrival_rates=[rate, 2 * rate], service_rates=rates),
            {"buffer": level},
        ),
        "queue": (ld.Queue(arrivals=arrivals, service=ld.Constant(value=2 * rate)), {"buffer": level}),
    }


@pytest.mark.parametrize("when", ["time", None])
@pytest.mark.parametrize("name", in_continuous_time(1, 1))
def test_rates_in_any_unit_give_one_exponent(name, when):
    def solved(rate, level):
        model, target = in_continuous_time(rate, level)[name]
        return proved(model, **target, **({when: 1.4 * level / rate} if when else {})) / level

    usual, pairs = solved(1, 1), zip(factors(len(name)), factors(0)[::-1], strict=True)
    assert [solved(*pair) for pair in pairs] == approx([usual] * 3, rel=1e-6)


@pytest.mark.parametrize("kind", ["constant", "discrete", "exponential", "gamma"])
def test_job_sizes_in_any_unit_give_one_exponent(kind):
    def solved(unit):
        size = in_units(kind, 1, unit, 0)
        model = ld.Priority(
            arrival_rate=0.8 / unit, shares=[0.3, 0.7], head_starts=[5 * unit, 0], service=size
        )
        return proved(model, traffic_class=1, wait=20 * unit)

    assert [solved(unit) for unit in factors(0)] == approx([solved(1)] * 3, rel=1e-6)


@pytest.mark.parametrize("seed", [*range(12), 26, 46])
def test_random_units_and_loads_give_the_root(seed):
    problem = random_problem(seed)
    result = ld.solve(problem)
    assert result.status != "best_found"
    assert result.exponent == approx(exponent(problem), rel=1e-6)


def coin(amount):
    return ld.Discrete(values=[0, amount], probabilities=[0.5, 0.5])


ONE = ld.Constant(value=1)
SWITCH = ld.Markov(values=[0, 1e8], transitions=[[0.999, 0.001], [0.001, 0.999]])
EXTREMES = {
    "peak 1e-9 over the service": (
        [coin(1), ld.Constant(value=1e-9)],
        ONE,
        {"buffer": 1},
        math.log(2) / 1e-9,
    ),
    "peak 1e-6 over the service": ([coin(1.000001)], ONE, {"buffer": 1}, math.log(2) / 1e-6),
    "megabits": (
        [ld.Gaussian(mean=1e6, variance=4e12)],
        ld.Constant(value=2e6),
        {"buffer": 1e7, "time": 10},
        5,
    ),
    "millionths": (
        [ld.Gaussian(mean=1e-5, variance=1e-11)],
        ld.Constant(value=3e-5),
        {"buffer": 5e-5, "time": 10},
        200,
    ),
    "light load": ([ld.Exponential(mean=1e-6)], ONE, {"buffer": 1}, 1e6),
    "short deadline": (
        [ld.Poisson(rate=5e6)],
        SWITCH,
        {"buffer": 4000, "deadline": 1e-4},
        4000 * math.log(8) - 3500,
    ),
    "noise alone": (
        [ld.Gaussian(mean=0, variance=1e-20)],
        ld.Constant(value=0),
        {"buffer": 1e-9, "time": 2},
        25,
    ),
}


@pytest.mark.parametrize(("arrivals", "service", "event", "cost"), EXTREMES.values(), ids=EXTREMES)
def test_extreme_queues(arrivals, service, event, cost):
    assert proved(ld.Queue(arrivals=arrivals, service=service), **event) == approx(cost, rel=1e-6)


def test_polling_in_megabits():
    steps = [[0.057, 0.648, 0.295], [0.211, 0.017, 0.772], [0.223, 0.542, 0.235]]
    arrivals = [
        ld.Gaussian(mean=1e6, variance=8.16e11),
        ld.Markov(values=[0, 2.15e6, 7.16e6], transitions=steps),
    ]
    model = ld.Polling(servers=1, capacity=5.73e6, stay=[0.6, 0.8], arrivals=arrivals)
    assert proved(model, buffer=[math.inf, 3.63e6], time=2.2) == approx(1.271244, rel=1e-6)


@pytest.mark.parametrize("time", [1e4, 3e10, 1e25])
def test_a_very_long_time_is_spent_at_rest(time):
    """The system drains, waits, and then climbs as one M/M/1 queue with both servers."""
    result = ld.solve(ld.load("jsq-theorem-4").replace({"event.time": time}))
    assert (result.status, result.exponent) == ("optimal", approx(2.4 * math.log(7.2), rel=1e-7))
    assert result.duration == approx(time, rel=1e-12)


@pytest.mark.parametrize("time", [1e6, 1e12])
def test_a_very_long_time_with_no_rest_is_paid_for_throughout(time):
    """The overloaded pair is held down at the price (√λ − √μ)² for each unit of time."""
    model = ld.JSQ(arrival_rate=4, service_rates=[1, 2])
    assert proved(model, start=[1, 1], point=[1, 1], time=time) == approx(time * (2 - 3**0.5) ** 2, rel=1e-6)


@pytest.mark.parametrize("fast", [1e6, 1e10])
@pytest.mark.parametrize("first", [True, False])
def test_a_stiff_tandem_overflows_at_its_slow_server(fast, first):
    model = ld.Jackson(
        arrival_rates=[1, 0], service_rates=[fast, 2] if first else [2, fast], routing=[[0, 1], [0, 0]]
    )
    assert proved(model, total=1) == approx(math.log(2), rel=1e-6)
