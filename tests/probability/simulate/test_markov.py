"""Markov systems, against closed forms and the Markov chain."""

import math
import pickle

import numpy as np
import pytest

import ldpath as ld
from ldpath._probability.simulate import steering
from ldpath._probability.simulate.driver import average, simulate
from ldpath._probability.simulate.markov import limits
from ldpath._probability.simulate.markov.beginnings import LongPeriods
from ldpath._probability.simulate.picture import sample_paths
from ldpath._probability.simulate.registry import sampler_for
from tests.probability.simulate.shared import assert_holds, assert_simulates, steered

POOLED = ld.JSQ(arrival_rate=1, service_rates=[1, 1])
UNEQUAL = ld.JSQ(arrival_rate=1, service_rates=[1.2, 6])
TANDEM = ld.Jackson(arrival_rates=[0.1, 0], service_rates=[0.45, 0.45], routing=[[0, 1], [0, 0]])
DETOUR = {"start": [1, 1], "point": [1.2, 1.2], "time": 1.4}
TANDEM_FULL = sum((k + 1) * (7 / 9) ** 2 * (2 / 9) ** k for k in range(10, 100))
"""The stationary chance of ten customers or more, by the product form."""


@pytest.fixture(autouse=True)
def _no_runners_up(monkeypatch):
    """Ranking them takes longer than these simulations."""
    monkeypatch.setattr(steering, "MOST_QUEUES_RANKED", 0)


def test_the_jsq_busy_period():
    assert_simulates(1.6241254e-48, POOLED, 160, total=1)


def test_the_tandem_on_which_one_fixed_tilt_fails():
    assert_simulates(2.6342557e-18, TANDEM, 30, total=1)


def test_theorem_4_at_scale_40_and_its_detour(monkeypatch):
    monkeypatch.setattr(limits, "FIRST_PILOTS", 5)
    sampler = steered(UNEQUAL, 40, **DETOUR)
    assert_holds(average(sampler, seed=1, workers=1, relative_error=0.3), 1.9189757e-68)
    for path in sample_paths(sampler, 2, seed=1):
        assert path.states[[0, -1]].tolist() == [[1, 1], [1.2, 1.2]]
        assert path.times[[0, -1]] == pytest.approx([0, 1.4])
        assert path.states[:, 1].min() == 0 < path.states[:, 0].min()


@pytest.mark.parametrize("load", [1e-6, 1, 2])
def test_gamblers_ruin(load):
    truth = 1 / 8 if load == 1 else (1 / load - 1) / (load**-8 - 1)
    assert_simulates(truth, ld.JSQ(arrival_rate=load, service_rates=[1]), 8, buffer=1)


def test_the_product_form_by_cycles():
    assert_simulates(TANDEM_FULL, TANDEM, 10, total=1, stationary=True)


def test_the_product_form_by_a_warm_up(monkeypatch):
    monkeypatch.setattr(limits, "LONGEST_CYCLE", 1)
    monkeypatch.setattr(limits, "BATCH_STEPS", (1, 1))
    estimate = average(steered(TANDEM, 10, total=1, stationary=True), seed=1, workers=1, relative_error=0.2)
    assert_holds(estimate, TANDEM_FULL)
    assert "warm-up" in estimate.notes[0]


def test_long_busy_periods_are_split_by_the_last_visit_home(monkeypatch):
    monkeypatch.setattr(limits, "LONGEST_CYCLE", 20)
    monkeypatch.setattr(limits, "LONG_SHARE", 0.05)
    model = ld.Jackson(arrival_rates=[1, 0], service_rates=[1.6, 1.7], routing=[[0, 1], [0, 0]])
    sampler = steered(model, 20, total=1)
    assert isinstance(sampler.pilot.beginning, LongPeriods)
    truth = ld.probability(ld.Problem(model, ld.Event(total=1)), 20, method="exact", tolerance=1e-4)
    assert_holds(average(sampler, seed=1, workers=1), truth.probability)


@pytest.mark.parametrize(
    "event",
    [
        pytest.param({"start": [0.4, 0.3], "buffer": [1, math.inf], "deadline": 1.4}, id="time to spare"),
        pytest.param({"buffer": [1, math.inf], "time": 0.3}, id="the other queue drains after the hit"),
        pytest.param({"start": [1, 0], "buffer": 1, "deadline": 1}, id="starts in the target"),
    ],
)
def test_timed_events_agree_with_the_chain(event):
    assert_simulates(None, ld.JSQ(arrival_rate=1, service_rates=[2, 9], weights=[3, 1]), 8, **event)


def test_a_path_to_the_wrong_place_only_costs_precision():
    problem = ld.Problem(TANDEM, ld.Event(total=1, stationary=True))
    wrong = ld.solve(ld.Problem(TANDEM, ld.Event(point=[2, 0])))
    assert_holds(average(sampler_for(problem, 10, [wrong]), seed=1, workers=1), TANDEM_FULL)


def test_each_of_several_equally_likely_queues_is_counted():
    model = ld.Jackson(arrival_rates=[1] * 4, service_rates=[4] * 4, routing=np.zeros((4, 4)))
    assert_simulates(4 * 0.25**15, model, 15, buffer=1, stationary=True)


def test_the_interval_covers_the_truth_with_very_unequal_servers():
    model = ld.JSQ(arrival_rate=1, service_rates=[0.2, 10])
    truth = ld.probability(ld.Problem(model, ld.Event(total=1)), 5, method="exact").log_probability
    sampler = steered(model, 5, total=1)
    runs = [average(sampler, seed=seed, workers=1, relative_error=0.3) for seed in range(15)]
    assert sum(run.log_interval[0] <= truth <= run.log_interval[1] for run in runs) >= 12


def test_a_sampler_gives_the_same_batch_after_a_journey_to_a_worker():
    sampler = steered(TANDEM, 10, total=1)
    here, there = (s.draw(np.random.default_rng(3)) for s in (sampler, pickle.loads(pickle.dumps(sampler))))
    assert (here.log_values.tolist(), here.events) == (there.log_values.tolist(), there.events)


def test_a_target_out_of_reach_is_given_up_with_a_note(monkeypatch):
    monkeypatch.setattr(limits, "FRUITLESS_PILOTS", 1)
    model = ld.Jackson(arrival_rates=[1, 0], service_rates=[2, 2], routing=[[0, 0], [0, 0]])
    estimate = simulate(ld.Problem(model, ld.Event(buffer=[math.inf, 1])), 5, seed=1, max_events=10**4)
    assert (estimate.log_probability, estimate.stopped) == (-math.inf, "budget")
    assert "No path reaches the target" in estimate.notes[-1]


def test_sample_paths_are_real():
    (path,) = sample_paths(steered(TANDEM, 10, total=1), 1, seed=1)
    assert {tuple(step) for step in np.diff(path.states * 10, axis=0).round()} <= {(1, 0), (-1, 1), (0, -1)}
    assert path.states[-1].sum() == pytest.approx(1)
