"""Stationary events that settle away from empty, against birth-and-death products and the chain."""

from math import log

import pytest

import ldpath as ld
from tests.networks import drawn
from tests.networks.drawn import move, switch


def steady(transitions, modes=None, queues="q", **target):
    model = ld.Network(queues=list(queues), modes=modes, transitions=transitions)
    return ld.Problem(model, ld.Event(stationary=True, **target))


def two_wells(pull):
    """The drift is down but for 0.25 < q < 0.5, where arrivals are `pull` times the service."""
    return [move(1, q=1), move(2, q=-1), move(2 * pull - 1, "0.25 < q < 0.5", q=1)]


def test_the_path_begins_where_the_system_rests():
    result = ld.solve(steady([move(2, q=1), move(1, q=-1), move(2, "q > 0.5", q=-1)], buffer=1))
    assert result.exponent == pytest.approx(0.5 * log(1.5), rel=1e-6)
    assert (result.status, result.corners.tolist(), result.notes) == ("optimal", [[0.5], [1.0]], ())
    assert result.details.resting_point == [0.5]


@pytest.mark.parametrize("pull", [1.2, 2, 8])
@pytest.mark.parametrize("point", [0, 0.25, 1])
def test_two_wells_are_weighed_as_the_product_form_says(pull, point):
    potential = {0: 0, 0.25: 0.25 * log(2), 0.5: 0.25 * log(2 / pull), 1: 0.25 * log(2 / pull) + 0.5 * log(2)}
    result = ld.solve(steady(two_wells(pull), point=[point]))
    truth = potential[point] - min(potential.values())
    assert result.lower_bound - 1e-9 <= truth <= result.upper_bound + 1e-9
    assert result.exponent == pytest.approx(truth, abs=1e-6)
    assert "rests at (0.5) and at (0)" in result.notes[0] or "rests at (0) and at (0.5)" in result.notes[0]


def test_a_target_that_holds_the_resting_place_is_not_rare():
    result = ld.solve(steady([move(2, "q < 1", q=1), move(1, q=-1)], buffer=0.5))
    assert (result.status, result.exponent, result.upper_bound) == ("optimal", 0, 0)


def test_a_system_may_rest_on_a_cycle():
    """It fills in the slow gear and drains in the fast one, so only the rise past 0.75 costs anything."""
    transitions = [
        move(1, q=1),
        move(0.5, "gear == slow", q=-1),
        move(3, "gear == fast", q=-1),
        switch(50, "gear == slow and q >= 0.75", gear="fast"),
        switch(50, "gear == fast and q <= 0.25", gear="slow"),
    ]
    result = ld.solve(steady(transitions, {"gear": ["slow", "fast"]}, buffer=1))
    assert (result.status, result.exponent) == ("optimal", pytest.approx(0.25 * log(3), rel=1e-5))


def test_a_steady_state_on_a_wall_has_the_slope_of_its_chain():
    transitions = [move(2, "a < 0.5", a=1), move(1, a=-1, b=1), move(3, b=-1), move(1, "b == 0", a=-1)]
    problem = steady(transitions, queues="ab", buffer=[9, 0.5])
    result = ld.solve(problem)
    assert result.status == "optimal" and result.corners[0].tolist() == [0.5, 0]
    assert drawn.chain_exponent(problem, 40).is_within(result)


def test_a_system_that_is_unstable_only_along_a_wall_is_refused():
    """a is served only while b is busy and has one customer, a quarter of the time."""
    transitions = [move(1, a=1), move(1, b=1), move(2, b=-1), move(3, "count(b) == 1", a=-1)]
    with pytest.raises(ld.ProblemError, match=r"no steady state.*the work in a does not fall"):
        ld.solve(steady(transitions, queues="ab", buffer=1))


def test_a_system_that_can_settle_for_good_in_two_ways_is_refused():
    transitions = [
        move(1, q=1),
        move(2, q=-1),
        switch(1, "s == new", s="good"),
        switch(1, "s == new", s="bad"),
    ]
    with pytest.raises(ld.ProblemError, match="no one steady state"):
        ld.solve(steady(transitions, {"s": ["new", "good", "bad"]}, buffer=1))
