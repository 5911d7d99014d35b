"""Modes, counts, rate formulas, sets to reach or avoid, rewards, and steady states away from empty."""

import math
import re
from pathlib import Path

import pytest

import ldpath as ld
from ldpath._base import clock
from ldpath._probability.simulate.driver import average
from ldpath._probability.simulate.markov.pilots import Pilot
from ldpath._probability.simulate.registry import sampler_for
from tests.probability.simulate.shared import assert_holds, assert_simulates, steered

PROBLEMS = Path(__file__).parents[3] / "problems"
POOLS = ld.JSQ(arrival_rate=40, service_rates=[1, 1], servers=[20, 30])
UNEQUAL = ld.JSQ(arrival_rate=2, service_rates=[1, 2])


def one_queue(*transitions):
    tables = [{"rate": rate, "jump": {"q": step}, "when": when} for rate, step, when in transitions]
    return ld.Network(queues=["q"], transitions=tables)


def without_the_solver(problem, scale):
    return average(sampler_for(problem, scale, ()), seed=1, workers=1, time_limit=600, max_events=10**7)


def bundled(name):
    return ld.load(PROBLEMS / f"{name}.toml")


@pytest.mark.parametrize(
    ("name", "scale", "truth"),
    [("breakdowns", 160, 2.4454664e-13), ("tandem-before-emptying", 14, 1.1389311e-09)],
)
def test_published_benchmarks(name, scale, truth):
    assert_holds(without_the_solver(bundled(name), scale), truth)


def test_modes_that_cannot_all_reach_each_other():
    problem = bundled("exhaustive-polling")
    sampler = sampler_for(problem, 30, [ld.solve(problem)])
    assert_holds(average(sampler, seed=1, workers=1, relative_error=0.2), 2.295288e-15)


def test_runs_that_leave_the_best_paths_modes_for_good():
    """The cheapest path keeps the server off, but in three quarters of the overflows it has started."""
    transitions = [
        {"rate": 0.72, "jump": {"q": 1}},
        {"rate": 2.83, "jump": {"q": -1}, "when": "power == on"},
        {"rate": 1.61, "set": {"power": "on"}, "when": "power == off and count(q) >= 3"},
        {"rate": 1.33, "set": {"power": "off"}, "when": "power == on and q == 0"},
    ]
    model = ld.Network(queues=["q"], modes={"power": ["off", "on"]}, transitions=transitions)
    assert_simulates(None, model, 16, start=[0.25], buffer=1, deadline=0.78)


@pytest.mark.parametrize(
    ("model", "event", "scale", "truth"),
    [
        pytest.param(POOLS, {"buffer": [1, math.inf]}, 40, 4.1800186e-4, id="two pools"),
        pytest.param(UNEQUAL, {"loss": 20}, 1, 4.8248254e-08, id="loss"),
        pytest.param(UNEQUAL, {"wait": 25}, 1, 6.5423569e-07, id="wait"),
        pytest.param(
            one_queue((1, 1, None), (3, -1, "q > 0.5")), {"buffer": 1}, 20, 3.0**-10, id="a reserve"
        ),
        pytest.param(
            one_queue((2, 1, None), ("count(q)", -1, None)),
            {"reach": "count(q) >= 25"},
            1,
            sum(math.exp(-2) * 2**k / math.factorial(k) for k in range(25, 60)),
            id="endless servers",
        ),
    ],
)
def test_steady_states(model, event, scale, truth):
    assert_holds(without_the_solver(ld.Problem(model, ld.Event(**event, stationary=True)), scale), truth)


def test_a_fixed_time_fails_on_any_visit_to_the_set_to_avoid():
    event = ld.Event(start=[0.5], buffer=1, time=1, avoid="q <= 0.4")
    problem = ld.Problem(one_queue((1, 1, None), (2, -1, None)), event)
    assert_holds(without_the_solver(problem, 20), ld.probability(problem, 20, method="exact").probability)


def test_two_resting_places_give_no_interval():
    model = one_queue((1, 1, None), (3, -1, "q < 0.3 or q > 0.7"), (0.3, -1, "q >= 0.3 and q <= 0.7"))
    sampler = sampler_for(ld.Problem(model, ld.Event(buffer=0.2, stationary=True)), 60, ())
    estimate = average(sampler, seed=1, workers=1, max_events=10**4)
    assert (estimate.log_interval, estimate.stopped) == ((-math.inf, 0), "budget")
    assert re.search(r"rests near the counts \([01]\) and also near \(4[0-3]\)", estimate.notes[0])


def test_tuning_that_the_time_limit_cuts_short_gives_no_interval(monkeypatch):
    def one_round(pilot, generator):
        yield pilot.flown(generator)[0]
        raise clock.TimeUp("late")

    monkeypatch.setattr(Pilot, "rounds", one_round)
    estimate = average(
        steered(ld.JSQ(arrival_rate=1, service_rates=[0.01, 10]), 10, total=1),
        seed=1,
        workers=1,
        max_events=10**4,
    )
    assert estimate.log_interval == (-math.inf, 0)
    assert "before the sampler was tuned" in estimate.notes[-1]


def test_a_start_in_the_target_is_certain():
    estimate = without_the_solver(ld.Problem(UNEQUAL, ld.Event(start=[1, 0], buffer=1, deadline=1)), 8)
    assert (estimate.log_interval, estimate.events) == ((0, 0), 0)


def test_a_negative_rate_that_a_run_meets_is_named():
    model = one_queue((1, 1, None), ("5 - count(q)", -1, None))
    with pytest.raises(ld.ProblemError, match=r"transitions.2.rate.*negative.*count\(q\) = 6"):
        without_the_solver(ld.Problem(model, ld.Event(buffer=1)), 10)
