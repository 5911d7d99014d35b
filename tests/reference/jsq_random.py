"""Seeded random JSQ problems that mix starts, targets and kinds of time.

Any 36 consecutive seeds hold each combination of the three once; everything else is drawn at random.
A "level" is a queue's length over its weight.
"""

import math

import numpy as np

import ldpath as ld

STARTS = ("interior", "diagonal", "boundary", "empty")
TARGETS = ("point", "buffer", "total")
TIMINGS = ("fixed", "deadline", "free")


def random_problem(seed, queues, start=None, target=None, timing=None):
    """The problem of this seed. `start`, `target` and `timing` fix a kind that the seed would choose."""
    start = start or STARTS[seed % 4]
    target = target or TARGETS[seed % 3]
    timing = timing or TIMINGS[seed // 3 % 3]
    rng = np.random.default_rng([seed, queues])
    model = _model(rng, queues)
    weights = np.array(model.weights or np.ones(queues))
    origin = _START_LEVELS[start](rng, queues) * weights
    top = _top_level(rng, (origin / weights).max())
    where, size = _TARGETS[target](rng, top, weights)
    time = _time(rng, model, origin.sum(), size)
    when = {"fixed": {"time": time}, "deadline": {"deadline": time}, "free": {}}[timing]
    event = ld.Event(start=origin if origin.any() else None, **where, **when)
    return ld.Problem(model, event, title=f"seed {seed}: {start} start, {target} target, {timing} time")


def _log_uniform(rng, low, high, size=None):
    return np.exp(rng.uniform(math.log(low), math.log(high), size))


def _model(rng, queues):
    """Servers differ up to 12-fold. Half have weights, a fifth own streams; a tenth are unstable."""
    service = _log_uniform(rng, 0.5, 6, queues).round(2)
    weights = _log_uniform(rng, 0.5, 3, queues).round(1) if rng.random() < 0.5 else None
    load = rng.uniform(1.05, 1.8) if rng.random() < 0.1 else rng.uniform(0.1, 0.95)
    own = np.zeros(queues)
    if rng.random() < 0.2:
        has_stream = rng.random(queues) < 0.75
        has_stream[rng.integers(queues)] = True
        own = (has_stream * rng.uniform(0.1, 0.9, queues) * min(load, 1) * service).round(4)
    return ld.JSQ(
        arrival_rate=round(load * service.sum() - own.sum(), 4),
        service_rates=service,
        weights=weights,
        dedicated_rates=own if own.any() else None,
    )


def _interior(rng, queues):
    return rng.uniform(0.1, 1, queues).round(3)


def _diagonal(rng, queues):
    return np.full(queues, round(rng.uniform(0.1, 1), 3))


def _boundary(rng, queues):
    levels = _interior(rng, queues)
    levels[rng.permutation(queues)[: rng.integers(1, max(queues, 2))]] = 0
    return levels


_START_LEVELS = {
    "interior": _interior,
    "diagonal": _diagonal,
    "boundary": _boundary,
    "empty": lambda rng, queues: np.zeros(queues),
}


def _top_level(rng, highest):
    """The target's highest level: above the start's in six cases of seven."""
    factor = _log_uniform(rng, 1.05, 3) if rng.random() < 6 / 7 else rng.uniform(0.3, 1)
    return round((highest or 0.7) * factor, 3)


def _point(rng, top, weights):
    """Half lie on the diagonal. The others lie anywhere, and some have empty queues."""
    levels = np.full(len(weights), top)
    if rng.random() < 0.5:
        lower = (top * rng.uniform(-0.2, 1, len(weights))).clip(0).round(3)
        lower[rng.integers(len(weights))] = top
        levels = lower
    return {"point": levels * weights}, levels @ weights


def _buffer(rng, top, weights):
    """Half have one level for all queues. The others have a level each, and may leave queues unwatched."""
    if rng.random() < 0.5:
        return {"buffer": round(top * weights.max(), 3)}, top * weights.sum()
    levels = (top * weights * rng.uniform(1, 1.5, len(weights))).round(3)
    unwatched = rng.random(len(weights)) < 0.4
    unwatched[rng.integers(len(weights))] = False
    levels[unwatched] = math.inf
    return {"buffer": levels}, (levels / weights).min() * weights.sum()


def _total(rng, top, weights):
    return {"total": round(top * weights.sum(), 3)}, top * weights.sum()


_TARGETS = {"point": _point, "buffer": _buffer, "total": _total}


def _time(rng, model, start_size, target_size):
    """From a tenth to five times what it takes to drain the start and fill the target at the pooled drift."""
    service = sum(model.service_rates)
    drift = abs(service - model.arrival_rate - sum(model.dedicated_rates or ()))
    return float(f"{(start_size + target_size) / drift * _log_uniform(rng, 0.1, 5):.3g}")
