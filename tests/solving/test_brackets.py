"""The two bounds on a network's exponent, against the exact chain and closed forms."""

from functools import cache
from math import inf, log, sqrt

import numpy as np
import pytest

import ldpath as ld
from tests.networks import drawn
from tests.networks.drawn import move, switch

from .cases import CASES


@cache
def solved(name):
    return ld.solve(CASES[name][0])


def solve(transitions, modes=None, queues="q", **event):
    model = ld.Network(queues=list(queues), modes=modes, transitions=transitions)
    return ld.solve(ld.Problem(model, ld.Event(**event)))


@pytest.mark.parametrize("name", CASES)
def test_reference_networks_are_bracketed(name):
    result = solved(name)
    assert (result.status, result.rate_function) == ("optimal", "bracketed")
    assert result.lower_bound <= result.exponent <= result.upper_bound <= 1.001 * result.lower_bound
    assert result.exponent == pytest.approx(CASES[name][1], rel=1e-3)


def test_the_lower_cost_rises_with_depth_and_the_upper_stays_above_the_truth():
    details = solved("three coupled processors").details
    by_depth = dict(zip(details.depths, details.lower_costs, strict=True))
    assert [by_depth[depth] for depth in (0, 2, 4)] == pytest.approx([0.2467, 0.4293, 0.4615], abs=1e-4)
    assert min(details.upper_costs) >= 0.469615


@pytest.mark.parametrize(
    ("draw", "seed"),
    [(drawn.with_thresholds, s) for s in (2, 3, 4, 5)] + [(drawn.with_modes, s) for s in (0, 1, 2)],
)
def test_random_networks_hold_their_chains_exponent(draw, seed):
    problem = draw(np.random.default_rng(seed))
    result = ld.solve(problem)
    assert result.status == "optimal"
    assert drawn.chain_exponent(problem, 16).is_within(result)


def test_the_shares_and_rates_are_those_of_the_tilted_modes():
    """For one queue the tilted mode chain has the law left × right, from its top eigenvectors."""
    transitions = [
        move(1, q=1),
        move(3, "s == up", q=-1),
        switch(0.3, "s == up", s="down"),
        switch(0.4, "s == down", s="up"),
    ]
    result = solve(transitions, {"s": ["up", "down"]}, buffer=1)
    z = np.exp(result.exponent)
    tilted = np.array([[-0.3 + (z - 1) + 3 * (1 / z - 1), 0.3], [0.4, -0.4 + (z - 1)]])
    values, right = np.linalg.eig(tilted)
    law = right[:, values.argmax()] * np.linalg.inv(right)[values.argmax()]
    (segment,) = result.segments
    assert values.max() == pytest.approx(0, abs=1e-6)
    assert segment.mode_shares["s"]["down"] == pytest.approx(law[1], rel=1e-3)
    assert segment.usual_mode_shares["s"]["down"] == pytest.approx(3 / 7)
    assert segment.rates["service at q"] == pytest.approx(3 / z * law[0], rel=1e-3)
    assert segment.usual_rates["service at q"] == pytest.approx(3 * 4 / 7)


def test_sensitivities_are_those_of_the_true_exponent():
    problem, result = (
        CASES["help while the other queue is under three"][0],
        solved("help while the other queue is under three"),
    )
    key = "model.transitions.2.rate"
    low, high = (ld.solve(problem.replace({key: rate})).exponent for rate in (0.69, 0.71))
    assert result.sensitivities[key] == pytest.approx((high - low) / 0.02, rel=5e-3)


def test_a_mode_that_is_left_for_good_must_be_held_at_its_rate():
    """While the server is down the queue rises for free, and keeping it down costs 0.1 a unit of time."""
    transitions = [move(1, q=1), move(9, "s == up", q=-1), switch(0.1, "s == down", s="up")]
    down, up = (
        solve(transitions, {"s": ["down", "up"]}, start_modes={"s": s}, buffer=1, deadline=9)
        for s in ("down", "up")
    )
    assert (down.exponent, up.exponent) == pytest.approx((log(1.1), log(9)), rel=1e-5)


def test_a_busy_period_cannot_use_a_mode_that_only_emptying_leads_to():
    """A slow set-up is the cheapest way to fill the queue, but the server goes off only when empty."""
    transitions = [
        move(1, q=1),
        move(4, "s == on", q=-1),
        switch(0.2, "s == off and q > 0", s="on"),
        switch(9, "s == on and q == 0", s="off"),
    ]
    for start, exponent in (({"start_counts": {"q": 1}}, log(4)), ({}, log(1.2))):
        result = solve(transitions, {"s": ["on", "off"]}, buffer=1, **start)
        assert (result.status, result.exponent) == ("optimal", pytest.approx(exponent, rel=1e-5))
        assert drawn.chain_exponent(result.problem, 40).is_within(result)


def test_a_target_in_a_mode_that_cannot_be_reached_is_unreachable():
    transitions = [move(1, q=1), move(2, q=-1), switch(1, "s == down", s="up")]
    assert solve(transitions, {"s": ["up", "down"]}, reach="q >= 1 and s == down").status == "unreachable"


def test_a_queue_that_a_count_bounds_cannot_grow():
    transitions = [move(1, "count(a) < 5", a=1), move(2, a=-1), move(1, b=1), move(3, b=-1)]
    assert solve(transitions, queues="ab", buffer=[1, inf]).status == "unreachable"
    assert solve(transitions, queues="ab", reach="b >= 1 and count(a) > 5").status == "unreachable"
    assert solve(transitions, queues="ab", reach="b >= 1 and count(a) == 5").exponent == pytest.approx(log(3))


