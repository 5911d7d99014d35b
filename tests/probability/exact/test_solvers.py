"""Elimination against iteration, and the errors that are reported against those that are made."""

import math

import numpy as np
import pytest

import ldpath as ld
from ldpath._models.kind import kind_of
from ldpath._probability.exact import limits
from ldpath._probability.exact.chain import HIT
from ldpath._probability.exact.elimination import Elimination
from ldpath._probability.exact.iteration import Iteration
from ldpath._probability.exact.jump_space import JumpSpace
from ldpath._probability.exact.limits import Budget
from ldpath._probability.scaled import scaled_event
from tests.probability.exact.shared import PAIR, coin, exact, other_queue_fills_first, tandem

BATCHES = ld.Network(
    queues=["a"], transitions=[{"rate": 1, "jump": {"a": 7}}, {"rate": 9, "jump": {"a": -1}}]
)


@pytest.mark.parametrize(
    ("model", "scale"),
    [
        (ld.JSQ(arrival_rate=2, service_rates=[1, 2, 0.5]), 24),
        (ld.JSQ(arrival_rate=1e-20, service_rates=[1, 1, 1e3]), 20),
        (tandem(1, [1.1, 2, 3, 0.9]), 9),
        (BATCHES, 60),
    ],
)
@pytest.mark.parametrize("tolerance", [1e-2, 1e-10])
def test_iteration_brackets_elimination(model, scale, tolerance):
    event = scaled_event(ld.Problem(model, ld.Event(total=1)), scale)
    space = JumpSpace(event, kind_of(model).system(ld.Event(total=1)))
    chain = space.chain(space.first_caps)
    iteration = Iteration(chain, tolerance, Budget())
    assert iteration.run(math.inf)
    logs, error = iteration.found
    assert abs(Elimination(chain).solve(Budget())[HIT] - logs[HIT]) <= error + 1e-12


@pytest.mark.parametrize(
    ("model", "event"),
    [
        (tandem(1, [1.2, 3]), {"buffer": [math.inf, 1]}),
        (tandem(1, [1.2, 3]), {"buffer": [math.inf, 1], "stationary": True}),
        (tandem(3, [1.2, 3]), {"point": [1, 1], "deadline": 2}),
        (PAIR, {"total": 1, "time": 3}),
        (other_queue_fills_first(), {"buffer": [1, math.inf]}),
    ],
)
def test_the_reported_error_covers_the_real_one(model, event):
    rough, fine = (exact(model, 6, tolerance, **event) for tolerance in (0.05, 1e-12))
    assert rough.states < fine.states
    assert 0 < abs(fine.log_probability - rough.log_probability) <= rough.truncation_error <= 0.05


def test_relabelling_queues_and_changing_the_unit_of_time_change_nothing():
    routing = np.array([[0.1, 0.6], [0.3, 0]])
    model = ld.Jackson(arrival_rates=[1, 0.2], service_rates=[4, 3], routing=routing)
    other = ld.Jackson(arrival_rates=[0.2e6, 1e6], service_rates=[3e6, 4e6], routing=routing[::-1, ::-1])
    first = exact(model, 10, start=[0.3, 0], point=[0.5, 1], time=0.7)
    second = exact(other, 10, start=[0, 0.3], point=[1, 0.5], time=0.7e-6)
    assert first.log_probability == pytest.approx(second.log_probability, abs=2e-8)


def test_a_start_that_rounds_into_the_target_at_a_smaller_scale():
    """Before the deadline queue 1 cannot empty, so it does not matter to queue 2 how long it is."""
    model, event = tandem(1, [2, 4]), {"buffer": [math.inf, 1], "deadline": 0.01}
    long, short = (exact(model, 100, start=[first, 0.99], **event) for first in (1, 0.3))
    assert long.log_probability == pytest.approx(short.log_probability, abs=2e-8)


def test_a_target_that_needs_a_much_longer_other_queue():
    model = ld.JSQ(arrival_rate=1, service_rates=[1, 1], weights=[1, 12])
    unwatched, far = (exact(model, 6, buffer=[1, level]) for level in (math.inf, 30))
    assert unwatched.log_probability == pytest.approx(far.log_probability, abs=2e-8)


def test_a_finite_buffer_beside_an_unbounded_queue_is_never_exceeded():
    moves = [({"a": 1}, "a < 0.5", 1), ({"a": -1, "b": 1}, None, 3), ({"b": -1}, None, 3)]
    transitions = [{"jump": jump, "when": when, "rate": rate} for jump, when, rate in moves]
    result = exact(ld.Network(queues=["a", "b"], transitions=transitions), 10, buffer=[1, math.inf])
    assert result.probability == 0
    assert "unreachable" in result.notes[0]


def test_a_point_that_the_rules_forbid_has_probability_0_at_a_fixed_time():
    """Arrivals come in twos and leave in twos."""
    model = ld.Queue(
        arrivals=[coin(0.3, 2)], service=ld.Discrete(values=[0, 2, 1], probabilities=[0.5, 0.5, 0])
    )
    result = exact(model, 1, point=[1], time=30)
    assert (result.probability, result.truncation_error, result.notes) == (0, 0, ())


def test_at_the_limit_a_rougher_answer_says_so(monkeypatch):
    monkeypatch.setattr(limits, "MAX_STATES", 230)
    result = exact(ld.JSQ(arrival_rate=0.9, service_rates=[1]), 10, buffer=1, stationary=True)
    assert abs(result.probability / 0.9**10 - 1) <= result.truncation_error <= 1e-4
    assert "above the tolerance" in result.notes[0]


def test_a_chain_that_keeps_leaking_gives_no_number(monkeypatch):
    """Queue 1 grows for ever, and all that time queue 2 may fill: no cut chain comes close."""
    monkeypatch.setattr(limits, "MAX_STATES", 5000)
    with pytest.raises(ld.ProblemError, match="leave out too much"):
        exact(tandem(2, [1, 100]), 10, start=[0.9, 0.9], buffer=[math.inf, 1])


@pytest.mark.parametrize(
    ("event", "expected"),
    [
        ({"start": [1, 1], "total": 1}, 1),
        ({"total": 0}, 1),
        ({"total": 0.1}, 1),
        ({"point": [0, 0]}, 1),
        ({"point": [0, 0], "deadline": 1}, 1),
        ({"total": 0, "time": 1}, 1),
        ({"total": 0, "stationary": True}, 1),
        ({"total": 0.2}, 1 / 2),
    ],
)
def test_events_at_the_edge(event, expected):
    result = exact(PAIR, 10, **event)
    assert result.log_probability <= 0
    assert result.probability == pytest.approx(expected, abs=1e-8)
