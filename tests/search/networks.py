"""Networks that are hard to prove: three queues whose rules compare them."""

import math

import numpy as np

import ldpath as ld
from tests.networks.builders import jsq_as_network, network

QUEUES, UNIT = "abc", np.eye(3, dtype=int)

_LONGEST_OF_THREE = network(
    QUEUES,
    *zip((0.3, 0.4, 0.2), UNIT, strict=True),
    (1.5, (-1, 0, 0), "a >= b and a >= c"),
    (1.5, (0, -1, 0), "b > a and b >= c"),
    (1.5, (0, 0, -1), "c > a and c > b"),
)
_SHORTEST_OF_THREE = jsq_as_network(ld.JSQ(arrival_rate=2, service_rates=[1, 1.5, 2]))
KNOWN = {
    "three shortest queues as guards": (
        ld.Problem(_SHORTEST_OF_THREE, ld.Event(buffer=1)),
        3 * math.log(4.5 / 2),
    ),
    "serve the longest of three": (ld.Problem(_LONGEST_OF_THREE, ld.Event(buffer=1)), math.log(1.5 / 0.4)),
}
"""With their exponents: Ridder and Shwartz's Theorem 1, and that of the busiest queue rising alone."""


def _first_among(queue, others, weights, order):
    """The condition that a queue is the shortest (`<`) or the longest (`>`). Ties go to the earliest."""
    own = f"{weights[queue]}{QUEUES[queue]}"
    return " and ".join(
        f"{own} {order}{'' if other < queue else '='} {weights[other]}{QUEUES[other]}"
        for other in others
        if other != queue
    )


def comparing_network(rng):
    """Three queues with their own streams, and one to three rules that compare two or all of them.

    A rule sends a stream to the shortest, lends a server to the longest, sends one queue's customers on to
    the shorter of the others, or moves customers from a longer queue to a shorter. Each server can keep up
    with its own stream and its equal share of the rest, at a load from 0.3 to 0.85.
    """
    weights = rng.integers(1, 4, 3) if rng.random() < 0.3 else np.ones(3, int)
    own = rng.uniform(0.1, 1, 3) * (rng.random(3) < 0.7)
    rows, loads, helped, feeds = [], own.copy(), np.zeros(3), None
    for rule in rng.choice(["shortest", "longest", "onward", "move"], rng.integers(1, 4), replace=False):
        among, rate = sorted(rng.permutation(3)[: rng.integers(2, 4)].tolist()), rng.uniform(0.5, 2)
        if rule == "shortest":
            rows += [(rate, UNIT[i], _first_among(i, among, weights, "<")) for i in among]
            loads[among] += rate / len(among)
        elif rule == "longest":
            rows += [(rate, -UNIT[i], _first_among(i, among, weights, ">")) for i in among]
            helped[among] += rate / len(among)
        elif rule == "move":
            one, other = rng.permutation(among)[:2].tolist()
            longer = f"{weights[one]}{QUEUES[one]} > {weights[other]}{QUEUES[other]}"
            rows.append((rate / 2, UNIT[other] - UNIT[one], longer))
            loads[other] += rate / 4
        else:
            feeds = int(rng.integers(3))
    own[loads == 0] = loads[loads == 0] = 0.4
    others = [i for i in range(3) if i != feeds]
    if feeds is not None:
        loads[others] += loads[feeds] / 2
    services = np.maximum(loads / rng.uniform(0.3, 0.85, 3) - helped, 0.2)
    rows += [(own[i], UNIT[i]) for i in range(3) if own[i]] + [(services[i], -UNIT[i]) for i in others]
    for i in others if feeds is not None else ():
        rows.append((services[feeds], UNIT[i] - UNIT[feeds], _first_among(i, others, weights, "<")))
    return network(QUEUES, *rows)


def overflow(rng, count):
    """From empty in free time: any buffer, one buffer, the total, or a point."""
    levels = rng.uniform(0.5, 1.5, count).round(2)
    one = np.where(np.arange(count) == rng.integers(count), 1.0, np.inf)
    targets = [{"buffer": levels}, {"buffer": one}, {"total": 1.0}, {"point": levels}]
    return ld.Event(**targets[rng.integers(4)])


LU_KUMAR = math.log((math.sqrt(11) - 1) / 2)
"""The exponent θ of the bundled `lu-kumar`. Its two slow stages never work together, so they act as one
server of rate 2.5 to which each arrival brings two jobs: exp(2θ) − 1 + 2.5(exp(−θ) − 1) = 0."""
