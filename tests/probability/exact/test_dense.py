"""Seeded random problems of every kind, against dense linear algebra."""

import itertools
import math

import numpy as np
import pytest

import ldpath as ld
from tests.probability.exact.dense import Dense, jsq_moves, phase_law, slot_moves
from tests.probability.exact.shared import exact

TARGETS = {
    "point": ([2, 1], lambda x: x == (2, 1)),
    "buffer": ([3, math.inf], lambda x: x[0] >= 3),
    "total": (4, lambda x: sum(x) >= 4),
}


def assert_all_timings(model, dense, law_at, backlogs, target, start, time):
    """`law_at` gives the law of the state with given backlogs, and `backlogs` reads them from a state."""
    (key, level), slotted = target[0], isinstance(time, int)
    inside = dense.vector(lambda state: target[1](backlogs(state)))
    empty = dense.vector(lambda state: not any(backlogs(state)))
    law, from_empty = dense.vector(law_at(start)), dense.vector(law_at((0,) * len(start)))
    for event, expected in [
        ({"stationary": True}, dense.stationary(inside)),
        ({"stationary": False}, dense.before(from_empty, inside, empty)),
        ({"start": start}, dense.before(law, inside, empty)),
        ({"start": start, "time": time}, dense.at(law, inside, time, slotted=slotted)),
        ({"start": start, "deadline": time}, dense.at(law, inside, time, stop=True, slotted=slotted)),
    ]:
        result = exact(model, 1, **{key: level}, **event)
        assert result.log_probability == pytest.approx(math.log(expected), abs=1e-7), event


@pytest.mark.parametrize("key", TARGETS)
@pytest.mark.parametrize("seed", range(2))
def test_jsq(key, seed):
    random = np.random.default_rng([seed, len(key)])
    rates = {
        "arrival_rate": random.uniform(0.3, 0.6),
        "service_rates": random.uniform(1.5, 4, 2).tolist(),
        "weights": random.integers(1, 3, 2).tolist(),
        "dedicated_rates": random.uniform(0.05, 0.2, 2).tolist(),
    }
    dense = Dense(itertools.product(range(17), repeat=2), jsq_moves(**rates))
    target = (key, TARGETS[key][0]), TARGETS[key][1]
    assert_all_timings(ld.JSQ(**rates), dense, lambda x: lambda y: float(x == y), tuple, target, (0, 2), 1.3)


def two_phases(random, values, low=0.1):
    leave, back = random.uniform(low / 2, low), random.uniform(0.93, 0.97)
    return values, [[1 - leave, leave], [back, 1 - back]]


def slotted(chains, serve, backlogs):
    phases = phase_law(chains)
    dense = Dense(itertools.product(backlogs, phases), slot_moves(chains, serve))
    return dense, lambda start: lambda state: phases[state[1]] * (state[0] == start), lambda state: state[0]


@pytest.mark.parametrize("key", TARGETS)
def test_polling(key):
    random = np.random.default_rng(len(key))
    stay, chance = random.uniform(0.3, 0.8, 2), random.uniform(0.05, 0.1)
    bursts = two_phases(random, [0, 3], 0.02)
    coin = [0, 1], [[1 - chance, chance]] * 2
    server = [2, 0], [[stay[0], 1 - stay[0]], [1 - stay[1], stay[1]]]

    def serve(backlogs, amounts):
        """The server works on its own queue, and gives what is left of the slot to the other."""
        work, here = [backlogs[0] + amounts[0], backlogs[1] + amounts[1]], int(amounts[2] == 0)
        served = min(work[here], 2)
        work[here] -= served
        work[1 - here] -= min(work[1 - here], 2 - served)
        return tuple(work)

    arrivals = [
        ld.Markov(values=bursts[0], transitions=bursts[1]),
        ld.Discrete(values=coin[0], probabilities=coin[1][0]),
    ]
    model = ld.Polling(servers=1, capacity=2, stay=stay, arrivals=arrivals)
    backlogs = [x for x in itertools.product(range(15), repeat=2) if sum(x) < 15]
    target = (key, TARGETS[key][0]), TARGETS[key][1]
    assert_all_timings(model, *slotted([bursts, coin, server], serve, backlogs), target, (0, 2), 5)


@pytest.mark.parametrize("seed", range(2))
def test_queue_with_copies_and_varying_service(seed):
    random = np.random.default_rng(seed)
    source = [0, 1, 2], random.dirichlet([8, 3, 2], 3).tolist()
    service = two_phases(random, [5, 1], 0.3)

    def serve(backlogs, amounts):
        return (max(backlogs[0] + amounts[0] + amounts[1] + 1 - amounts[2], 0),)

    model = ld.Queue(
        arrivals=[ld.Markov(values=source[0], transitions=source[1], copies=2), ld.Constant(value=1)],
        service=ld.Markov(values=service[0], transitions=service[1]),
    )
    chain = slotted([source, source, service], serve, [(x,) for x in range(32)])
    assert_all_timings(model, *chain, (("buffer", 4), lambda x: x[0] >= 4), (1,), 6)
