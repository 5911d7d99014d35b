"""Polling and the single queue, against closed forms and the Markov chain."""

import math

import numpy as np
import pytest
from scipy import stats
from scipy.optimize import brentq

import ldpath as ld
from ldpath._probability.simulate.driver import average
from ldpath._probability.simulate.picture import draw_sample_paths
from tests.probability.simulate.shared import assert_holds, assert_simulates, steered

COIN = ld.Discrete(values=[0, 1], probabilities=[0.5, 0.5])
BURSTS = ld.Discrete(values=[0, 1, 3], probabilities=[0.6, 0.3, 0.1])
POLLING = ld.Polling(servers=2, capacity=1, stay=[0.9, 0.9], arrivals=[COIN, BURSTS])
CYCLIC = ld.Markov(values=[0, 0.5, 1.5], transitions=[[0.7, 0.3, 0], [0, 0.4, 0.6], [0.8, 0, 0.2]], copies=2)
"""Unlike a chain of two phases, it is not reversible."""


def queue(source, capacity):
    return ld.Queue(arrivals=[source], service=ld.Constant(value=capacity))


def test_polling_below_1e_12():
    assert_simulates(None, POLLING, 18, buffer=[1, math.inf])


@pytest.mark.parametrize(
    "event",
    [
        {"total": 1},
        {"total": 1, "stationary": False},
        {"start": [0.3], "point": [1], "time": 2},
        {"buffer": 1, "deadline": 3},
    ],
    ids=["stationary", "busy period", "fixed time", "deadline"],
)
def test_markov_sources_agree_with_the_chain(event):
    service = ld.Markov(values=[1, 3], transitions=[[0.7, 0.3], [0.4, 0.6]])
    assert_simulates(None, ld.Queue(arrivals=[CYCLIC, ld.Poisson(rate=0.2)], service=service), 8, **event)


def test_exponential_amounts_give_the_waiting_time_of_d_m_1():
    decay = brentq(lambda tilt: -math.log1p(-tilt) - 2 * tilt, 0.1, 0.99)
    assert_simulates((1 - decay) * math.exp(-40 * decay), queue(ld.Exponential(mean=1), 2), 40, buffer=1)


@pytest.mark.parametrize(
    ("source", "law"),
    [
        (ld.Gaussian(mean=1, variance=0.5, copies=1000), stats.norm(1000, math.sqrt(500))),
        (ld.Gamma(mean=1, scv=0.5, copies=1000), stats.gamma(2000, scale=0.5)),
        (ld.Poisson(rate=1, copies=1000), stats.poisson(1000, loc=1)),
        (ld.Discrete(values=[0, 1], probabilities=[0.5, 0.5], copies=2000), stats.binom(2000, 0.5, loc=1)),
        (
            ld.Markov(values=[0, 1], transitions=[[0.6, 0.4], [0.4, 0.6]], copies=2000),
            stats.binom(2000, 0.5, loc=1),
        ),
    ],
    ids=lambda value: getattr(value, "kind", ""),
)
def test_one_slot_of_many_copies_has_the_tail_of_their_sum(source, law):
    """The lattice laws are moved up by 1, since `sf` leaves out the level itself."""
    assert_simulates(law.sf(1160), queue(source, 1150), 1, buffer=10, time=1)


@pytest.mark.parametrize("stationary", [True, False])
def test_a_small_buffer_that_one_slot_overshoots(stationary):
    assert_simulates(None, queue(ld.Poisson(rate=100), 160), 5, buffer=1, stationary=stationary)


def test_a_busy_period_of_polling_may_begin_with_the_servers_anywhere():
    calls = ld.Markov(values=[0, 2], transitions=[[0.8, 0.2], [0.6, 0.4]])
    model = ld.Polling(servers=2, capacity=1, stay=[[0.8, 0.6], [1, 0.5]], arrivals=[COIN, calls])
    problem = ld.Problem(model, ld.Event(buffer=[math.inf, 4], stationary=False))
    truth = ld.probability(problem, method="exact", tolerance=1e-4).probability
    assert_holds(average(steered(model, 1, buffer=[math.inf, 4], stationary=False), seed=1, workers=1), truth)


def test_an_overloaded_queue_may_never_come_back_to_a_point():
    assert_simulates(None, queue(ld.Poisson(rate=1.5), 1), 10, start=[3], point=[0.5])


def test_a_fluid_source_read_once_a_slot_against_a_plain_simulation_in_fine_steps():
    source = ld.MarkovFluid(values=[0, 1], generator=[[-0.5, 0.5], [1, -1]], copies=3)
    generator, steps, runs = np.random.default_rng(1), 40, 500
    on, backlog, over = generator.random((3, runs)) < 1 / 3, np.zeros(runs), []
    switch = np.array([1, 2]) / 3 * -math.expm1(-1.5 / steps)
    for _ in range(160):
        for _ in range(steps):
            backlog += (on.sum(axis=0) - 1.4) / steps
            on ^= generator.random(on.shape) < np.where(on, switch[1], switch[0])
        backlog = np.maximum(backlog, 0)
        over.append(np.mean(backlog >= 1))
    model = ld.Queue(arrivals=source, service=ld.Discrete(values=[1.4], probabilities=[1]))
    estimate = ld.probability(ld.Problem(model, ld.Event(buffer=1)), 1, seed=1, workers=1)
    assert estimate.probability == pytest.approx(np.mean(over[30:]), rel=0.08)


def test_a_bare_cumulant_cannot_be_sampled():
    with pytest.raises(ld.ProblemError, match="known only by its cumulant"):
        steered(queue(ld.Cumulant(math.expm1), 2), 10, buffer=1)


def test_the_picture_has_the_paths_and_says_what_they_are():
    ax = draw_sample_paths(ld.Problem(POLLING, ld.Event(buffer=[1, math.inf])), 10, count=2, seed=1)
    assert "2 real paths, n = 10" in [text.get_text() for text in ax.get_legend().get_texts()]
    real = [line for line in ax.lines if line.get_alpha() and len(line.get_xdata()) > 9]
    assert [line.get_xdata()[-1] >= 1 for line in real] == [True, True]
    with pytest.raises(ld.ProblemError, match="count = 0"):
        draw_sample_paths(ld.Problem(POLLING, ld.Event(total=1)), 10, count=0)
