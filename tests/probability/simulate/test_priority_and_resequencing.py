"""Both rare-event samplers: against plain simulation, against exact values, and against the exponent."""

import math

import numpy as np
import pytest

import ldpath as ld
from ldpath._probability.simulate.driver import average
from ldpath._probability.simulate.registry import sampler_for
from tests.phases.references import mean_and_error, packets, priority, resequencing, sojourns, strict_priority

EXPONENTIAL = ld.Exponential(mean=1)


def estimate(problem, scale, relative_error):
    found = ld.probability(
        problem, scale, method="simulate", relative_error=relative_error, seed=1, workers=1, time_limit=600
    )
    assert found.stopped == "precision"
    return found


def assert_agrees(found, value, error=0.0):
    """Within four standard errors, which must be small enough to mean something."""
    both = math.hypot(error, found.probability * found.relative_error / 1.96)
    assert abs(found.probability - value) < 4 * both < 0.25 * value


@pytest.mark.parametrize(
    ("arrivals", "services"), [([1, 10], [2, 20]), ([10, 1], [20, 12]), ([1, 0, 2, 3], [2, 1, 5, 4.5])]
)
def test_the_stationary_buffer_agrees_with_a_plain_simulation(arrivals, services):
    problem = resequencing(arrivals, services)
    sent, received, released = (
        row[0] for row in packets(problem.model, 1, 300_000, np.random.default_rng(0))
    )
    # Poisson arrivals see time averages.
    buffer = np.searchsorted(np.sort(received), sent) - np.searchsorted(released, sent)
    assert_agrees(estimate(problem, 2, 0.01), *mean_and_error(buffer >= 2))


@pytest.mark.parametrize("event", [{"time": 0.5}, {"deadline": 0.5}, {"stationary": False}], ids=str)
def test_the_buffer_from_empty_agrees_with_a_plain_simulation(event):
    problem = resequencing([1, 2, 3], [2, 5, 4.5], **event)
    sent, received, released = packets(problem.model, 10_000, 50, np.random.default_rng(0))
    if "time" in event:
        full = ((received <= 1.5) & (released > 1.5)).sum(axis=1) >= 3
    else:
        emptied = np.where(released[:, :-1] < sent[:, 1:], released[:, :-1], np.inf).min(
            axis=1, keepdims=True
        )
        times = np.sort(received, axis=1)
        gone = np.array([row.searchsorted(when, "right") for row, when in zip(released, times, strict=True)])
        full = ((np.arange(1, 51) - gone >= 3) & (times <= (1.5 if "deadline" in event else emptied))).any(
            axis=1
        )
    assert_agrees(estimate(problem, 3, 0.06), *mean_and_error(full))


def test_after_a_long_time_the_forward_runs_meet_the_backward_ones():
    stationary = estimate(resequencing([1, 1], [3, 4]), 6, 0.01)
    assert stationary.probability < 1e-3
    later = estimate(resequencing([1, 1], [3, 4], time=1.5), 6, 0.1)
    assert_agrees(later, stationary.probability, stationary.probability / 200)


@pytest.mark.parametrize(
    ("size", "draw"),
    [
        (ld.Gamma(mean=1, scv=2), lambda rng, count: rng.gamma(0.5, 2, count)),
        (
            ld.Discrete(values=[0, 0.25, 1.75], probabilities=[0.1, 0.7, 0.2], copies=2),
            lambda rng, count: rng.choice([0, 0.25, 1.75], (count, 2), p=[0.1, 0.7, 0.2]).sum(axis=1),
        ),
        (ld.Constant(value=1.2), lambda rng, count: np.full(count, 1.2)),
    ],
    ids=["gamma", "discrete", "constant"],
)
def test_three_classes_agree_with_a_plain_simulation_where_the_formulas_fail(size, draw):
    keys, rng = (0.6, [0.3, 0.3, 0.4], [12, 3, 0], size), np.random.default_rng(0)
    classes, stays = sojourns(priority(*keys, 1, 1).model, draw(rng, 100_000), rng)
    for own in (1, 2, 3):
        assert_agrees(
            estimate(priority(*keys, own, 3.1), 1, 0.04), *mean_and_error(stays[classes == own] > 3.1)
        )


@pytest.mark.parametrize(
    ("load", "share", "gap", "wait", "exact"),
    [
        (0.9, 0.3, 0, 300, math.exp(-30)),
        (0.001, 0.3, 0, 30, math.exp(-29.97)),
        (0.9, 0.3, 500, 40, strict_priority(0.9, 0.3, 40)),
        (0.5, 0.8, 600, 50, strict_priority(0.5, 0.8, 50)),
    ],
)
def test_tiny_unfill_rates_meet_exact_values(load, share, gap, wait, exact):
    assert exact < 1e-12
    assert_agrees(
        estimate(priority(load, [share, 1 - share], [gap, 0], EXPONENTIAL, 1, wait), 1, 0.08), exact
    )


