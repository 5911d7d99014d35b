"""Networks with modes, and the event's keys that go with them."""

import pickle
from functools import partial

import numpy as np
import pytest

import ldpath as ld
from ldpath._problem.problem import event_of, system_of

ARRIVAL = {"rate": 1, "jump": {"q": 1}}
KEYS = {
    "queues": ["q"],
    "modes": {"server": ["up", "down"], "on": [2, 1, 0]},
    "constants": {"mu": 4},
    "transitions": [
        {"rate": "2 - on", "jump": {"on": 1}},
        {"rate": 3, "jump": {"on": -1}},
        {"rate": "2*on", "jump": {"q": 1}},
        {"rate": "mu*min(count(q), 2)", "jump": {"q": -1}, "when": "server == up"},
        {"rate": 0.1, "set": {"server": "down"}, "when": "server == up"},
        {"rate": 1, "set": {"Server": "UP"}, "when": "server == down"},
    ],
}
MODEL = ld.Network(**KEYS)


@pytest.mark.parametrize(
    ("state", "moves"),
    [
        ((0, 0, 0), {"on +1": (2, (0, 0, 1)), "server to down": (0.1, (0, 1, 0))}),
        (
            (3, 1, 2),
            {"on -1": (3, (3, 1, 1)), "arrivals to q": (4, (4, 1, 2)), "server to up": (1, (3, 0, 2))},
        ),
        (
            (3, 0, 0),
            {"on +1": (2, (3, 0, 1)), "service at q": (8, (2, 0, 0)), "server to down": (0.1, (3, 1, 0))},
        ),
    ],
)
def test_the_moves_from_a_state(state, moves):
    system, states = system_of(ld.Problem(MODEL, ld.Event(buffer=1))), np.array([state])
    found = {m.name: (system.rates(m, states, 1)[0], tuple(m.applied(states)[0])) for m in system.moves}
    assert {name: move for name, move in found.items() if move[0]} == moves


def test_the_start_is_each_first_value_unless_the_event_says_otherwise():
    def start(**keys):
        return event_of(ld.Problem(MODEL, ld.Event(buffer=1, **keys))).start.state(10).tolist()

    assert start() == [0, 0, 2]
    assert start(start=[0.5], start_counts={"Q": 2}, start_modes={"server": "down"}) == [7, 1, 2]
    assert start(start_modes={"on": 0, "server": "up"}) == [0, 0, 0]


def test_reach_and_avoid_are_sets_of_states():
    event = event_of(ld.Problem(MODEL, ld.Event(reach="q >= mu/8 and server == up", avoid="count(q) < on")))
    states = np.array([[5, 0, 0], [4, 0, 0], [5, 1, 0], [1, 0, 2]])
    assert event.target.holds(states, 10).tolist() == [True, False, False, False]
    assert event.avoid.holds(states, 10).tolist() == [False, False, False, True]


def one(**table):
    return {"transitions": [ARRIVAL, {"rate": 1, **table}]}


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"modes": ["up", "down"]}, "modes = .*must be a table"),
        ({"modes": {"on": 5}}, "modes.on = 5: must be a list"),
        ({"modes": {"on": []}}, "modes.on = .*has no values"),
        ({"modes": {"on": [0, 2]}}, "modes.on = .*has a gap"),
        ({"modes": {"on": [0, "up"]}}, "mixes names and numbers"),
        ({"modes": {"on": [0, 0.5]}}, "modes.on.2 = 0.5: must be a whole number"),
        ({"modes": {"on": [False, True]}}, "modes.on.1 = False: must be a name in quotes, or a whole"),
        ({"modes": {"on": ["up", "Up"]}}, "a value twice"),
        ({"modes": {"on": ["up", "in repair"]}}, "modes.on.2 = 'in repair': is not a name"),
        ({"modes": {"Q": [0, 1]}}, "modes = 'Q': is the name of another queue"),
        ({"constants": {"on": 1}}, "constants = 'on': is the name of another mode"),
        (one(), "transitions.2.jump = .*changes no queue and no mode"),
        (one(set={"sever": "up"}), "transitions.2.set.sever = 'up': .*did you mean server"),
        (one(set={"server": "dwn"}), "transitions.2.set.server = 'dwn': .*did you mean down"),
        (one(set={"on": 3}), "transitions.2.set.on = 3: .*from 0 to 2"),
        (one(set={"q": 0}), "transitions.2.set.q = 0: is not one of the modes"),
        (one(jump={"server": 1}), 'transitions.2.jump.server = 1: .*write set = { server = "down" }'),
        (one(jump={"on": 3}), "always leaves the values of on"),
        (one(jump={"on": 1}, set={"on": 0}), "also given a value by set"),
        (one(jump={"q": 1}, rate="mu - 5"), "transitions.2.rate = 'mu - 5': is negative"),
        (one(jump={"q": 1}, rate="inf"), "transitions.2.rate = 'inf': must be finite"),
        (one(jump={"q": 1}, rate=[1]), r"transitions.2.rate = \[1\]: must be a number"),
    ],
)
def test_bad_modes(keys, message):
    with pytest.raises(ld.ProblemError, match=message):
        ld.Network(**KEYS | keys)


