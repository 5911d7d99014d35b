"""Modes, sets to avoid, rewards, lumping, and events that cannot happen."""

import json
import math

import pytest

import ldpath as ld
from ldpath._probability.exact import jump_space
from tests.probability.exact.shared import MM1, exact, network

FULL_TANDEM = network(
    (3, {"a": 1}, "a < 1"), (2, {"a": -1, "b": 1}, "b < 1"), (2, {"a": -1}, "b >= 1"), (6, {"b": -1})
)
BREAKDOWNS = network(
    *(("3*(5 - x)", {"x": 1}), ("2*x", {"x": -1}), ("5 - y", {"y": 1}), ("4*y", {"y": -1})),
    *(("3*x + 6*y", {"q": 1}), (100, {"q": -1}, "server == up")),
    *((3, {}, "server == up", {"server": "down"}), (4, {}, "server == down", {"server": "up"})),
    modes={"x": list(range(6)), "y": list(range(6)), "server": ["up", "down"]},
)
POLLING = network(
    *((0.3, {"a": 1}), (0.2, {"b": 1}), (1, {"a": -1}, "at == first"), (1.5, {"b": -1}, "at == second")),
    (5, {}, "at == first and a == 0", {"at": "second"}),
    (5, {}, "at == second and b == 0", {"at": "first"}),
    modes={"at": ["first", "second"]},
)
ERLANG = network(
    (1, {"a": 1}, "a < 1"),
    *((rate, {f"s{q}": 1}, f"{q} > 0") for q, rate in zip("abc", (3, 4, 6), strict=True)),
    *((3, {"sa": -1, "a": -1, "b": 1}, "b < 1"), (3, {"sa": -1, "a": -1}, "b >= 1")),
    *((4, {"sb": -1, "b": -1, "c": 1}, "c < 1"), (4, {"sb": -1, "b": -1}, "c >= 1")),
    (6, {"sc": -1, "c": -1}),
    modes={f"s{q}": [0, 1] for q in "abc"},
)
FLAGS = network(
    (5, {"q": -1}),
    *((1, {f"s{k}": 1}, f"s{k} == 0") for k in range(8)),
    *((3, {f"s{k}": -1}) for k in range(8)),
    *((1.5, {"q": 1}, f"s{k} > 0") for k in range(8)),
)
UNEQUAL = ld.JSQ(arrival_rate=2, service_rates=[1, 2])
SECOND, STEADY = {"buffer": [math.inf, 1]}, {"stationary": True}
REFERENCES = {
    "full first buffer": (FULL_TANDEM, SECOND | STEADY, 12, 8.4212275e-07),
    "reserve": (network((1, {"q": 1}), (3, {"q": -1}, "q > 0.5")), {"buffer": 1} | STEADY, 20, 1.6935088e-05),
    "avoid": (FULL_TANDEM, SECOND | {"start_counts": {"b": 1}, "avoid": "b == 0"}, 14, 1.1389311e-09),
    "breakdowns": (
        BREAKDOWNS,
        {"start_counts": {"q": 1}, "start_modes": {"y": 1, "server": "down"}, "buffer": 1},
        160,
        2.4454664e-13,
    ),
    "agents": (
        network(("10/3", {"q": 1}), ("min(count(q), 14)/3", {"q": -1})),
        {"reach": "count(q) >= 14"} | STEADY,
        1,
        0.17413193,
    ),
    "pools": (
        ld.JSQ(arrival_rate=40, service_rates=[1, 1], servers=[20, 30]),
        {"buffer": [1, math.inf]} | STEADY,
        40,
        0.00041800186,
    ),
    "erlang": (ERLANG, {"reach": "count(c) >= 7"} | STEADY, 12, 4.2860017e-06),
    "polling": (POLLING, {"buffer": [1, math.inf]}, 30, 2.295288e-15),
    "flags as queues": (FLAGS, {"buffer": [1] + [math.inf] * 8}, 20, 5.373484e-4),
    "loss": (UNEQUAL, {"loss": 20}, 1, 4.8248254e-08),
    "wait": (UNEQUAL, {"wait": 25}, 1, 6.5423569e-07),
}


