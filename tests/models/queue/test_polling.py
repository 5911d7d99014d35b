"""The path solver on polling, against Feng's bounds, a second formulation and the Markov chain."""

import math
from itertools import product

import numpy as np
import pytest
from pytest import approx

import ldpath as ld
from ldpath._problem.problem import value_at
from ldpath.theory import feng
from tests.models.queue import reflected
from tests.models.queue.systems import coin, random_event, random_polling, reference, solved

FIRST = [1, math.inf]


@pytest.mark.parametrize("seed", range(20))
def test_the_exponent_lies_within_fengs_bounds(seed):
    rng = np.random.default_rng(seed)
    model, queue = random_polling(rng, rng.uniform(0.4, 0.95)), 1 + seed % 2
    result = solved(model, buffer=FIRST if queue == 1 else FIRST[::-1])
    smaller, larger = feng.bounds(model, queue)
    assert smaller * (1 - 1e-6) <= result.exponent <= larger * (1 + 1e-6)
    assert result.details.bounds == [smaller, larger]


@pytest.mark.parametrize("seed", range(6))
def test_the_total_is_a_single_queue_with_the_whole_capacity(seed):
    model = random_polling(np.random.default_rng(seed), 0.8)
    pooled = ld.Queue(arrivals=model.arrivals, service=ld.Constant(value=model.servers * model.capacity))
    assert solved(model, total=2).exponent == approx(2 * feng.decay_rate(pooled), rel=1e-6)


@pytest.mark.filterwarnings("ignore:Solution may be inaccurate")
@pytest.mark.parametrize("seed", range(2, 6))
def test_any_start_target_and_time_agree_with_the_reflected_process(seed):
    rng = np.random.default_rng(seed)
    model, event = random_polling(rng, rng.uniform(0.4, 1.3), reflected.KINDS), random_event(rng)
    expected = reflected.exponent(model, ld.Event(**event))
    assert solved(model, **event).exponent == approx(expected, rel=1e-5, abs=1e-6)


def test_negative_arrivals_at_an_empty_queue_drain_the_other():
    noisy = ld.Gaussian(mean=0.2, variance=1)
    model = ld.Polling(servers=1, capacity=1, stay=[0.5, 0.5], arrivals=[ld.Constant(value=0.5), noisy])
    # Queue 1 must fall at rate 1, which takes arrivals of −0.5 at queue 2.
    result = solved(model, start=[2, 0], point=[1, 0], time=1)
    assert result.exponent == approx(0.7**2 / 2, rel=1e-6)


def chance_of_point(model, start, point, slots):
    """From Feng's recursions (28) and (29), for one server of capacity 1 and arrivals of 0 or 1."""
    size, (p1, p2) = max(start) + slots + 1, model.stay
    first, second = np.indices((size, size))
    moves = []
    for at, a, b in product((0, 1), repeat=3):
        x, y = first + a, second + b
        after = np.maximum(x - np.maximum(1 - at, 1 - y), 0), np.maximum(y - np.maximum(at, 1 - x), 0)
        chance = model.arrivals[0].probabilities[a] * model.arrivals[1].probabilities[b]
        moves.append((at, chance, np.ravel_multi_index(after, (size, size), mode="clip").ravel()))
    law = np.zeros((2, size * size))
    law[:, start[0] * size + start[1]] = 0.5
    for _ in range(slots):
        served = np.zeros_like(law)
        for at, chance, after in moves:
            served[at] += np.bincount(after, chance * law[at], size * size)
        law = np.array([[p1, 1 - p2], [1 - p1, p2]]) @ served
    return law[:, point[0] * size + point[1]].sum()


def test_a_start_and_a_time_give_the_slope_of_the_markov_chain():
    model = ld.Polling(servers=1, capacity=1, stay=[0.6, 0.3], arrivals=[coin(0.2), coin(0.4)])
    result = solved(model, start=[1, 0], point=[0, 1], time=6)
    scales = np.array([10, 20, 40])
    logs = np.log([chance_of_point(model, (n, 0), (0, n), 6 * n) for n in scales])
    # The second difference over doubled scales removes a prefactor C n^a.
    assert -np.diff(logs, 2)[0] / 10 == approx(result.exponent, rel=0.02)


