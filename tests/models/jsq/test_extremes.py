"""Problems at the edge of what floating point can tell apart. The answers are known without the solver."""

import math

import pytest

import ldpath as ld
from ldpath.theory import ridder_shwartz as paper
from tests.models.jsq.shared import FAST_SECOND_SERVER as MODEL
from tests.models.jsq.shared import exponent, proved
from tests.reference.jsq_certificate import assert_real_path
from tests.reference.jsq_primal import best_path


@pytest.mark.parametrize(
    "event",
    [
        {"buffer": 0},
        {"total": 0, "deadline": 3},
        {"start": [0, 1], "point": [0, 1], "deadline": 1},
        {"start": [0.2, 1], "buffer": 0.5},
    ],
    ids=str,
)
def test_a_target_already_reached_needs_no_path(event):
    result = proved(MODEL, **event)
    assert (result.exponent, result.segments) == (0, ())


@pytest.mark.parametrize("when", [{}, {"time": 1.81}, {"deadline": 5}], ids=str)
def test_an_unstable_system_overflows_for_nothing(when):
    model = ld.JSQ(arrival_rate=5.5903, service_rates=[0.98, 2.81])
    result = proved(model, start=[0.501, 0], buffer=0.667, **when)
    assert result.exponent == 0
    assert_real_path(result)


@pytest.mark.parametrize("time", [1e-6, 1e6])
def test_very_short_and_very_long_times(time):
    result = proved(MODEL, buffer=1, time=time)
    assert result.exponent == exponent(paper.overflow_exponent(MODEL, [1, 1], time=time))
    assert_real_path(result)


@pytest.mark.parametrize("offset", [1e-12, 1e-9, -1e-9, -1e-7])
def test_a_start_beside_the_diagonal_has_the_diagonals_exponent(offset):
    assert proved(MODEL, start=[1, 1 + offset], point=[1.2, 1.2], time=1.4).exponent == exponent(3.9084633)


@pytest.mark.parametrize("miss", [1e-2, 1e-5])
def test_a_target_beside_the_fluid_path_keeps_its_digits(miss):
    model = ld.JSQ(arrival_rate=1, service_rates=[2, 2])
    result = proved(model, start=[1, 1], point=[0.7 + miss] * 2, time=0.2)
    assert result.exponent == pytest.approx(paper.pooled_cost(model, 2 * miss - 0.6, 0.2), rel=1e-6, abs=0)


@pytest.mark.parametrize("far", [1e8, 1e12, 1e30])
def test_a_buffer_far_away_is_as_good_as_unwatched(far):
    assert proved(MODEL, buffer=[1.2, far]).exponent == exponent(2.4 * math.log(7.2))
    assert proved(MODEL, start=[0.8, 1.1], buffer=[1.2, far], time=1.4).exponent == exponent(2.5082481)


@pytest.mark.parametrize("height", [1e6, 1e10, 1e13])
def test_a_small_climb_from_a_great_height_is_never_proved_wrong(height):
    try:
        result = ld.solve(ld.Problem(MODEL, ld.Event(start=[height] * 2, total=2 * height + 1)), time_limit=1)
    except ld.ProblemError:
        assert height > 1e6
    else:
        assert result.lower_bound <= math.log(7.2) * (1 + 1e-6)
        assert result.exponent >= math.log(7.2) * (1 - 1e-6)


def test_weights_far_apart():
    model = ld.JSQ(arrival_rate=1, service_rates=[1, 2], weights=[1, 1000])
    assert proved(model, buffer=[1, math.inf]).exponent == exponent(1001 * math.log(3))


@pytest.mark.parametrize(
    ("event", "tied"),
    [
        ({"start": [3e-5, 1e-5], "buffer": 1.645, "time": 3.5}, {"start": [0, 0]}),
        ({"point": [1.109003, 1.109], "deadline": 12.7}, {"point": [1.109, 1.109]}),
    ],
    ids=["start", "target"],
)
def test_a_point_just_off_a_tie_is_proved_and_costs_almost_the_same(event, tied):
    model = ld.JSQ(arrival_rate=2.6221, service_rates=[4.81, 0.81])
    assert proved(model, **event).exponent == pytest.approx(proved(model, **event | tied).exponent, rel=1e-4)


def test_a_target_next_to_the_fluid_path_is_proved_though_its_exponent_is_tiny():
    model = ld.JSQ(arrival_rate=0.663, service_rates=[2.25, 3.42], weights=[0.6, 1.6])
    result = proved(model, start=[0.2688, 0.5792], point=[0.1734, 0.4624], deadline=0.546)
    assert 0 < result.exponent < 1e-7
    assert_real_path(result)


def test_an_idle_server_cannot_absorb_the_stream_of_another_queue():
    """Queue 1 is overloaded by its own stream, so it is dear to keep the system near empty."""
    model = ld.JSQ(arrival_rate=0.2, service_rates=[0.4, 14], dedicated_rates=[14, 8.5])
    result = proved(model, start=[0, 0.6], point=[1.2, 0.7], time=7)
    assert result.exponent == exponent(best_path(result.problem).cost)
