"""Events that a system of sources cannot bring about, against a list of all that it can."""

import itertools
import math

import numpy as np
import pytest

import ldpath as ld
from ldpath._probability.reach import why_impossible
from ldpath._problem.problem import event_of, system_of

COIN = ld.Discrete(values=[0, 1], probabilities=[0.5, 0.5])
SPIKES = ld.Markov(values=[0, 5], transitions=[[0.5, 0.5], [1, 0]])
CALLS = ld.MarkovFluid(values=[0, 0.1], generator=[[-1, 1], [1, -1]], copies=3)


def queue(source, capacity):
    return ld.Queue(arrivals=source, service=ld.Constant(value=capacity))


def is_ruled_out(model, **event):
    problem = ld.Problem(model, ld.Event(**event))
    return why_impossible(system_of(problem), event_of(problem), 1) is not None


@pytest.mark.parametrize("method", ["exact", "simulate"])
@pytest.mark.parametrize(
    ("model", "event"),
    [
        (queue(COIN, 2), {"buffer": 10, "stationary": False}),
        (queue(COIN, 1), {"buffer": 0, "stationary": False}),
        (queue(COIN, 0.75), {"buffer": 3, "deadline": 11}),
        (queue(COIN, 0.75), {"start": [10], "point": [1], "time": 11}),
        (queue(SPIKES, 3), {"loss": 2}),
        (queue(SPIKES, 4), {"wait": 0.25}),
        (queue(CALLS, 0.3), {"buffer": 1e-9}),
        (queue(CALLS, 0.2), {"buffer": 1, "time": 9.9}),
        (queue(ld.Gaussian(mean=1, variance=1), 2), {"buffer": 1, "deadline": 0.9}),
        (
            ld.Polling(servers=2, capacity=1, stay=[[1, 0], [0, 0]], arrivals=[COIN, ld.Poisson(rate=0.5)]),
            {"buffer": [1, math.inf]},
        ),
    ],
)
def test_an_event_that_cannot_happen_has_probability_0_at_once(model, event, method):
    found = ld.probability(ld.Problem(model, ld.Event(**event)), method=method, max_events=1)
    assert found.probability == 0
    assert not found.events


def test_a_level_that_is_just_within_reach_is_not_ruled_out():
    assert not is_ruled_out(queue(CALLS, 0.2), buffer=1, time=10)
    assert not is_ruled_out(queue(SPIKES, 3), loss=1.5)
    assert not is_ruled_out(queue(SPIKES, 4), wait=0.2)
    assert not is_ruled_out(queue(COIN, 0.75), buffer=250, deadline=1000)
    assert is_ruled_out(queue(COIN, 0.75), buffer=250.25, deadline=1000)


@pytest.mark.parametrize("seed", range(8))
def test_the_highest_level_of_a_single_queue_is_found_exactly(seed):
    generator, cycle = np.random.default_rng(seed), np.roll(np.eye(3), 1, axis=1)
    steps = [np.maximum(cycle, generator.random((3, 3)) < 0.3) for _ in range(2)]
    arrivals, service = (
        ld.Markov(values=generator.integers(6, size=3), transitions=own / own.sum(axis=1, keepdims=True))
        for own in steps
    )
    start, pairs = int(generator.integers(4)), list(itertools.product(range(3), repeat=2))
    states, highest = {(start, *pair) for pair in pairs}, start
    for _ in range(5):
        states = {
            (max(backlog + arrivals.values[a] - service.values[b], 0), i, j)
            for (backlog, a, b), (i, j) in itertools.product(states, pairs)
            if steps[0][a, i] and steps[1][b, j]
        }
        highest = max(highest, max(states)[0])
    for timing, level in (("time", max(states)[0]), ("deadline", highest)):
        model, keys = ld.Queue(arrivals=arrivals, service=service), {"start": [start], timing: 5}
        assert not is_ruled_out(model, buffer=level, **keys)
        assert is_ruled_out(model, buffer=level + 1, **keys)
