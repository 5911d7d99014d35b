"""The paper's formulas, against their definitions."""

import math
from itertools import product

import numpy as np
import pytest
from pytest import approx

import ldpath as ld
from ldpath.theory import feng
from tests.models.queue.systems import CASES, coin, random_queue, reference

THREE_SERVERS = ld.Polling(servers=3, capacity=0.5, stay=[0.7, 0.4], arrivals=[coin(0.3), coin(0.4)])
BURSTY = ld.Queue(arrivals=[coin(0.3)], service=coin(0.4, 2))


@pytest.mark.parametrize("name", [name for name, case in CASES.items() if case["group"] == "polling"])
def test_theorem_3_1_gives_the_reference_bounds(name):
    problem = reference(name)
    queue = problem.event.buffer.index(1) + 1
    assert feng.bounds(problem.model, queue) == approx(CASES[name]["expect"]["bounds"], abs=1e-6)


def test_proposition_2_3_is_the_chain_of_the_servers_positions():
    moves = np.array([[0.7, 0.3], [0.6, 0.4]])
    expected = np.zeros((4, 4))
    for here in range(4):
        now = [0] * here + [1] * (3 - here)
        for then in product((0, 1), repeat=3):
            expected[here, then.count(0)] += moves[now, then].prod()
    assert feng.service_chain(THREE_SERVERS, 1) == approx(expected)
    assert feng.service_chain(THREE_SERVERS, 2) == approx(expected[::-1, ::-1])


@pytest.mark.parametrize("queue", [1, 2])
def test_theorem_2_4_is_the_log_spectral_radius(queue):
    for tilt in (-3, 0.2, 4):
        tilted = feng.service_chain(THREE_SERVERS, queue) * np.exp(tilt * 0.5 * np.arange(4))
        radius = np.linalg.eigvals(tilted).real.max()
        assert feng.service_cumulant(THREE_SERVERS, tilt, queue) == approx(math.log(radius), rel=1e-12)


def test_theorem_4_1_gives_the_known_decay_rates():
    assert feng.decay_rate(ld.Queue(arrivals=coin(0.2), service=coin(0.5))) == approx(math.log(4), rel=1e-13)
    for load in (1e-6, 0.5, 0.9995):
        births_and_deaths = ld.Queue(arrivals=ld.Poisson(rate=load), service=ld.Poisson(rate=1))
        assert feng.decay_rate(births_and_deaths) == approx(-math.log(load), rel=1e-11)
    assert (
        feng.decay_rate(ld.Queue(arrivals=coin(0.5, 0.1, copies=3), service=ld.Constant(value=0.3)))
        == math.inf
    )


def departures_cumulant_of_the_chain(tilt, stationary, slots=150, size=400):
    """The growth per slot of E exp(tilt × departures) in the Markov chain of BURSTY."""
    levels = np.arange(size)
    plain, tilted = np.zeros((2, size, size))
    for (arrived, p), (offered, q) in product([(0, 0.7), (1, 0.3)], [(0, 0.6), (2, 0.4)]):
        left = np.minimum(levels + arrived, offered)
        after = np.minimum(levels + arrived - left, size - 1)
        plain[levels, after] += p * q
        tilted[levels, after] += p * q * np.exp(tilt * left)
    law = np.linalg.matrix_power(plain, 4096 * stationary)[0]
    for _ in range(slots):
        law = law / law.sum() @ tilted
    return math.log(law.sum())


@pytest.mark.parametrize("stationary", [False, True])
@pytest.mark.parametrize("tilt", [0.5, 3, 5])
def test_theorem_4_3_matches_the_departures_of_the_chain(tilt, stationary):
    # The prefactor may fall as a power of the time, which adds up to 1.5 / slots.
    expected = departures_cumulant_of_the_chain(tilt, stationary)
    assert feng.departure_cumulant(BURSTY, tilt, stationary=stationary) == approx(expected, abs=0.01)


def test_a_stored_backlog_leaves_faster_than_work_arrives():
    """The paper's table for the stationary departures has infinity here."""
    assert departures_cumulant_of_the_chain(5, stationary=True) > 5 * 1
    assert feng.departure_rate_function(BURSTY, 1.5) < math.inf
    assert feng.departure_rate_function(BURSTY, 1.5, stationary=False) == math.inf


@pytest.mark.parametrize("seed", range(8))
def test_theorem_4_2_is_conjugate_to_the_cumulants_and_corollary_4_4_holds(seed):
    model = random_queue(np.random.default_rng(seed), 0.6)
    decay = feng.decay_rate(model)
    tilts = min(decay, 1) * np.array([0.3, 0.9, 1.2])
    steady, transient = (feng.departure_cumulant(model, tilts, stationary=s) for s in (True, False))
    assert (steady >= transient - 1e-12).all()
    assert steady[tilts <= decay] == approx(transient[tilts <= decay])
    for stationary, tilt in product((True, False), tilts):
        below, at, above = feng.departure_cumulant(
            model, tilt + np.array([-1e-6, 0, 1e-6]), stationary=stationary
        )
        rate = (above - below) / 2e-6 * (1 - 1e-9)
        cost = feng.departure_rate_function(model, rate, stationary=stationary)
        assert cost == approx(tilt * rate - at, abs=1e-7)


def test_the_isolated_queue_has_only_its_own_service():
    alone = feng.isolated_queue(THREE_SERVERS, 2)
    assert alone.arrivals == (coin(0.4),)
    assert alone.service.mean == approx(1.5 / 3)
    assert feng.decay_rate(alone) <= feng.bounds(THREE_SERVERS, 2)[0]


def test_questions_outside_the_theorems_are_refused():
    unlike = ld.Polling(servers=2, capacity=1, stay=[[0.5, 0.5], [0.5, 0.6]], arrivals=[coin(0.5)] * 2)
    overloaded = ld.Polling(servers=1, capacity=1, stay=[0.5, 0.5], arrivals=[coin(0.6)] * 2)
    for call, words in [
        (lambda: feng.service_chain(unlike), "differs between the servers"),
        (lambda: feng.bounds(overloaded), "stability condition.*average 1.2"),
        (lambda: feng.bounds(unlike, 0), "queue = 0: must be 1 or 2"),
        (lambda: feng.bounds(BURSTY), "must be an ldpath.Polling"),
        (lambda: feng.decay_rate(unlike), "must be an ldpath.Queue"),
        (lambda: feng.decay_rate(feng.isolated_queue(overloaded)), "unstable"),
        (lambda: feng.departure_cumulant(BURSTY, -1), "tilt = -1: must be at least 0"),
    ]:
        with pytest.raises(ld.ProblemError, match=words):
            call()