@pytest.mark.parametrize("seed", range(4))
def test_swapping_the_queues_and_changing_the_unit_of_work_change_nothing(seed):
    rng = np.random.default_rng(seed)
    stay, chances, unit = rng.uniform(0.1, 0.9, (2, 2)), rng.uniform(0.1, 0.3, 2), 10 ** rng.uniform(-6, 6)
    start, point = rng.uniform(0, 1, (2, 2))
    plain = ld.Polling(servers=2, capacity=1, stay=stay, arrivals=[coin(p, 3) for p in chances])
    arrivals = [coin(p, 3 * unit) for p in chances[::-1]]
    changed = ld.Polling(servers=2, capacity=unit, stay=stay[:, ::-1], arrivals=arrivals)
    expected = solved(plain, start=start, point=point, time=3).exponent
    found = solved(changed, start=unit * start[::-1], point=unit * point[::-1], time=3).exponent
    assert found == approx(expected, rel=1e-6)


def test_the_fluid_path_hands_the_spare_service_over():
    model = ld.Polling(servers=2, capacity=1, stay=[0.7, 0.1], arrivals=[coin(0.5), coin(0.25)])
    path = ld.fluid(ld.Problem(model, ld.Event(start=[1, 1], total=5)))
    # Queue 1 is offered 1.5 and falls at 1, queue 2 falls at 0.25, and then at 2 − 0.75.
    assert path.corners[:3] == approx(np.array([[1, 1], [0, 0.75], [0, 0]]), abs=1e-7)
    assert [segment.duration for segment in path.segments[:2]] == approx([1, 0.6], rel=1e-6)


def test_a_queue_whose_share_always_suffices_cannot_fill():
    # The server alternates, so queue 1 is sure of half a unit a slot however long queue 2 grows.
    model = ld.Polling(servers=1, capacity=1, stay=[0, 0], arrivals=[coin(0.5, 0.4), ld.Poisson(rate=0.6)])
    result = solved(model, buffer=FIRST)
    assert result.exponent == math.inf
    assert result.details.bounds == [math.inf, math.inf]


def test_bounds_come_only_with_one_watched_queue():
    model = reference("the other queue fills first").model
    either = solved(model, buffer=[1, 3])
    assert not vars(either.details)
    each = [solved(model, buffer=levels).exponent for levels in (FIRST, [math.inf, 3])]
    assert either.exponent == approx(min(each), rel=1e-6)


def test_sensitivities_agree_with_finite_differences():
    arrivals = [ld.Gaussian(mean=0.5, variance=0.4), ld.Gamma(mean=0.4, scv=2, copies=2)]
    model = ld.Polling(servers=2, capacity=0.8, stay=[0.8, 0.7], arrivals=arrivals)
    problem = ld.Problem(model, ld.Event(buffer=FIRST))
    slopes = ld.solve(problem).sensitivities
    keys = ["capacity", "arrivals.1.mean", "arrivals.1.variance", "arrivals.2.mean"]
    for key in (f"model.{key}" for key in keys):
        value = value_at(problem, key)
        down, up = (ld.solve(problem.replace({key: value + step})).exponent for step in (-1e-3, 1e-3))
        assert slopes[key] == approx((up - down) / 2e-3, rel=1e-3, abs=1e-5)


def test_servers_that_never_move_serve_their_own_queues_and_hand_over_the_rest():
    """The other queue is overloaded on its own server, so it hands nothing over."""
    own = ld.Poisson(rate=0.5)
    model = ld.Polling(servers=2, capacity=1, stay=[[1, 0.3], [0.2, 1]], arrivals=[own, ld.Poisson(rate=1.2)])
    alone = ld.Queue(arrivals=own, service=ld.Constant(value=1))
    assert solved(model, buffer=[1, math.inf]).exponent == pytest.approx(solved(alone, buffer=1).exponent)


def test_one_server_that_stays_for_good_gives_its_queue_priority():
    first = ld.Poisson(rate=0.4)
    model = ld.Polling(servers=1, capacity=1, stay=[1, 0], arrivals=[first, ld.Poisson(rate=0.3)])
    polled = ld.Problem(model, ld.Event(buffer=[1, math.inf]))
    alone = ld.Problem(ld.Queue(arrivals=first, service=ld.Constant(value=1)), ld.Event(buffer=1))
    assert ld.solve(polled).exponent == pytest.approx(ld.solve(alone).exponent)
    assert ld.probability(polled, 5).probability == pytest.approx(ld.probability(alone, 5).probability)
