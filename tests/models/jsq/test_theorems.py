"""Ridder and Shwartz's results, and their errors, as the solver finds them."""

import math

import numpy as np
import pytest
from numpy.testing import assert_allclose

import ldpath as ld
from ldpath.theory import ridder_shwartz as paper
from tests.models.jsq.shared import FAST_SECOND_SERVER, exponent, proved


def stable_model(seed, queues=2):
    rng = np.random.default_rng(seed)
    service, weights = rng.uniform(0.5, 6, queues), rng.uniform(0.5, 3, queues)
    model = ld.JSQ(arrival_rate=rng.uniform(0.1, 0.9) * service.sum(), service_rates=service, weights=weights)
    return model, weights


@pytest.mark.parametrize("seed", range(3))
def test_lemmas_6_and_7_constant_speed_is_likeliest(seed):
    model, diagonal = stable_model(seed)
    for base in (0, 0.5):
        corners = np.outer([base, base + 0.5, base + 1], diagonal)
        steady = ld.path_cost(model, corners, [0, 0.5, 1])
        assert steady == exponent(paper.pooled_cost(model, diagonal.sum(), 1))
        assert steady < min(ld.path_cost(model, corners, [0, halfway, 1]) for halfway in (0.4, 0.6))


def test_corollary_1_is_too_low_down_the_diagonal():
    result = proved(FAST_SECOND_SERVER, start=[1, 1], point=[0.5, 0.5], time=0.15)
    assert paper.pooled_cost(FAST_SECOND_SERVER, -1, 0.15) == pytest.approx(0.00196, abs=5e-6)
    assert paper.direct_cost(FAST_SECOND_SERVER, [1, 1], [0.5, 0.5], 0.15) == exponent(result.exponent)
    assert result.exponent == exponent(0.2223399)
    assert result.segments[0].rates.get("arrivals to 1", 0) == pytest.approx(0, abs=1e-6)


def test_corollary_1_holds_down_the_diagonal_for_equal_servers():
    model = ld.JSQ(arrival_rate=1, service_rates=[2, 2])
    result = proved(model, start=[1, 1], point=[0.5, 0.5], time=0.15)
    assert result.exponent == exponent(paper.pooled_cost(model, -1, 0.15))


@pytest.mark.parametrize("queues", [2, 3, 5])
@pytest.mark.parametrize("haste", [0.2, 0.99, 1.01, 6])
def test_theorem_1(queues, haste):
    model, point = stable_model(queues, queues)
    climb = paper.most_likely_duration(model, point)
    result = proved(model, point=point, time=haste * climb)
    assert result.exponent == exponent(paper.overflow_exponent(model, point, time=haste * climb))
    durations = [haste] if haste < 1 else [haste - 1, 1]
    assert_allclose([segment.duration / climb for segment in result.segments], durations, atol=1e-5)


@pytest.mark.parametrize("seed", range(3))
def test_corollary_2_free_time(seed):
    model, point = stable_model(seed)
    result = proved(model, point=point)
    assert result.exponent == exponent(paper.overflow_exponent(model, point))
    assert result.duration == pytest.approx(paper.most_likely_duration(model, point), rel=1e-6)
    assert result.segments[0].rates["arrivals"] == pytest.approx(sum(model.service_rates), rel=1e-6)
    assert proved(model, point=point, stationary=True).exponent == exponent(result.exponent)


def test_theorem_2_fails_a_path_uses_both_sides():
    result = proved(FAST_SECOND_SERVER, start=[0.8, 1.1], point=[1.2, 1.2], time=4)
    sides = [np.add(segment.start, segment.end) @ [-1, 1] for segment in result.segments]
    assert sides[0] > 0.1
    assert sides[1] < -0.1


