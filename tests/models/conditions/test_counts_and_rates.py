"""Conditions on counts and modes, and formulas for rates."""

import random

import numpy as np
import pytest

import ldpath as ld
from ldpath._models.conditions import read_condition, read_rate
from ldpath._system.rates import evaluate

from .fuzzing import LATTICE, VOCABULARY, check_formula, garbled_formula, is_accepted_with_modes

SCALE = 4


@pytest.mark.parametrize(
    ("text", "meaning"),
    [
        ("count(a) >= 3", lambda a, b, on, at: a >= 3),
        ("a >= 0.5 and count(b) < 1.5", lambda a, b, on, at: a >= 2 and b <= 1),
        ("count(a) - COUNT(B) >= 2", lambda a, b, on, at: a - b >= 2),
        ("2 count(a) > mu", lambda a, b, on, at: 2 * a > 3),
        ("count(a) > on", lambda a, b, on, at: a > on),
        ("on != 1", lambda a, b, on, at: on != 1),
        ("-1 <= on < 1", lambda a, b, on, at: on < 1),
        ("on == mu", lambda a, b, on, at: False),
        ("at == b", lambda a, b, on, at: at == 1),
        ("AWAY != At", lambda a, b, on, at: at != 2),
        ("at = 'a' or at == \"b\"", lambda a, b, on, at: at < 2),
        ("not (at == a and a > 0)", lambda a, b, on, at: at != 0 or a == 0),
    ],
)
def test_conditions_on_counts_and_modes(text, meaning):
    holds = read_condition(text, VOCABULARY).states.holds(LATTICE, SCALE)
    assert holds.tolist() == [meaning(*state) for state in LATTICE.tolist()]


@pytest.mark.parametrize(
    ("text", "meaning"),
    [
        ("mu*min(count(a), 2)", lambda a, b, on, at: 3 * min(a, 2)),
        ("3(2 - on)", lambda a, b, on, at: 3 * (2 - on)),
        ("max(count(a) - 2, 0, min(on, max(1, 0)))", lambda a, b, on, at: max(a - 2, 0, min(on, 1))),
        ("count(a)/(1 + count(a) + count(b))/2", lambda a, b, on, at: a / (1 + a + b) / 2),
        ("-on*-on", lambda a, b, on, at: on * on),
    ],
)
def test_formulas(text, meaning):
    rates = evaluate(read_rate(text, VOCABULARY), LATTICE)
    assert rates == pytest.approx(np.array([meaning(*state) for state in LATTICE.tolist()]), rel=1e-15)


def test_a_formula_without_counts_or_modes_is_an_exact_number():
    assert read_rate("0.1 + 0.2 - 0.9/mu", VOCABULARY) == 0
    assert read_rate("max(1, mu)/2 + 0*on", VOCABULARY) == 1.5
    assert read_rate("min(5, min(count(a), mu))", VOCABULARY) == read_rate("min(count(a), 3)", VOCABULARY)


@pytest.mark.parametrize(
    ("read", "text", "reason", "pointed"),
    [
        (read_condition, "b > 0 and count(a) < b", "mixes the scaled queue b with count(a)", "count(a) < b"),
        (read_condition, "2*a < on", "a comparison for each value of the mode", "2*a < on"),
        (read_condition, "at == awy", "not a value of at; did you mean away?", "awy"),
        (read_condition, "at == 1", "not a value of at", "1"),
        (read_condition, "on == 3", "from -1 to 2", "3"),
        (read_condition, "att == away", "unknown name 'att'; did you mean at?", "att"),
        (read_condition, "at < away", "with == or !=", "at < away"),
        (read_condition, "at + 1 > 0", "its values are names", "at"),
        (read_condition, "on", "compared with nothing", "on"),
        (read_condition, "count(c) > 1", "not a queue", "c"),
        (read_condition, "count(on) > 1", "write it without count", "on"),
        (read_condition, "count(a + b) > 1", "must count one queue", "count(a + b)"),
        (read_rate, "mu*a", "write count(a)", "a"),
        (read_rate, "2 - mu", "is negative, -1", "2 - mu"),
        (read_rate, "1 + on/(mu - 3)", "divides by zero", "on/(mu - 3)"),
        (read_rate, "2*(on > 0)", "move it to when", "(on > 0)"),
        (read_rate, "2*at", "its values are names", "at"),
        (read_rate, "exp(on)", "may use min, max and count", "exp"),
        (read_rate, "mu(2 - on)", "needs an operator, such as *", "mu"),
        (read_rate, "min(on)", "two or more terms", "min(on)"),
        (read_rate, "1,5", "decimals with a point", ","),
        (read_rate, "1e20*1e20*on", "a number outside", "1e20*1e20*on"),
    ],
)
def test_a_message_points_at_the_fault(read, text, reason, pointed):
    with pytest.raises(ld.ProblemError) as caught:
        read(text, VOCABULARY)
    message, line, pointer = str(caught.value).split("\n")
    assert reason in message
    assert line[pointer.index("^") : len(pointer)] == pointed


def test_the_longest_and_deepest_formulas_do_not_exhaust_the_stack():
    longest, deepest = "on" + "-on+on" * 333, "1-on/(" * 20 + "2" + ")" * 20
    assert (evaluate(read_rate(longest, VOCABULARY), LATTICE) == LATTICE[:, 2]).all()
    assert (evaluate(read_rate(deepest, VOCABULARY), LATTICE[LATTICE[:, 2] == 0]) == 1).all()


def test_random_formulas_mean_what_python_says():
    for seed in range(150):
        check_formula(random.Random(seed))


def test_garbled_formulas_give_a_system_or_a_message():
    outcomes = {is_accepted_with_modes(*garbled_formula(random.Random(seed))) for seed in range(400)}
    assert outcomes == {True, False}