def test_theorems_1_and_2_with_their_constant():
    for own in (1, 2):
        problem = priority(0.9, [0.8, 0.2], [50, 0], ld.Gamma(mean=1, scv=2), own, 500)
        assert_agrees(estimate(problem, 1, 0.02), ld.solve(problem).details.unfill_rates[own - 1])


@pytest.mark.parametrize(
    ("problem", "scales"),
    [
        (resequencing([10, 1], [20, 12]), (3, 12, 48, 192)),
        (priority(0.5, [0.8, 0.2], [400, 0], EXPONENTIAL, 2, 20), (0.2, 0.8, 3.2, 25.6)),
    ],
    ids=["resequencing", "priority"],
)
def test_the_slope_closes_in_on_the_exponent(problem, scales):
    logs = [estimate(problem, scale, 0.1).log_probability for scale in scales]
    misses = np.abs(-np.diff(logs) / np.diff(scales) / ld.solve(problem).exponent - 1)
    assert misses[0] > misses[1] > misses[2] and misses[2] < 0.05
    assert logs[-1] < math.log(1e-12)


@pytest.mark.parametrize(
    ("problem", "other", "scale"),
    [
        (resequencing([1, 2], [2, 5]), resequencing([1.2, 1.8], [2.1, 5]), 8),
        (
            priority(0.6, [0.5, 0.5], [6, 0], EXPONENTIAL, 1, 9),
            priority(0.1, [0.5, 0.5], [0, 0], EXPONENTIAL, 1, 1),
            1,
        ),
    ],
    ids=["resequencing", "priority"],
)
def test_the_paths_of_another_problem_leave_the_estimate_unbiased(problem, other, scale):
    misled = average(
        sampler_for(problem, scale, ld.candidates(other)), seed=2, relative_error=0.02, workers=1
    )
    value = math.exp(misled.log_probability)
    assert_agrees(estimate(problem, scale, 0.02), value, value * misled.relative_error / 1.96)


@pytest.mark.parametrize(
    ("problem", "scale"),
    [
        (resequencing([1, 0, 2], [2, 1, 5]), 300),
        (resequencing([1, 2], [2, 5], deadline=0.4), 200),
        (resequencing([1, 2], [3, 5], time=0.6), 200),
        (priority(0.5, [0.3, 0.7], [5, 0], EXPONENTIAL, 1, 20), 100),
        (priority(0.9, [0.5, 0.5], [400, 0], EXPONENTIAL, 1, 20), 50),
    ],
    ids=["stationary", "short deadline", "fixed time", "modest gap", "wide gap"],
)
def test_sample_paths_follow_the_solvers_path(problem, scale):
    result, rng = ld.solve(problem), np.random.default_rng(0)
    sampler = sampler_for(problem, scale, [result])
    traces = list(filter(None, (sampler.trace(rng) for _ in range(5))))
    assert len(traces) >= 3
    assert np.median([trace.times[-1] for trace in traces]) == pytest.approx(result.duration, rel=0.2)
    shares = np.linspace(0, 1, 7)
    seen = [trace.states[np.searchsorted(trace.times, shares * trace.times[-1])] for trace in traces]
    assert (
        np.abs(np.median(seen, axis=0) - result.at(shares * result.duration)).max()
        < 0.15 * result.corners.max()
    )
    for trace in traces:
        assert (np.diff(trace.times) >= 0).all() and trace.states.min() >= -1e-9
        assert trace.states[-1, -1] >= 1 if problem.event.buffer else trace.times[-1] > 20


def test_a_buffer_of_0_is_certain():
    assert estimate(resequencing([1, 1], [2, 2], buffer=0), 5, 0.1).probability == 1


@pytest.mark.parametrize(
    ("problem", "scale", "message"),
    [
        (priority(0.5, [0.5, 0.5], [5, 0], lambda tilt: tilt, 1, 9), 1, "model.service.*cannot be drawn"),
        (priority(0.5, [0.5, 0.5], [5, 0], EXPONENTIAL, 1, 9), 1e9, "scale.*lower it"),
        (resequencing([1, 1], [2, 2], time=1e9), 5, "scale.*lower it"),
    ],
)
def test_what_cannot_be_simulated_is_refused(problem, scale, message):
    with pytest.raises(ld.ProblemError, match=message):
        ld.probability(problem, scale, method="simulate")
