"""Seeded random networks with modes, counts and formulas, against dense linear algebra.

Each rule is one expression, which ldpath reads from a problem and which Python evaluates here.
"""

import itertools

import numpy as np
import pytest
from scipy.linalg import expm

import ldpath as ld
from ldpath._probability.exact import elimination
from ldpath._probability.impossible import why_unreachable
from ldpath._problem.problem import event_of, system_of
from tests.probability.exact.dense import Dense

ROOM = 3
STATES = list(itertools.product(range(ROOM + 1), range(ROOM + 1), range(3)))
CONDITIONS = [
    *("count(a) <= count(b)", "count(b) < count(a)", "count(a) + count(b) >= 3", "count(a) == 0"),
    *("count(b) >= 2", "m == 0", "m >= 1", "count(a) > m", "count(a) - count(b) >= 2 or m == 2", "m <= 2"),
]
TARGETS = [
    "count(a) >= 3",
    "count(a) + count(b) >= 4",
    "count(b) == 2 and m == 1",
    "count(a) + count(b) == 0",
]
FORMULAS = ["1", "1", "min(count(a), 2)", "(1 + m)/(1 + count(b))", "max(2 - m, 0)", "count(a)*count(b) + 1"]
JUMPS = [(1, 0, 0), (-1, 0, 0), (0, 1, 0), (0, -1, 0), (-1, 1, 0), (0, 0, 1), (2, 0, -1), (-1, -1, 0)]


def value(expression, state):
    names = dict(zip("abm", state, strict=True))
    return eval(expression, {"count": int, "min": min, "max": max, **names})


def swapped(text):
    return text.replace("(a)", "(?)").replace("(b)", "(a)").replace("(?)", "(b)")


def random_rules(random, symmetric):
    """(rate, condition, jump, the mode's new value) for each transition."""
    rules = []
    for jump in [*JUMPS, (0, 0, 0)]:
        rate = f"{random.uniform(0.2, 3):.3f}*({random.choice(FORMULAS)})"
        condition = random.choice(CONDITIONS) if random.random() < 0.6 else "m <= 2"
        when = f"({condition}) and count(a) <= {ROOM - jump[0]} and count(b) <= {ROOM - jump[1]}"
        new = int(random.integers(3)) if not any(jump) or (not jump[2] and random.random() < 0.2) else None
        if any(
            value(when, state) and tuple(np.add(state, jump)) in STATES and new != state[2]
            for state in STATES
        ):
            rules.append((rate, when, jump, new))
    images = [(swapped(rate), swapped(when), (db, da, dm), new) for rate, when, (da, db, dm), new in rules]
    return rules + images * symmetric


def as_network(rules):
    transitions = [
        {"rate": rate, "when": when}
        | (
            {"jump": {name: step for name, step in zip("abm", jump, strict=True) if step}}
            if any(jump)
            else {}
        )
        | ({} if new is None else {"set": {"m": new}})
        for rate, when, jump, new in rules
    ]
    return ld.Network(queues=["a", "b"], modes={"m": [0, 1, 2]}, transitions=transitions)


def as_generator(rules):
    def moves(state):
        for rate, when, (da, db, dm), new in rules:
            following = state[0] + da, state[1] + db, state[2] + dm if new is None else new
            if following in STATES and value(when, state):
                yield following, value(rate, state)

    return Dense(STATES, moves).generator


def in_the_end(generator):
    """The limit of exp(t × generator), by squaring."""
    steps = expm(generator).clip(0)
    for _ in range(50):
        steps = steps @ steps
        steps /= steps.sum(axis=1, keepdims=True)
    return steps


def expected(generator, start, target, avoid):
    """The probability of each kind of event, under its keys."""
    law, empty = np.eye(len(STATES))[STATES.index(start)], np.array([not a + b for a, b, _ in STATES])

    def stopped(states):
        return generator * ~states[:, None]

    begun = law if any(start[:2]) else law @ in_the_end(stopped(~empty)) * ~empty
    yield {}, begun @ in_the_end(stopped(target | avoid | empty)) @ target
    yield {"deadline": 0.7}, law @ expm(0.7 * stopped(target | avoid)) @ target
    yield {"time": 0.7}, law @ expm(0.7 * stopped(avoid)) @ (target & ~avoid)
    if not avoid.any() and start == (0, 0, 0):
        yield {"stationary": True}, law @ in_the_end(generator) @ target


@pytest.mark.parametrize("seed", range(9))
def test_against_dense_linear_algebra(seed, monkeypatch):
    random, symmetric = np.random.default_rng(seed), seed % 3 == 2
    if seed % 2:
        monkeypatch.setattr(elimination, "MAX_FRONT", 0)  # So that iteration must do it.
    rules, reach = random_rules(random, symmetric), str(random.choice(TARGETS))
    reach = f"({reach}) or ({swapped(reach)})" if symmetric else reach
    model, generator = as_network(rules), as_generator(rules)
    some_start = tuple(random.integers(3, size=3).tolist())
    for start, avoid in [((0, 0, 0), None), (some_start, str(random.choice(CONDITIONS[:-1])))]:
        sets = (np.array([value(text or "False", state) for state in STATES]) for text in (reach, avoid))
        starts = {"start_counts": dict(zip("ab", start, strict=False)), "start_modes": {"m": start[2]}}
        for timing, truth in expected(generator, start, *sets):
            event = ld.Event(reach=reach, avoid=avoid, **(starts if any(start) else {}), **timing)
            result = ld.probability(ld.Problem(model, event), method="exact")
            assert result.probability == pytest.approx(truth, rel=1e-7, abs=1e-13), event


def test_only_what_cannot_be_reached_is_called_unreachable():
    random, proved = np.random.default_rng(0), 0
    for _ in range(12):
        rules = [rule for k, rule in enumerate(random_rules(random, False)) if random.random() < 0.6 or k < 4]
        model, reached = as_network(rules), expm(as_generator(rules))[0] > 1e-30
        for reach in [*TARGETS, *CONDITIONS, "count(a) == 1", "count(b) >= 4", "count(a) - count(b) == 3"]:
            problem = ld.Problem(model, ld.Event(reach=reach, deadline=1))
            if why_unreachable(system_of(problem), event_of(problem), 1):
                proved += 1
                assert not any(value(reach, state) for state in itertools.compress(STATES, reached))
    assert proved > 10
