"""Random networks of the kinds that people write, and their exponents as the exact chain shows them."""

import math
from typing import NamedTuple

import numpy as np

import ldpath as ld
from ldpath._models.kind import kind_of

LEVELS = (0.25, 0.5, 0.75)
"""With scales that are multiples of 4, each threshold is a whole number of customers."""


def move(rate, when=None, **jump):
    return {"rate": rate, "jump": jump, **({"when": when} if when else {})}


def switch(rate, when, **values):
    return {"rate": rate, "set": values, "when": when}


def between(rng, low, high):
    return round(float(rng.uniform(low, high)), 2)


def pick(rng, *options):
    return options[rng.integers(len(options))]


def condition(rng, queues):
    """A threshold, an empty queue, or a comparison."""
    one, other = rng.permutation(list(queues * 2)[:2])
    options = [f"{one} {pick(rng, '<', '<=', '>', '>=')} {pick(rng, *LEVELS)}", f"{one} == 0"]
    if one != other:
        options += [f"{one} {pick(rng, '<', '<=')} {pick(rng, '', '', '2*')}{other}"]
        options += [f"{one} + {other} > {pick(rng, *LEVELS)}"]
    return pick(rng, *options[: 1 if one == other else None])


def with_thresholds(rng):
    """One or two queues, with some rates that a condition switches on, and perhaps finite buffers."""
    queues = pick(rng, "a", "ab", "ab", "ab")
    moves = []
    for queue in queues:
        moves.append(move(between(rng, 0.3, 1.2), pick(rng, None, None, f"{queue} < 1"), **{queue: 1}))
        moves.append(move(between(rng, 1, 3), **{queue: -1}))
    jumps = [{queue: step} for queue in queues for step in (1, -1)]
    jumps += [{"a": -1, "b": 1}, {"a": 1, "b": -1}] if len(queues) == 2 else []
    for _ in range(rng.integers(1, 4)):
        when = condition(rng, queues)
        possible = [jump for jump in jumps if not (when.endswith("== 0") and jump.get(when[0]) == -1)]
        moves.append(move(between(rng, 0.3, 2), when, **pick(rng, *possible)))
    return posed(rng, ld.Network(queues=list(queues), transitions=moves))


def three_coupled(rng):
    """Three queues whose servers speed up, or slow down, while others are empty."""
    while True:
        moves = [move(between(rng, 0.5, 1.1), **{queue: 1}) for queue in "abc"]
        moves += [move(between(rng, 1, 2.5), **{queue: -1}) for queue in "abc"]
        for _ in range(rng.integers(2, 5)):
            own, one, other = rng.permutation(list("abc"))
            when = pick(
                rng,
                f"{one} == 0",
                f"{one} == 0 and {other} == 0",
                f"{one} == 0 or {other} == 0",
                f"{one} > 0",
            )
            moves.append(move(between(rng, 0.3, 2), when, **{str(own): -1}))
        event = ld.Event(**pick(rng, {"buffer": 1}, {"total": 1}))
        if drains(problem := ld.Problem(ld.Network(queues=list("abc"), transitions=moves), event)):
            return problem


def with_modes(rng):
    """One queue, two in parallel or two in a line, each with its own kind of arrivals and of server."""
    queues, modes, moves = pick(rng, "a", "ab", "ab"), {}, []
    is_line = len(queues) == 2 and rng.random() < 0.5
    servers = [pick(rng, *_SERVERS) for _ in queues]
    servers[rng.integers(len(queues))] = pick(rng, *_SERVERS[1:])
    for queue, server in zip(queues, servers, strict=True):
        if queue == "a" or not is_line:
            moves += _arrivals(rng, queue, modes)
        leaving = {queue: -1, **({"b": 1} if is_line and queue == "a" else {})}
        moves += server(rng, queue, leaving, between(rng, 1.5, 3.5), modes)
    if len(queues) == 2 and rng.random() < 0.5:
        own, other = map(str, rng.permutation(list(queues)))
        when = pick(rng, f"count({other}) < {rng.integers(1, 4)}", f"count({own}) - count({other}) >= 2")
        moves.append(move(between(rng, 0.3, 1.5), when, **{own: -1}))
    return posed(rng, ld.Network(queues=list(queues), modes=modes or None, transitions=moves))


