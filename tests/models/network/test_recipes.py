"""The recipes of the manual are the systems that they claim to be."""

import re
import tomllib
from math import log
from pathlib import Path

import numpy as np
import pytest
from scipy.optimize import brentq

import ldpath as ld
from ldpath._problem.tables import from_table

PAGE = (Path(__file__).parents[3] / "docs/models/network.md").read_text("utf-8")


def recipe(name):
    return from_table(tomllib.loads(re.search(rf"```toml\n(# {name}\.toml\n.*?)```", PAGE, re.DOTALL)[1]))


def phases(q, is_slow):
    yield 1, (q + 1, is_slow)
    yield from [(0.5, (q - 1, False))] if is_slow else [(4, (q - 1, False)), (1, (q, True))] if q else []


def bursts(q, on):
    yield from [(0.5 * (4 - on), (q, on + 1)), (1.5 * on, (q, on - 1)), (2 * on, (q + 1, on))]
    yield 4 * (q > 0), (q - 1, on)


def set_up(q, is_on):
    yield 1, (q + 1, is_on)
    yield (2, (q - 1, q > 1)) if is_on else (0.5 * (q > 0), (q, True))


def batches(q):
    yield from [(0.7, (q + 1,)), (0.3, (q + 3,)), (1.5 * (q > 0), (max(q - 2, 0),))]


def two_choices(*queues):
    def changed(i, step):
        return tuple(length + step * (k == i) for k, length in enumerate(queues))

    for i in range(3):
        yield 0.5, changed(min(i, (i + 1) % 3, key=queues.__getitem__), 1)
        yield queues[i] > 0, changed(i, -1)


def overflow(moves, start, queues, level):
    """The chance that the first busy period after `start` sees a queue at `level`, by first-step analysis."""
    states, steps = [start], []
    for row, state in enumerate(states):
        for rate, following in (move for move in moves(*state) if move[0]):
            is_over = any(state[:queues]) and not any(following[:queues])
            is_full = max(following[:queues]) >= level
            if not is_over and not is_full and following not in states:
                states.append(following)
            steps.append((row, rate, None if is_over or is_full else states.index(following), is_full))
    matrix, wins = np.zeros((len(states),) * 2), np.zeros(len(states))
    for row, rate, column, is_full in steps:
        matrix[row, row] += rate
        wins[row] += rate * is_full
        if column is not None:
            matrix[row, column] -= rate
    return np.linalg.solve(matrix, wins)[0]


@pytest.mark.parametrize(
    ("name", "moves", "start", "queues"),
    [
        ("phases", phases, (0, False), 1),
        ("bursts", bursts, (0, 0), 1),
        ("set-up", set_up, (0, False), 1),
        ("batches", batches, (0,), 1),
        ("two-choices", two_choices, (0, 0, 0), 3),
    ],
)
def test_the_exact_method_meets_a_chain_written_from_the_words(name, moves, start, queues):
    found = ld.probability(recipe(name), scale=5, method="exact").probability
    assert found == pytest.approx(overflow(moves, start, queues, 5), rel=1e-6)


def log_root(function, low, high):
    return log(brentq(function, low, high))


def service_transform(s):
    return 5 / (5 - s) * (0.8 + 0.2 * 0.5 / (0.5 - s))


def on_off_cumulant(z):
    return np.linalg.eigvals([[-0.5, 0.5], [1.5, -1.5 + 2 * (z - 1)]]).max()


EXPONENTS = {
    "phases": log_root(lambda z: service_transform(z - 1) - z, 1.01, 1.499),
    "bursts": log_root(lambda z: 4 * on_off_cumulant(z) + 4 * (1 / z - 1), 1.01, 10),
    "set-up": min(log(2 / 1), log((1 + 0.5) / 1)),
    "batches": log_root(lambda z: 0.7 * z + 0.3 * z**3 + 1.5 / z**2 - 2.5, 1.01, 10),
}


@pytest.mark.parametrize("name", EXPONENTS)
def test_the_bracket_holds_the_root_of_the_characteristic_equation(name):
    result = ld.solve(recipe(name))
    assert result.status == "optimal"
    assert result.lower_bound * (1 - 1e-6) <= EXPONENTS[name] <= result.upper_bound * (1 + 1e-6)
