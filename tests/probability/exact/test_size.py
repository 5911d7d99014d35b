"""The least scale, against formulas and against trying every scale."""

import math
from dataclasses import replace

import pytest

import ldpath as ld
from ldpath._base import clock
from ldpath._probability.exact import limits
from ldpath._probability.simulate import driver
from tests.probability.exact.shared import MM1, PAIR, coin, network, tandem


@pytest.mark.parametrize("load", [0.1, 0.9, 0.99])
@pytest.mark.parametrize("target", [0.6, 3e-9, "3e-60"])
def test_mm1(load, target):
    """A busy period reaches n with probability (r − 1)/(r^n − 1), where r = 1/load."""
    result = ld.size(ld.Problem(ld.JSQ(arrival_rate=load, service_rates=[1]), ld.Event(buffer=1)), target)
    assert result.scale == math.ceil(math.log(1 + (1 / load - 1) / float(target), 1 / load))
    assert result.scale_from_exponent == math.ceil(math.log(float(target), load))
    assert result.result.probability <= float(target)
    assert len(result.tried) <= 16


@pytest.mark.parametrize(
    ("model", "event"),
    [
        (tandem(1, [3, 3]), ld.Event(total=1)),
        (MM1, ld.Event(buffer=0.07)),
        (PAIR, ld.Event(start=[0.7, 0.7], point=[0.9, 1.1])),
        (MM1, ld.Event(start=[0.45], buffer=0.7, deadline=0.2)),
        (ld.JSQ(arrival_rate=1, service_rates=[1]), ld.Event(buffer=20)),
        (ld.Queue(arrivals=[coin(0.5)], service=ld.Constant(value=1.5)), ld.Event(buffer=1)),
    ],
)
def test_the_scale_below_fails_and_none_above(model, event):
    problem, target = ld.Problem(model, event), 1.1e-3
    scale = ld.size(problem, target).scale
    meets = [ld.probability(problem, n).probability <= target for n in range(max(scale - 1, 1), scale + 12)]
    assert meets == [False] * (scale > 1) + [True] * 12


def test_a_deadline_that_holds_no_slot_is_no_answer():
    model = ld.Queue(arrivals=[ld.Poisson(rate=0.9)], service=ld.Constant(value=1))
    result = ld.size(ld.Problem(model, ld.Event(buffer=1, deadline=0.8)), 1e-3)
    assert result.scale == 10
    assert "Scale 1 meets the target too, but only by rounding" in result.notes[0]


def test_a_start_that_rounds_up_much_later_is_noticed():
    """From k the busy period reaches m with probability (4^k − 1)/(4^m − 1).

    With k = 1 it takes m = 6, from n = 126. But k is 2 from n = 150, and then it takes m = 8, from n = 176.
    """
    problem = ld.Problem(ld.JSQ(arrival_rate=1, service_rates=[4]), ld.Event(start=[0.01], buffer=0.04))
    result = ld.size(problem, 3.1 / 4**6)
    assert (result.scale, "Scale 149 meets" in result.notes[0]) == (176, True)


@pytest.mark.parametrize("step", [2, 30])
def test_a_point_that_most_scales_miss(step):
    """The queue is at k steps for a share 2^−(k + 1) of the time."""
    problem = ld.Problem(network((1, {"a": step}), (2, {"a": -step})), ld.Event(point=[1], stationary=True))
    assert ld.size(problem, 1e-3).scale == 8 * step + 1


@pytest.mark.parametrize(("key", "expected"), [("loss", 19), ("wait", 14)])
def test_engineers_targets(key, expected):
    """M/M/1 at half load loses 1/(2^(n+1) − 1) of its arrivals, and keeps one for over n with chance e^−n."""
    assert ld.size(ld.Problem(MM1, ld.Event(**{key: 1})), 1e-6).scale == expected


def test_a_system_with_no_exponent_is_sized_all_the_same():
    """With infinitely many servers the length is Poisson with mean 3: over 13 with chance 3.4e-6."""
    problem = ld.Problem(network((3, {"a": 1}), ("count(a)", {"a": -1})), ld.Event(buffer=1, stationary=True))
    result = ld.size(problem, 1e-5)
    assert (result.scale, result.scale_from_exponent, math.isnan(result.exponent)) == (14, None, True)
    assert "No exponent" in result.notes[0]
    assert '"exponent": null' in result.to_json()


def test_an_exponent_that_is_not_proved_is_shown_as_its_bounds(monkeypatch):
    problem = ld.Problem(MM1, ld.Event(buffer=1))
    loose = replace(
        ld.solve(problem), status=ld.Status.BEST_FOUND, exponent=0.3, lower_bound=0.2, upper_bound=0.9
    )
    monkeypatch.setattr("ldpath._solving.solve.solve", lambda *_, **__: loose)
    result = ld.size(problem, 1e-3)
    assert (result.scale, result.exponent_bounds) == (10, (0.2, 0.9))
    assert "between 0.2 and 0.9" in str(result)
    assert "0.3" not in str(result)


def test_a_later_scale_begins_with_the_caps_of_an_earlier_one():
    chains = set()
    problem = ld.Problem(ld.JSQ(arrival_rate=0.8, service_rates=[1]), ld.Event(buffer=1, stationary=True))
    result = ld.size(problem, 1e-9, progress=lambda _, state: chains.add(state))
    assert result.result.probability == pytest.approx(0.8**93, rel=1e-8)
    assert sum(state.startswith("scale 92:") for state in chains) == 1


def test_when_time_is_up_the_message_says_what_is_known():
    def interrupt(_, state):
        if not state.startswith("scale 4:"):
            raise clock.TimeUp("the time limit passed")

    with pytest.raises(ld.ComputationError, match="scale 4 does not meet the target; allow more time"):
        ld.size(ld.Problem(MM1, ld.Event(buffer=1)), 1e-3, method="exact", progress=interrupt)


def test_an_event_that_is_not_rare_has_no_size():
    with pytest.raises(ld.ProblemError, match="not exponentially rare"):
        ld.size(ld.Problem(ld.JSQ(arrival_rate=3, service_rates=[1]), ld.Event(buffer=1)), 1e-3)


def test_a_size_past_the_limit_is_refused(monkeypatch):
    monkeypatch.setattr(limits, "MAX_STATES", 10_000)
    with pytest.raises(ld.ProblemError, match=r"^probability = 1e-09: needs a scale.*simulate"):
        ld.size(ld.Problem(tandem(1, [1.001, 1.001]), ld.Event(total=1)), 1e-9, method="exact")


@pytest.mark.parametrize("target", [0, 1, -1e-9, 2, math.nan, "rare", None])
def test_bad_targets(target):
    with pytest.raises(ld.ProblemError, match=r"^probability = "):
        ld.size(ld.Problem(MM1, ld.Event(buffer=1)), target)


def test_a_simulated_size_has_an_interval_and_one_seed(monkeypatch):
    seeds, half_width = [], 1.5 * math.log(2)

    def simulate(problem, scale, progress, seed=None):
        seeds.append(seed)
        log = -scale * math.log(2)
        return driver.Estimate(log, (log - half_width, log + half_width), half_width, "budget", 7, 1, 1)

    monkeypatch.setattr(driver, "simulate", simulate)
    problem = ld.Problem(MM1, ld.Event(buffer=1))
    result = ld.size(problem, 2**-19.9, method="simulate")
    assert (result.scale, result.scale_interval) == (20, (19, 22))
    assert seeds == [None, 7]
    half_width = math.inf
    with pytest.raises(ld.ComputationError, match="no interval"):
        ld.size(problem, 1e-6, method="simulate")
