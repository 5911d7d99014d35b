"""Loss and wait in a slotted queue, against a dense chain, closed forms and the tail's decay."""

import itertools
import math

import numpy as np
import pytest
from scipy import stats

import ldpath as ld
from ldpath.theory import feng

BURSTS = ld.Markov(values=[0, 1, 3], transitions=[[0.7, 0.3, 0], [0, 0.4, 0.6], [0.8, 0, 0.2]])
LINK = ld.Markov(values=[0, 2, 3], transitions=[[0.3, 0.7, 0], [0, 0.6, 0.4], [0.3, 0.1, 0.6]])
STEADY = ld.Markov(values=[2], transitions=[[1]])
COIN = ld.Markov(values=[1, 3], transitions=[[0.5, 0.5], [0.5, 0.5]])
SLOW = ld.Markov(values=[0, 1], transitions=[[0.5, 0.5], [0.5, 0.5]])
WRITTEN = {STEADY: ld.Constant(value=2), COIN: ld.Discrete(values=[1, 3], probabilities=[0.5, 0.5])}


def problem(service, **event):
    return ld.Problem(ld.Queue(arrivals=BURSTS, service=WRITTEN.get(service, service)), ld.Event(**event))


def steady_law(service, limit, step=1.0):
    """The backlogs, and their joint law with the coming slot's two phases."""
    backlogs, moves = np.arange(0, limit + step / 2, step), np.kron(BURSTS.transitions, service.transitions)
    nets = np.subtract.outer(BURSTS.values, service.values).ravel()
    matrix = np.zeros((len(backlogs), len(nets)) * 2)
    for (i, backlog), (phase, net) in itertools.product(enumerate(backlogs), enumerate(nets)):
        matrix[i, phase, round(min(max(backlog + net, 0), limit) / step)] = moves[phase]
    law = np.linalg.matrix_power(matrix.reshape(len(backlogs) * len(nets), -1), 2**14)[0]
    return backlogs, nets, law.reshape(len(backlogs), -1)


def assert_both_methods(problem, truth, scale=1):
    assert ld.probability(problem, scale, method="exact").probability == pytest.approx(truth, rel=1e-6)
    assert_simulates(problem, truth, scale)


def assert_simulates(problem, truth, scale=1):
    found = ld.probability(problem, scale, method="simulate", seed=1, workers=1)
    assert found.stopped == "precision"
    assert abs(found.log_probability - math.log(truth)) <= 2 * found.relative_error


@pytest.mark.parametrize(("service", "limit"), [(STEADY, 7), (STEADY, 0), (LINK, 6.5), (SLOW, 5)])
def test_the_share_of_work_that_is_lost(service, limit):
    backlogs, nets, law = steady_law(service, limit, 0.5)
    truth = (law * np.maximum(np.add.outer(backlogs, nets) - limit, 0)).sum() / BURSTS.mean
    assert_both_methods(problem(service, loss=limit / 2), truth, scale=2)


@pytest.mark.parametrize(("service", "wait"), [(STEADY, 3), (STEADY, 2.75), (COIN, 4), (LINK, 3.5)])
def test_the_chance_that_the_backlog_outlasts_the_wait(service, wait):
    backlogs, _, law = steady_law(service, 50)
    law, truth = law.reshape(len(backlogs), len(BURSTS.values), -1).sum(axis=1), 0.0
    parts = np.clip(wait - np.arange(math.ceil(wait)), 0, 1)
    for path in map(np.array, itertools.product(range(len(service.values)), repeat=len(parts))):
        chance = np.array(service.transitions)[path[:-1], path[1:]].prod()
        truth += chance * law[backlogs > np.array(service.values)[path] @ parts, path[0]].sum()
    assert_both_methods(problem(service, wait=wait / 2), truth, scale=2)


def test_poisson_work_with_no_buffer_loses_its_excess_over_the_service():
    counts, model = (
        np.arange(161, 400),
        ld.Queue(arrivals=ld.Poisson(rate=100), service=ld.Constant(value=160)),
    )
    assert_both_methods(
        ld.Problem(model, ld.Event(loss=0)), (counts - 160) @ stats.poisson(100).pmf(counts) / 100
    )


def test_exponential_amounts_wait_as_in_the_queue_m_m_1():
    """The backlog is that queue's waiting time, and the service of w slots has a gamma law."""
    model = ld.Queue(arrivals=ld.Exponential(mean=1), service=ld.Exponential(mean=2))
    assert_simulates(ld.Problem(model, ld.Event(wait=30)), 0.5 * (1 + 2 * 0.5) ** -30)


@pytest.mark.parametrize("unit", [1e-6, 1, 1e9])
@pytest.mark.parametrize("service", [STEADY, LINK])
def test_the_exponents_follow_from_the_decay_rate(service, unit):
    arrivals, service = (
        one.model_copy(update={"values": unit * np.array(one.values)}) for one in (BURSTS, service)
    )
    model = ld.Queue(arrivals=arrivals, service=service)
    decay = feng.decay_rate(model)
    lost, waited = (
        ld.solve(ld.Problem(model, ld.Event(**event))) for event in ({"loss": 3 * unit}, {"wait": 3})
    )
    assert (lost.status, waited.status, waited.topology) == ("optimal", "optimal", ("busy", "waiting"))
    assert lost.exponent == pytest.approx(3 * unit * decay, rel=1e-6)
    assert waited.exponent == pytest.approx(3 * arrivals.cumulant(decay), rel=1e-6)
    assert waited.segments[-1].duration == pytest.approx(3)


def test_a_long_wait_may_need_no_backlog_if_the_service_can_stall():
    model = ld.Queue(arrivals=ld.Constant(value=0.1), service=ld.Gaussian(mean=1, variance=2))
    assert ld.solve(ld.Problem(model, ld.Event(wait=1))).exponent == pytest.approx(
        model.service.rate_function(0)
    )


@pytest.mark.parametrize("key", ["loss", "wait"])
def test_size_gives_the_first_scale_that_meets_the_target(key):
    scale = ld.size(problem(LINK, **{key: 1}), 1e-6).scale
    before, at = (ld.probability(problem(LINK, **{key: n})).probability for n in (scale - 1, scale))
    assert at <= 1e-6 < before


@pytest.mark.parametrize("key", ["loss", "wait"])
def test_sample_paths_fill_the_buffer_or_outlast_the_wait(key):
    ax = ld.probability(problem(STEADY, **{key: 1}), 10).plot_paths(count=2, seed=1)
    heights = [max(line.get_ydata()) for line in ax.lines if line.get_alpha() and len(line.get_xdata()) > 9]
    assert len(heights) == 2
    assert min(heights) >= (1 if key == "loss" else 2)


def test_only_a_wait_needs_a_stable_queue_and_both_need_arrivals():
    assert ld.solve(problem(SLOW, loss=1)).exponent == 0
    with pytest.raises(ld.ProblemError, match="is unstable"):
        problem(SLOW, wait=1)
    with pytest.raises(ld.ProblemError, match="bring no work"):
        ld.Problem(ld.Queue(arrivals=ld.Poisson(rate=0), service=LINK), ld.Event(loss=1))


def test_a_buffer_of_nothing_has_no_exponent_if_the_queue_cannot_grow():
    arrivals = ld.Discrete(values=[0, 1], probabilities=[0.5, 0.5])
    problem = ld.Problem(ld.Queue(arrivals=[arrivals], service=ld.Constant(value=1.5)), ld.Event(loss=0))
    assert ld.probability(problem).probability == 0
    with pytest.raises(ld.ProblemError, match="is 0 at every scale"):
        ld.solve(problem)