@pytest.mark.parametrize("queues", [2, 3])
@pytest.mark.parametrize("haste", [0.3, 1])
def test_theorem_3_direct(queues, haste):
    model, start = stable_model(queues, queues)
    time = haste * paper.most_likely_duration(model, 1.5 * start, start=start)
    result = proved(model, start=start, point=1.5 * start, time=time)
    assert result.exponent == exponent(paper.pooled_cost(model, 0.5 * start.sum(), time))
    assert len(result.segments) == 1


@pytest.mark.parametrize("queues", [2, 3])
def test_theorem_3_through_the_origin(queues):
    model, start = stable_model(queues, queues)
    result = proved(model, start=start, point=1.5 * start, time=200)
    assert result.exponent == exponent(paper.overflow_exponent(model, 1.5 * start))
    assert result.segments[-1].cost == exponent(result.exponent)
    assert_allclose(result.segments[-1].start, 0, atol=1e-9)


@pytest.mark.parametrize(
    ("time", "detour"), [(1.1457, False), (1.1458, True), (2.2293, True), (2.2294, False)]
)
def test_theorem_4_the_detour_wins_in_a_window(time, detour):
    result = proved(FAST_SECOND_SERVER, start=[1, 1], point=[1.2, 1.2], time=time)
    first, second = result.corners.min(axis=0)
    assert paper.drifts_off_diagonal(FAST_SECOND_SERVER)
    assert (first > 1e-6 and second < 1e-6) == detour


def test_theorem_4s_hypothesis_gives_no_detour_on_this_grid():
    model = ld.JSQ(arrival_rate=1, service_rates=[1.2, 4])
    assert paper.drifts_off_diagonal(model)
    for time in np.arange(0.2, 4, 0.2):
        first, second = proved(model, start=[1, 1], point=[2, 2], time=time).corners.min(axis=0)
        assert not (first > 1e-6 and second < 1e-6)


def test_closed_forms_by_hand():
    model = ld.JSQ(arrival_rate=1, service_rates=[1, 2], weights=[1, 2])
    assert paper.most_likely_duration(model, [1, 2]) == pytest.approx(1.5)
    assert paper.overflow_exponent(model, [1, 2]) == pytest.approx(3 * math.log(3))
    assert paper.overflow_exponent(model, [1, 2], time=0.5) == exponent(4.1346905)
    assert paper.pooled_cost(model, 0, 2) == pytest.approx(2 * (math.sqrt(3) - 1) ** 2)
    assert paper.pooled_cost(model, -2, 1) == pytest.approx(0, abs=1e-15)
    assert paper.pooled_cost(model, -2 + 1e-6, 1) == pytest.approx(1e-12 / 8, rel=1e-6, abs=0)
    assert paper.direct_cost(model, [1, 1], [1.1, 1], 1) == math.inf
    assert not paper.drifts_off_diagonal(model)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda model: paper.overflow_exponent(model, [1, 2]), "point = .*off the diagonal"),
        (lambda model: paper.overflow_exponent(model, [1, 1], time=-1), "time = -1"),
        (lambda model: paper.most_likely_duration(model, [1, 1], start=[2, 2]), "below the start"),
        (lambda model: paper.drift(model, [1, -1]), "state.2 = -1"),
        (lambda model: paper.drift(model, [1, 1, 1]), "one for each queue"),
        (lambda model: paper.drift(model, None), "state"),
        (lambda model: paper.pooled_cost(model, "up", 1), "change"),
        (lambda model: paper.direct_cost(model, [1, 2], [2, 1], 1), "split the path"),
        (lambda model: paper.drift("jsq", [1, 1]), "must be an ldpath.JSQ"),
        (lambda model: paper.overflow_exponent(ld.JSQ(arrival_rate=2, service_rates=[1]), [1]), "unstable"),
        (
            lambda model: paper.drift(ld.JSQ(arrival_rate=1, service_rates=[3], dedicated_rates=[1]), [1]),
            "beyond",
        ),
    ],
)
def test_closed_forms_refuse_what_they_do_not_cover(call, message):
    with pytest.raises(ld.ProblemError, match=message):
        call(FAST_SECOND_SERVER)
