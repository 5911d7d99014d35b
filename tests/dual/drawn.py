"""Seeded random queues and polling systems, in any units and under any load."""

import math

import numpy as np

import ldpath as ld

SOURCE_KINDS = (
    "constant",
    "poisson",
    "gaussian",
    "discrete",
    "exponential",
    "gamma",
    "markov",
    "markov_fluid",
)


def source(kind, mean, rng):
    """A source of this mean. Its shape depends on `rng` alone, but Poisson's units are always of size 1."""
    copies = int(rng.integers(1, 4))
    mean, spread = mean / copies, 10 ** rng.uniform(-1, 1)
    plain = {
        "constant": lambda: ld.Constant(value=mean, copies=copies),
        "poisson": lambda: ld.Poisson(rate=mean, copies=copies),
        "gaussian": lambda: ld.Gaussian(mean=mean, variance=spread * mean**2, copies=copies),
        "exponential": lambda: ld.Exponential(mean=mean, copies=copies),
        "gamma": lambda: ld.Gamma(mean=mean, scv=spread, copies=copies),
    }
    if kind in plain:
        return plain[kind]()
    count = int(rng.integers(2, 4))
    values = np.array([0, 1, rng.uniform(1.5, 4)])[:count]
    matrix = rng.dirichlet(np.full(count, 2), count)
    matrix[:, 1:] *= 10 ** rng.uniform(-4, 0) if rng.random() < 0.5 else 1  # rare bursts
    matrix[:, 0] = 1 - matrix[:, 1:].sum(axis=1)

    def build(values):
        if kind == "discrete":
            return ld.Discrete(values=values, probabilities=matrix[0], copies=copies)
        if kind == "markov":
            return ld.Markov(values=values, transitions=matrix, copies=copies)
        return ld.MarkovFluid(values=values, generator=matrix - np.eye(count), copies=copies)

    return build(values * mean * copies / build(values).mean)


def random_problem(seed):
    """A queue or a polling system, with a capacity of 1e-9 to 1e12 and a load of 0.001 to 0.99."""
    rng = np.random.default_rng(seed)
    capacity = 10 ** rng.uniform(-9, 12)
    load = 10 ** rng.uniform(-3, 0) * 0.99 if rng.random() < 0.5 else rng.uniform(0.1, 0.99)
    load, level = max(load, 0.001), capacity * 10 ** rng.uniform(-2, 2)
    span = level / capacity * 10 ** rng.uniform(-3, 3)
    when = [{}, {"time": span}, {"deadline": span}][rng.integers(3)]

    def arrivals(count):
        means = load * capacity * rng.dirichlet(np.full(count, 2))
        return [source(rng.choice(SOURCE_KINDS), mean, rng) for mean in means]

    if seed % 2:
        service = source("constant" if rng.random() < 0.4 else rng.choice(SOURCE_KINDS), capacity, rng)
        model = ld.Queue(arrivals=arrivals(rng.integers(1, 4)), service=service)
        return ld.Problem(model, ld.Event(buffer=level, **when))
    servers = int(rng.integers(1, 4))
    stay = rng.uniform(0.05, 0.95, 2)
    model = ld.Polling(servers=servers, capacity=capacity / servers, stay=stay, arrivals=arrivals(2))
    if rng.random() < 0.5:
        return ld.Problem(model, ld.Event(total=level, **when))
    return ld.Problem(model, ld.Event(buffer=[[level, math.inf], [math.inf, level], level][rng.integers(3)]))
