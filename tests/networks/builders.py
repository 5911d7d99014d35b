"""Networks for the tests: by hand, at random, and the built-in kinds written out as transitions."""

import numpy as np

import ldpath as ld
from ldpath._models.kind import kind_of

PROBLEM_FILES = {
    "tandem": "exact",
    "tandem-feedback": "exact",
    "tandem-slow-down": "bracketed",
    "serve-the-longest": "bracketed",
    "coupled-processors": "bracketed",
    "strict-priority": "bracketed",
    "foley-mcdonald-pooled": "exact",
    "foley-mcdonald-unpooled": "exact",
}
"""The bundled networks, and what each result must say of its rate function."""


def network(queues, *rows, **keys):
    """Each row is (rate, jump) or (rate, jump, when), with the jump as a vector."""
    tables = [
        {"rate": rate, "jump": dict(zip(queues, jump, strict=True)), "when": when[0] if when else None}
        for rate, jump, *when in rows
    ]
    return ld.Network(queues=list(queues), transitions=tables, **keys)


def jsq_as_network(model):
    count = len(model.service_rates)
    names, weights, unit = "abcd"[:count], model.weights or (1,) * count, np.eye(count, dtype=int)
    rows = []
    for i in range(count):
        shortest = " and ".join(
            f"{names[i]}/{weights[i]} {'<' if j < i else '<='} {names[j]}/{weights[j]}"
            for j in range(count)
            if j != i
        )
        rows += [(model.arrival_rate, unit[i], shortest), (model.service_rates[i], -unit[i])]
        if model.dedicated_rates:
            rows.append((model.dedicated_rates[i], unit[i]))
    return network(names, *rows)


def jackson_as_network(model):
    count = len(model.service_rates)
    unit, rows = np.eye(count, dtype=int), []
    for i, (row, rate) in enumerate(zip(model.routing, model.service_rates, strict=True)):
        rows += [(model.arrival_rates[i], unit[i]), (rate * max(1 - sum(row), 0), -unit[i])]
        rows += [(rate * chance, unit[j] - unit[i]) for j, chance in enumerate(row) if j != i]
    return network("abcdefghij"[:count], *rows)


def random_jsq(rng):
    return ld.JSQ(
        arrival_rate=rng.uniform(0.5, 2),
        service_rates=rng.uniform(1, 6, 2),
        weights=rng.integers(1, 4, 2),
        dedicated_rates=rng.uniform(0, 0.5, 2) if rng.random() < 0.4 else None,
    )


def random_jackson(rng, count):
    """A stable network in which every queue gets customers, and its loads."""
    routing = rng.random((count, count)) * (rng.random((count, count)) < 0.5)
    routing[np.arange(count - 1), np.arange(1, count)] += 0.2
    routing *= rng.uniform(0.3, 0.9, (count, 1)) / np.maximum(routing.sum(axis=1, keepdims=True), 1e-9)
    arrivals = rng.uniform(0.2, 1, count) * ((rng.random(count) < 0.5) | (np.arange(count) == 0))
    loads = rng.uniform(0.15, 0.85, count)
    throughputs = np.linalg.solve(np.eye(count) - routing.T, arrivals)
    return ld.Jackson(arrival_rates=arrivals, service_rates=throughputs / loads, routing=routing), loads


def random_event(rng, count):
    def state():
        return rng.uniform(0.2, 1.5, count).round(2) * (rng.random(count) < 0.7)

    target = [{"point": state()}, {"buffer": rng.uniform(1.6, 2.5, count)}, {"total": 2.0 * count}]
    timing = [{}, {"time": rng.uniform(0.3, 3)}, {"deadline": rng.uniform(0.3, 3)}]
    return ld.Event(start=state(), **target[rng.integers(3)], **timing[rng.integers(3)])


def random_rows(rng):
    """Two queues with thresholds, finite buffers, comparisons and batches. Levels are multiples of 1/2."""

    def condition():
        left = rng.choice(["a", "b", "a + b", "a - b", "a - 2b"])
        return f"{left} {rng.choice(['<', '<=', '>', '>=', '==', '!='])} {rng.choice([0, 0.5, 1])}"

    jumps = [(1, 0), (0, 1), (-1, 0), (0, -1), (-1, 1), (1, -1), (2, 0), (0, -2), (-1, -1)]
    chosen = [*jumps[:4], *(jumps[i] for i in rng.integers(len(jumps), size=2))]
    return [
        (
            round(rng.uniform(0.5, 2) * (3 if min(jump) < 0 else 1), 2),
            jump,
            *[condition()] * (rng.random() < 0.4),
        )
        for jump in chosen
    ]


ANY_EVENT = ld.Event(total=1)


def regions_of(model, start=None):
    return kind_of(model).regions(ld.Event(start=start, total=1))


def has_exact_costs(model):
    return kind_of(model).has_exact_costs(ANY_EVENT)


def hamiltonian(region, tilts):
    """H at each row of `tilts`, for a region whose streams are Poisson."""

    def term(flow):
        return flow.stream.rate * np.expm1(sum((c * tilts[:, i] for i, c in flow.jump), np.zeros(len(tilts))))

    zero = np.zeros(len(tilts))
    return sum(np.max([sum(map(term, o), zero) for o in choice], axis=0) for choice in region.hamiltonian)


def chain_slope(problem, scale):
    """The exponent I in log p = −nI + α log n + c, from the exact chain at three scales."""
    small, middle, large = (
        ld.probability(problem, scale=k * scale, method="exact").log_probability for k in (1, 2, 4)
    )
    return (2 * middle - large - small) / scale
