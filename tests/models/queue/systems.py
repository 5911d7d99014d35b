"""The reference cases, and seeded random systems."""

import math
import tomllib
from pathlib import Path

import numpy as np

import ldpath as ld

CASES = {
    case["name"]: case for case in tomllib.loads(Path(__file__).with_name("cases.toml").read_text())["case"]
}
KINDS = ("discrete", "markov", "poisson", "gaussian", "gamma", "markov_fluid", "three states")


def reference(name):
    keys = dict(CASES[name]["model"])
    model = {"polling": ld.Polling, "queue": ld.Queue}[keys.pop("kind")](**keys)
    return ld.Problem(model, ld.Event(**CASES[name]["event"]))


def solved(model, **event):
    """The result, which must be proved."""
    result = ld.solve(ld.Problem(model, ld.Event(**event)))
    assert result.status == ("optimal" if math.isfinite(result.exponent) else "unreachable")
    return result


def coin(chance, amount=1, copies=1):
    return ld.Discrete(values=[0, amount], probabilities=[1 - chance, chance], copies=copies)


def random_source(rng, mean, kinds=KINDS):
    kind, copies = rng.choice(kinds), int(rng.integers(1, 4))
    mean /= copies
    if kind == "poisson":
        return ld.Poisson(rate=mean, copies=copies)
    if kind == "gaussian":
        return ld.Gaussian(mean=mean, variance=mean * rng.uniform(0.2, 2), copies=copies)
    if kind == "gamma":
        return ld.Gamma(mean=mean, scv=rng.uniform(0.3, 3), copies=copies)
    count = 2 if kind.startswith("markov") else 3
    shape, matrix = np.array([0, 1, rng.uniform(1.5, 4)])[:count], rng.dirichlet(np.full(count, 2), count)

    def build(values):
        if kind == "discrete":
            return ld.Discrete(values=values, probabilities=matrix[0], copies=copies)
        if kind == "markov_fluid":
            return ld.MarkovFluid(values=values, generator=matrix - np.eye(2), copies=copies)
        return ld.Markov(values=values, transitions=matrix, copies=copies)

    return build(shape * mean * copies / build(shape).mean)


def random_queue(rng, load, kinds=KINDS):
    means = load * rng.dirichlet(np.full(rng.integers(1, 4), 2))
    service = ld.Constant(value=1) if rng.random() < 0.4 else random_source(rng, 1, kinds)
    return ld.Queue(arrivals=[random_source(rng, mean, kinds) for mean in means], service=service)


def random_polling(rng, load, kinds=KINDS):
    servers, capacity = int(rng.integers(1, 4)), rng.uniform(0.5, 2)
    stay = rng.uniform(0.05, 0.95, (servers, 2) if rng.random() < 0.3 else 2)
    means = load * servers * capacity * rng.dirichlet([2, 2])
    arrivals = [random_source(rng, mean, kinds) for mean in means]
    return ld.Polling(servers=servers, capacity=capacity, stay=stay, arrivals=arrivals)


def random_event(rng):
    """The keys of an event for two queues: any start, target and kind of time."""
    start, point = (rng.uniform(0.2, 1.5, 2) * (rng.random(2) < 0.65) for _ in range(2))
    level = start.max() + rng.uniform(0.2, 1)
    targets = [{"point": point}] * 2 + [
        {"buffer": [level, math.inf]},
        {"buffer": level},
        {"total": 2 * level},
    ]
    span = float(10 ** rng.uniform(-0.3, 1.3))
    times = [{"time": span}, {"time": span}, {"deadline": span}, {}]
    return {"start": start, **targets[rng.integers(5)], **times[rng.integers(4)]}