def with_extra_arrivals(rate):
    """The mode `on` never passes 2, although it has the value 3."""
    moves = [("2 - on", {"on": 1}), (1, {"on": -1}), (1, {"q": 1}), (3, {"q": -1}), (rate, {"q": 1})]
    transitions = [{"rate": rate, "jump": jump} for rate, jump in moves]
    return ld.Problem(
        ld.Network(queues=["q"], modes={"on": range(4)}, transitions=transitions), ld.Event(buffer=1)
    )


@pytest.mark.parametrize(
    "ask", [ld.solve, partial(ld.probability, scale=8, method="exact")], ids=["solve", "exact"]
)
def test_a_bad_rate_is_named_with_its_state_only_if_that_is_reached(ask):
    with pytest.raises(ld.ProblemError, match=r"model\.transitions\.5\.rate: is negative, -1, at .*on = 2"):
        ask(with_extra_arrivals("1 - on"))
    with pytest.raises(ld.ProblemError, match=r"model\.transitions\.5\.rate: divides by zero at .*on = 0"):
        ask(with_extra_arrivals("1/on"))
    ask(with_extra_arrivals("1/(3 - on)"))


def test_the_limit_on_joint_modes_is_sharp_and_comes_before_any_work():
    def with_modes(**modes):
        return ld.Network(queues=["q"], modes=modes, transitions=[ARRIVAL])

    assert with_modes(x=range(64), y=range(64)).modes["x"][-1] == 63
    with pytest.raises(ld.ProblemError, match="4,160 combinations of values, and the limit is 4,096"):
        with_modes(x=range(64), y=range(65))
    with pytest.raises(ld.ProblemError, match="the limit is 4,096"):
        with_modes(**{f"m{i}": [0, 1] for i in range(50)})


TANDEM = ld.Jackson(arrival_rates=[1, 0], service_rates=[2, 3], routing=[[0, 1], [0, 0]])


@pytest.mark.parametrize(
    ("model", "keys", "message"),
    [
        (
            MODEL,
            {"buffer": 1, "start_modes": {"server": "off"}},
            "event.start_modes.server = 'off': is not a value",
        ),
        (MODEL, {"buffer": 1, "start_modes": {"q": 1}}, "event.start_modes.q = 1: is not one of the modes"),
        (
            MODEL,
            {"buffer": 1, "start_counts": {"on": 1}},
            "event.start_counts.on = 1: is not one of the queues",
        ),
        (MODEL, {"buffer": 1, "start_counts": {"q": -1}}, "start_counts.q = -1: must be at least 0"),
        (MODEL, {"buffer": 1, "start_counts": [1]}, "start_counts = .*must be a table"),
        (MODEL, {"buffer": 1, "reach": "q > 1"}, "reach = .*a second target beside buffer"),
        (MODEL, {"buffer": 1, "avoid": "q == 0", "stationary": True}, "avoid = .*no meaning in a stationary"),
        (MODEL, {"reach": "q < 0 or on > 2"}, "event.reach = .*holds in no state"),
        (MODEL, {"reach": "p > 1"}, "event.reach = .*unknown name 'p'"),
        (MODEL, {"buffer": 1, "avoid": ""}, "event.avoid = '': is empty"),
        (
            MODEL,
            {"loss": 1},
            "event.loss = 1.0: does not apply to network; give point, buffer, total or reach",
        ),
        (TANDEM, {"reach": "q3 > 1"}, "event.reach = .*unknown name 'q3'.*q1, q2"),
        (
            TANDEM,
            {"total": 1, "start_modes": {"a": 1}},
            "event.start_modes = .*does not apply to jackson; remove",
        ),
    ],
)
def test_bad_events(model, keys, message):
    with pytest.raises(ld.ProblemError, match=message):
        ld.Problem(model, ld.Event(**keys))


def test_a_problem_can_be_hashed_and_sent_to_another_process():
    problem = ld.Problem(MODEL, ld.Event(buffer=1, start_modes={"on": 1}))
    assert {pickle.loads(pickle.dumps(problem))} == {problem}


def test_the_words_of_the_new_grammar_are_still_free_as_names():
    transitions = [{"rate": "min", "jump": {"count": 1}, "when": "count < 1 or count(count) < 2"}]
    model = ld.Network(queues=["count"], constants={"min": 2}, transitions=transitions)
    assert system_of(ld.Problem(model, ld.Event(buffer=1))).moves[0].rate == 2
