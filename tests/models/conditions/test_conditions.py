"""The grammar of conditions."""

import random

import pytest

import ldpath as ld
from ldpath._models.conditions import Vocabulary, read_condition

from .fuzzing import QUEUES, STATES, check_meaning, garbled, is_accepted, truth


def parse(text, queues):
    return read_condition(text, Vocabulary(queues))


@pytest.mark.parametrize(
    ("text", "meaning"),
    [
        ("2a <= b", lambda a, b: 2 * a <= b),
        ("2*a ≤ b", lambda a, b: 2 * a <= b),
        ("2 A ⩽ B", lambda a, b: 2 * a <= b),
        ("a == b", lambda a, b: a == b),
        ("a = b = 0", lambda a, b: a == b == 0),
        ("0 < a < 1", lambda a, b: 0 < a < 1),
        ("a ≠ b", lambda a, b: a != b),
        ("a < 1 or b < 1 and a > b", lambda a, b: a < 1 or (b < 1 and a > b)),
        ("not a < 1 AND b > 0", lambda a, b: a >= 1 and b > 0),
        ("(a + b)/2 > 1", lambda a, b: a + b > 2),
        ("1/2 a > b", lambda a, b: a > 2 * b),
        ("0.1a + 0.2a == 0.3b", lambda a, b: a == b),
        ("0.3333333333333333 a == b/3", lambda a, b: a == b),
        ("a\n <\u00a05e-1", lambda a, b: 2 * a < 1),
        ("a - a < 1", lambda a, b: True),
    ],
)
def test_what_people_type(text, meaning):
    assert [truth(text, state) for state in STATES] == [meaning(*state) for state in STATES]


@pytest.mark.parametrize(
    ("text", "reason", "pointed"),
    [
        ("b > 0 and a*b < 1", "is not linear", "a*b"),
        ("1 < a/b", "multiply both sides", "a/b"),
        ("b + a^2 < 1", "is not linear", "a^"),
        ("a² < 1", "is not linear", "a²"),
        ("a < min(b, 1)", "only linear terms", "min"),
        ("a < 2*bb", "unknown name 'bb'; did you mean b?", "bb"),
        ("__import__('os') < 1", "has a function", "__import__"),
        ("a =< b", "write <=", "=<"),
        ("a < 0,5", "decimals with a point", ","),
        ("a < 1/0", "divides by zero", "1/0"),
        ("(a < 1", "not closed", "("),
        ("a < 1)", "not opened", ")"),
        ("a < 1 or b", "compared with nothing", "b"),
        ("(a < 1) + 1 > 0", "comparison as a number", "(a < 1)"),
        ("a b < 1", "needs an operator", "b"),
        ("a < 1e99", "a number outside", "1e99"),
        ("(" * 21 + "a < 1" + ")" * 21, "20 deep", "("),
    ],
)
def test_a_message_points_at_the_fault(text, reason, pointed):
    with pytest.raises(ld.ProblemError) as caught:
        parse(text, QUEUES)
    message, line, pointer = str(caught.value).split("\n")
    assert reason in message
    assert line[pointer.index("^") : len(pointer)] == pointed


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        (" ", "is empty"),
        ("a <", "ends too soon"),
        ("a" + " + a" * 600 + " < 1", "the limit is 2000"),
        (" and ".join(f"a != {k}" for k in range(1, 9)), "more than 64 alternatives"),
    ],
    ids=["blank", "cut short", "long", "many alternatives"],
)
def test_conditions_that_are_refused_whole(text, reason):
    with pytest.raises(ld.ProblemError, match=reason):
        parse(text, QUEUES)


def test_a_number_is_not_confused_with_a_queue_called_e():
    with pytest.raises(ld.ProblemError, match="two ways"):
        parse("2e-1 < a", ("a", "e"))
    assert parse("2e < a", ("a", "e")) == parse("a > 2*e", ("a", "e"))


def test_long_runs_of_operators_do_not_exhaust_the_stack():
    assert parse("not " * 400 + "-" * 300 + "a < 1", QUEUES) == parse("a < 1", QUEUES)


def test_random_conditions_mean_what_python_says():
    for seed in range(60):
        check_meaning(random.Random(seed))


def test_garbled_conditions_give_a_network_or_a_message():
    assert {is_accepted(garbled(random.Random(seed))) for seed in range(800)} == {True, False}