@pytest.mark.parametrize(("model", "event", "scale", "expected"), REFERENCES.values(), ids=REFERENCES)
def test_reference_values(model, event, scale, expected):
    assert exact(model, scale, **event).probability == pytest.approx(expected, rel=1e-7, abs=0)


@pytest.mark.parametrize("scale", [1, 7, 1500])
def test_loss_and_wait_of_mm1(scale):
    log_loss = -(scale + 1) * math.log(2) - math.log1p(-(0.5 ** (scale + 1)))
    assert exact(MM1, scale, loss=1).log_probability == pytest.approx(log_loss, abs=1e-9)
    assert exact(MM1, scale, wait=1).log_probability == pytest.approx(-scale, abs=1e-8)


def test_only_the_states_that_the_start_leads_to_count():
    """With unequal rates the flags cannot be lumped. The box around them would have 1e13 states."""
    flags = [((k + 1, {f"s{k}": 1}, f"s{k} == 0"), (3, {f"s{k}": -1})) for k in range(8)]
    model = network((1, {"q": 1}), (2, {"q": -1}), *(one for pair in flags for one in pair))
    result = exact(model, 20, buffer=[1] + [math.inf] * 8, deadline=0.05)
    assert result.states == 20 * 2**8
    assert result.probability == pytest.approx(exact(MM1, 20, buffer=1, deadline=0.05).probability, rel=1e-8)


@pytest.mark.parametrize(
    ("rates", "event", "is_lumped"),
    [
        ([1, 1, 1], {"buffer": 1}, True),
        ([1, 1, 1], {"start": [0, 0.5, 0.25], "total": 1, "deadline": 1}, True),
        ([1, 1, 1], {"buffer": [1, math.inf, math.inf], "stationary": True}, True),
        ([2, 1, 1], {"loss": 1}, True),
        ([1, 1], {"wait": 1}, True),
        ([1, 2, 1], {"buffer": 1}, False),
        ([1, 1], {"point": [1, 0.5]}, False),
    ],
)
def test_lumping_changes_no_probability(rates, event, is_lumped, monkeypatch):
    model = ld.JSQ(arrival_rate=0.8, service_rates=rates)
    lumped = exact(model, 4, **event)
    monkeypatch.setattr(jump_space, "identical_queues", lambda *_: [])
    whole = exact(model, 4, **event)
    assert lumped.log_probability == pytest.approx(whole.log_probability, abs=2e-8)
    assert ("lumped" in str(lumped), lumped.states < whole.states) == (is_lumped, is_lumped)


@pytest.mark.parametrize("method", [None, "exact", "simulate"])
@pytest.mark.parametrize(
    ("model", "event"),
    [
        (
            network((1, {"a": 1}, "a < 0.5"), (3, {"a": -1, "b": 1}), (3, {"b": -1})),
            {"buffer": [1, math.inf]},
        ),
        (network((1, {"a": 2}), (3, {"a": -2})), {"point": [1], "stationary": True}),
        (network((1, {"a": 1})), {"start": [2], "point": [1], "deadline": 1}),
        (network(("max(5 - count(a), 0)", {"a": 1}), (3, {"a": -1})), {"buffer": 1}),
        (MM1, {"buffer": 1, "avoid": "count(q1) == 4"}),
    ],
)
def test_an_event_that_cannot_happen_has_probability_0(model, event, method):
    result = ld.probability(ld.Problem(model, ld.Event(**event)), 1001, method=method)
    assert (result.probability, result.method, result.events or 0) == (0, method or "exact", 0)
    assert json.loads(result.to_json())["probability"] == 0
    assert "probability  0\n" in str(result)


@pytest.mark.parametrize(
    ("rate", "words"),
    [("5 - count(a)/1.5", r"is negative.* count\(a\) = 8"), ("1/(3 - count(a))", "by zero")],
)
def test_a_bad_rate_in_a_reachable_state_is_named(rate, words):
    with pytest.raises(ld.ProblemError, match=rf"transitions\.1\.rate.*{words}"):
        exact(network((rate, {"a": 1}), (1, {"a": -1})), 20, buffer=1)


def test_a_bad_rate_in_no_reachable_state_does_no_harm():
    assert exact(
        network(("2 - count(a)", {"a": 1}), (1, {"a": -1})), 1, buffer=2
    ).probability == pytest.approx(0.5)