def test_a_wall_that_cannot_be_left_is_not_used():
    """Touching b = 0 would turn on a flood of a, but b could never rise again. So each queue goes alone."""
    transitions = [
        move(1, a=1),
        move(3, a=-1),
        move(20, "b == 0", a=1),
        move(1, "b > 0", b=1),
        move(1.5, b=-1),
    ]
    result = solve(transitions, queues="ab", start=[0, 0.25], point=[1, 0.25], time=1)
    rising, staying = log(3), (sqrt(1.5) - 1) ** 2
    assert (result.status, result.exponent) == ("optimal", pytest.approx(rising + staying, rel=1e-5))


ROOM = "a < 0.5 and b < 0.5"
SHORTEST = [move(1, "a <= b", a=1), move(1, "a > b", b=1), move(1, a=-1), move(1, b=-1)]


@pytest.mark.parametrize(
    ("transitions", "event"),
    [
        ([move(1, ROOM, a=1), move(1, ROOM, b=1), *SHORTEST[2:]], {"total": 1}),
        ([move(1, ROOM, a=1), move(1, ROOM, b=1), *SHORTEST[2:]], {"point": [0.5, 0.5]}),
        (SHORTEST, {"reach": "a + b >= 1 and a == b", "avoid": "a >= 0.5 and b < 0.5"}),
        (SHORTEST, {"total": 1, "avoid": "count(a) < 3"}),
        (SHORTEST, {"reach": "a >= 1 and a == b", "avoid": "a == b"}),
    ],
)
def test_a_target_that_the_lattice_misses_by_one_customer_is_unreachable(transitions, event):
    result = solve(transitions, queues="ab", **event)
    assert ld.probability(result.problem, 8, method="exact").probability == 0
    assert result.status == "unreachable"


def test_a_corner_that_no_state_gets_through_gives_no_upper_bound():
    """a is at most one above the highest b so far, so the total stays a customer short. No plane says so."""
    result = solve(SHORTEST, queues="ab", total=1, avoid="b >= 0.5", time=1)
    assert ld.probability(result.problem, 8, method="exact").probability == 0
    assert (result.status, result.upper_bound) == ("best_found", inf)


def test_the_target_is_looked_at_before_avoid():
    assert solve(SHORTEST, queues="ab", start=[1, 1], total=1, avoid="a > 0").exponent == 0


def test_avoid_applies_to_the_built_in_kinds():
    """With the first queue kept short, the second cannot borrow its backlog."""
    tandem = ld.Jackson(arrival_rates=[1, 0], service_rates=[2, 4], routing=[[0, 1], [0, 0]])
    problem = ld.Problem(tandem, ld.Event(buffer=[inf, 1], avoid="q1 > 0.25"))
    result = ld.solve(problem)
    assert result.status == "optimal" and result.exponent > 1.02 * log(4)
    assert result.corners[:, 0].max() == pytest.approx(0.25)
    assert drawn.chain_exponent(problem, 20).is_within(result)


@pytest.mark.parametrize("rate", ["count(q)", "count(q)/(1 + count(q))", "min(count(q), 5) + count(q)/9"])
def test_a_rate_that_never_settles_has_no_exponent(rate):
    with pytest.raises(ld.ProblemError, match=r"transitions\.2\.rate: keeps changing with a count"):
        solve([move(1, q=1), move(rate, q=-1)], buffer=1)


def test_a_rate_may_be_bounded_by_its_condition():
    transitions = [move(1, q=1), move("count(q)", "count(q) < 3", q=-1), move(3, "count(q) >= 3", q=-1)]
    assert solve(transitions, buffer=1).exponent == pytest.approx(log(3), rel=1e-6)


def test_a_negative_rate_names_its_state():
    with pytest.raises(ld.ProblemError, match=r"is negative, -1, at count\(q\) = 3"):
        solve([move(1, q=1), move("2 - min(count(q), 3)", q=1), move(9, q=-1)], buffer=1)


def test_the_fluid_path_along_a_wall_has_the_true_speed():
    """b is an M/M/1 queue with load 1/2, so a has help for half of the time."""
    model = ld.Network(
        queues=["a", "b"],
        transitions=[
            move(1, a=1),
            move(1, b=1),
            move(2, b=-1),
            move(3, "count(b) == 0", a=-1),
            move(4, "count(b) == 1", a=-1),
        ],
    )
    path = ld.fluid(ld.Problem(model, ld.Event(start=[1, 0], total=2)))
    assert path.segments[0].duration == pytest.approx(1 / (3 / 2 + 4 / 4 - 1), rel=1e-6)


def test_the_fluid_path_changes_gear():
    path = ld.fluid(CASES["hysteresis"][0].replace({"event.start": [0.9]}))
    assert path.duration == pytest.approx(0.65 / 2 + 0.25 / 0.25)


def test_a_given_path_along_a_ridge_has_its_true_cost():
    model = CASES["a ridge"][0].model
    assert ld.path_cost(model, [[1], [1]], [0, 2]) == pytest.approx(2 * (sqrt(4) - 1) ** 2, rel=1e-5)


def test_candidates_are_priced_at_their_true_costs():
    best, *others = ld.candidates(CASES["serve the shortest"][0], count=3)
    assert best.cost == pytest.approx(solved("serve the shortest").exponent, rel=1e-3)
    assert others and all(other.cost >= best.cost * (1 - 1e-3) for other in others)
