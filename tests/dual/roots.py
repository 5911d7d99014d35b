"""Exponents of queues and polling systems as roots of textbook cumulants. Nothing here uses the solver."""

import math

import numpy as np
from scipy.optimize import brentq, minimize_scalar

_FARTHEST = 1e13
"""A tilt this many times one over the capacity counts as infinite."""


def exponent(problem):
    """From an empty start in a stable system. A buffer of a polling system needs free time."""
    model, event = problem.model, problem.event
    arrivals = [cumulant_of(source) for source in model.arrivals]
    if model.kind == "queue":
        service, unit = cumulant_of(model.service), 1 / model.service.mean
        return _one_queue(lambda t: sum(a(t) for a in arrivals) + service(-t), unit, event.buffer, event)
    capacity = model.servers * model.capacity
    if event.total is not None:  # no service is lost, so the total is a single queue
        return _one_queue(
            lambda t: sum(a(t) for a in arrivals) - capacity * t, 1 / capacity, event.total, event
        )
    levels = np.broadcast_to(event.buffer, 2)
    return min(level * _polled(model, arrivals, i) for i, level in enumerate(levels) if level < math.inf)


def cumulant_of(source):
    one = _one_copy(source)
    return lambda tilt: source.copies * one(tilt)


def _one_copy(source):
    if source.kind == "constant":
        return lambda t: source.value * t
    if source.kind == "poisson":
        return lambda t: source.rate * math.expm1(t) if t < 600 else math.inf
    if source.kind == "gaussian":
        return lambda t: t * (source.copy_mean + source.variance * t / 2)
    if source.kind in ("exponential", "gamma"):
        scv = getattr(source, "scv", 1.0)
        scale = source.copy_mean * scv
        return lambda t: -math.log1p(-scale * t) / scv if scale * t < 1 else math.inf
    if source.kind == "discrete":
        return _chain(source.values, [source.probabilities] * len(source.values))
    if source.kind == "markov":
        return _chain(source.values, source.transitions)
    values, generator = np.array(source.values), np.array(source.generator)
    stationary = _perron(generator.T)
    return lambda t: t * np.average(values, weights=stationary * _perron(generator + np.diag(t * values)))


def _perron(matrix):
    roots, vectors = np.linalg.eig(matrix)
    return np.abs(vectors[:, roots.real.argmax()])


def _chain(values, transitions):
    """The logarithm of the Perron root of a chain in which every step is possible."""
    values, transitions = np.array(values), np.array(transitions)
    stationary = _perron(transitions.T)

    def cumulant(tilt):
        logs = tilt * values
        if np.abs(logs).max() < 1e-3:  # the root itself would have too few digits beyond 1
            return math.log1p(
                np.average(np.expm1(logs), weights=stationary * _perron(transitions * np.exp(logs)))
            )
        return logs.max() + math.log(np.linalg.eigvals(transitions * np.exp(logs - logs.max())).real.max())

    return cumulant


def _last_below(function, level, unit):
    """The largest tilt at which a convex function that falls from 0 is at most `level`."""
    high = unit
    while function(high) <= level:
        if (high := 30 * high) > _FARTHEST * max(unit, 1):
            return math.inf
    low = high / 30
    while function(low) > level:
        low, high = low / 30, low
    return brentq(lambda t: math.atan((function(t) - level) / t * unit), low, high, xtol=1e-300, rtol=1e-11)


def _one_queue(net, unit, level, event):
    """The greatest tilt × level − time × net(tilt), from the positive root of `net` on."""
    root, time = _last_below(net, 0.0, unit), event.time or event.deadline
    if time is None or root == math.inf:
        return root * level
    far = _last_below(lambda t: net(t) - t * level / time, 0.0, unit)
    if far == math.inf:
        return math.inf
    return max(
        root * level,
        -_least(lambda t: time * max(net(t), 0.0) - t * level, root, max(root, far * (1 - 1e-10))),
    )


def _least(function, low, high):
    """The least value of a convex function."""
    width = high - low
    found = minimize_scalar(lambda x: function(low + x * width), bounds=(0, 1), options={"xatol": 1e-12})
    return min(found.fun, function(low), function(high))


def _polled(model, arrivals, watched):
    """The decay rate of one queue, over the paths that run along up to three walls on the way.

    A wall allows the tilts at which the empty queue's is the smaller, and no tilt of that queue may exceed
    what the wall before allowed it.
    """
    (p1, p2), capacity = model.stay, model.capacity
    visits = _chain([capacity, 0], [[p1, 1 - p1], [1 - p2, p2]])
    unit = 1 / (model.servers * capacity)

    def along_wall(busy, most):
        other = arrivals[1 - busy]
        most = min(most, _last_below(lambda t: other(t) - t * 1e3 / unit, 0.0, unit) * (1 - 1e-10))

        def hamiltonian(tilt):
            def rest(own):
                first, second = (own, tilt) if busy else (tilt, own)
                return other(own) + model.servers * (visits(second - first) - capacity * second)

            value = arrivals[busy](tilt)
            return value + _least(rest, 0.0, min(tilt, most)) if value < math.inf else value

        return _last_below(hamiltonian, 0.0, unit)

    return along_wall(watched, along_wall(1 - watched, along_wall(watched, math.inf)))