def _arrivals(rng, queue, modes):
    if rng.random() < 0.6:
        return [move(between(rng, 0.4, 1.1), **{queue: 1})]
    on, sources = f"on_{queue}", int(rng.integers(1, 3))
    modes[on] = list(range(sources + 1))
    return [
        move(f"{between(rng, 0.3, 1)}*({sources} - {on})", **{on: 1}),
        move(f"{between(rng, 1, 2)}*{on}", **{on: -1}),
        move(f"0.2 + {between(rng, 0.8, 2)}*{on}/{sources}", **{queue: 1}),
    ]


def _plain(rng, queue, leaving, rate, modes):
    return [move(rate, **leaving)]


def _pool(rng, queue, leaving, rate, modes):
    servers = rng.integers(2, 5)
    return [move(f"{rate}/{servers}*min(count({queue}), {servers})", **leaving)]


def _failing(rng, queue, leaving, rate, modes):
    modes[state := f"server_{queue}"] = ["up", "down"]
    return [
        move(rate, f"{state} == up", **leaving),
        switch(
            between(rng, 0.1, 0.6), f"{state} == up" + pick(rng, "", f" and {queue} > 0"), **{state: "down"}
        ),
        switch(between(rng, 1, 3), f"{state} == down", **{state: "up"}),
    ]


def _erlang(rng, queue, leaving, rate, modes):
    modes[stage := f"stage_{queue}"] = [0, 1]
    return [move(2 * rate, f"{queue} > 0", **{stage: 1}), move(2 * rate, **leaving, **{stage: -1})]


def _set_up(rng, queue, leaving, rate, modes):
    modes[state := f"power_{queue}"] = ["off", "on"]
    return [
        move(rate, f"{state} == on", **leaving),
        switch(
            between(rng, 0.5, 3),
            f"{state} == off and count({queue}) >= {rng.integers(1, 4)}",
            **{state: "on"},
        ),
        switch(between(rng, 1, 5), f"{state} == on and {queue} == 0", **{state: "off"}),
    ]


def _two_gears(rng, queue, leaving, rate, modes):
    modes[gear := f"gear_{queue}"] = ["slow", "fast"]
    return [
        move(between(rng, 0.6, 1.8), f"{gear} == slow", **leaving),
        move(rate, f"{gear} == fast", **leaving),
        switch(between(rng, 2, 20), f"{gear} == slow and {queue} >= 0.75", **{gear: "fast"}),
        switch(between(rng, 2, 20), f"{gear} == fast and {queue} <= 0.25", **{gear: "slow"}),
    ]


_SERVERS = (_plain, _pool, _failing, _erlang, _set_up, _two_gears)


def posed(rng, model):
    """The model with an event whose probability has an exponent: in free time, only if the model drains."""
    count = len(model.queues)
    while True:
        point, start = ([pick(rng, 0, *LEVELS, 1) for _ in range(count)] for _ in range(2))
        target = pick(rng, {"buffer": 1}, {"total": 1}, {"buffer": [math.inf, 1][-count:]}, {"point": point})
        time = between(rng, 0.5, 1.5)
        timings = [
            {"start": start, "time": time},
            {"start": [x / 2 // 0.25 * 0.25 for x in start], "deadline": time},
        ]
        timing = pick(rng, *timings, {"stationary": True}, {})
        try:
            problem = ld.Problem(model, ld.Event(**target, **timing))
        except ld.ProblemError:
            continue
        if timing or ("point" not in target and drains(problem)):
            return problem


def drains(problem):
    return kind_of(problem.model).stability(problem.event).finding == "drains"


class Slope(NamedTuple):
    exponent: float
    error: float

    def is_within(self, result):
        return result.lower_bound - self.error <= self.exponent <= result.upper_bound + self.error


def chain_exponent(problem, step):
    """I in log p = −nI + α log n + c, fitted at n = 2, 3 and 4 steps.

    Its error is taken as three times its change from the fit at 1, 2 and 3 steps, and a thousandth more.
    """
    scales = step * np.arange(1, 5)
    logs = [
        ld.probability(problem, int(n), method="exact", tolerance=1e-5, time_limit=30).log_probability
        for n in scales
    ]
    if math.isinf(logs[-1]):
        return Slope(math.inf, 0.0)
    if logs == sorted(logs):
        return Slope(0.0, 0.0)  # The probability rises with the scale.
    terms = np.column_stack([-scales, np.log(scales), np.ones(4)])
    early, late = (float(np.linalg.solve(terms[k : k + 3], logs[k : k + 3])[0]) for k in (0, 1))
    return Slope(late, 3 * abs(late - early) + 1e-3 * abs(late) + 1e-5)
