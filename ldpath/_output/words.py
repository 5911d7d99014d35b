"""Numbers, states, keys and events in words, for text and for pictures."""

import math
from collections.abc import Iterator, Mapping, Sequence
from itertools import count
from typing import Any

import numpy as np

from .._models.kind import kind_of
from .._problem.problem import Problem
from .._system.event import Timing
from . import tolerances
from .records import PathRecord, ResultRecord, Status
from .targets import scaled_event, target_outline

_MOST_ENTRIES = 8
_MOST_WATCHED = 3
_LEAST_TURNS = 3
"""A cycle of regions that comes so many times in a row is written once."""

_WHO_WAITS = {"priority": "a job of class {} stays", "queue": "serving the backlog takes"}
_WHAT_IS_LOST = {"queue": "work is lost from a buffer"}
_SCALED_KEYS = {"point": "target", "buffer": "buffer level", "total": "total level", "loss": "buffer size"}
_SCALED_KEYS |= {key: key for key in ("start", "time", "deadline", "wait")}
_ENTRIES = {"arrivals": "source", "probabilities": "probability"}
"""What one entry of a list is called, where dropping the last letter does not give it."""


def number(value: float, digits: int = 4) -> str:
    """A number to so many significant digits, with no exponent below a million."""
    if math.isfinite(value) and 10**digits <= abs(value) < 1e6:
        return f"{value:.0f}"
    return f"{value + 0.0:.{digits}g}"


def percent(share: float) -> str:
    """A share in whole percent, but never 0% or 100% for one that is not."""
    rest = 100 * min(share, 1 - share)
    decimals = 0 if not 100 * tolerances.SAME < rest < 1 else math.ceil(-math.log10(rest))
    return f"{abs(100 * share):.{decimals}f}%"


def state(levels: Sequence[float], digits: int = 4, most: int = _MOST_ENTRIES) -> str:
    """A state as `(1, 0.5)`, a single level alone, and a long state by its ends and its total."""
    floor = tolerances.NOISE * max(map(abs, levels), default=0.0)
    shown = [number(0.0 if abs(level) < floor < math.inf else level, digits) for level in levels]
    if len(shown) <= most:
        return shown[0] if len(shown) == 1 else f"({', '.join(shown)})"
    if len(set(shown)) == 1:
        return f"all {shown[0]}"
    return f"({shown[0]}, {shown[1]}, ..., {shown[-1]}) total {number(sum(levels), digits)}"


def figures(value: Any) -> str:
    """One of a result's details: a number, a string or a list of them."""
    if isinstance(value, float):
        return number(value, 7)
    if isinstance(value, Mapping):
        return ", ".join(f"{key} {figures(item)}" for key, item in value.items())
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(figures, value))}]"
    return "none" if value is None else str(value)


def regions_in_order(topology: Sequence[str], arrow: str = "->") -> str:
    """A topology, with the turns of a spiral written once.

    >>> regions_in_order(["a", "b", "a", "b", "a", "b", "c"])
    '3 turns of (a -> b) -> c'
    """
    link = f" {arrow} "
    return link.join(
        f"{turns} turns of ({link.join(names)})" if turns > 1 else names[0]
        for names, turns in in_turns(topology)
    )


def in_turns(topology: Sequence[str]) -> Iterator[tuple[tuple[str, ...], int]]:
    """Each cycle of a spiral with its number of turns, and each other region alone."""
    rest = tuple(topology)
    while rest:
        cycles = ((rest[:length], _turns(rest, length)) for length in range(2, len(rest) // _LEAST_TURNS + 1))
        names, turns = next((cycle for cycle in cycles if cycle[1] >= _LEAST_TURNS), (rest[:1], 1))
        yield names, turns
        rest = rest[turns * len(names) :]


def _turns(names: tuple[str, ...], length: int) -> int:
    return next(turns for turns in count(1) if names[turns * length : (turns + 1) * length] != names[:length])


def key_in_words(problem: Problem, key: str) -> str:
    """A dotted key as the label of an axis.

    >>> problem = ld.load("jsq-theorem-4")
    >>> [key_in_words(problem, key) for key in ("model.service_rates.2", "model.transitions.3.rate")]
    ['service rate 2', 'rate of transition 3']
    >>> key_in_words(problem, "event.start.1")
    'start of queue 1 (scaled)'
    """
    table, first, *rest = key.split(".")
    if first == "constants" and rest:
        return rest[0]
    if table == "event" and first in _SCALED_KEYS:
        names = kind_of(problem.model).coordinates()
        whose = [f"of {names[int(place) - 1]}" for place in rest]
        return " ".join([_SCALED_KEYS[first], *whose, "(scaled)"])
    phrases = [first.replace("_", " ")]
    for part in rest:
        if not part.isdecimal():
            phrases.append(part.replace("_", " "))
        elif phrases[-1][-1].isdecimal():
            phrases[-1] += f", {part}"
        else:
            phrases[-1] = f"{_ENTRIES.get(phrases[-1], phrases[-1].removesuffix('s'))} {part}"
    return " of ".join(reversed(phrases))


def question(problem: Problem, most_entries: int = _MOST_ENTRIES) -> str:
    """The event in a line. States of more than `most_entries` levels are shortened."""
    kind, event = kind_of(problem.model), problem.event
    if event.wait is not None:
        who = _WHO_WAITS.get(problem.model.kind, "a customer stays").format(event.traffic_class or 1)
        return f"{who} longer than {number(event.wait, 7)}"
    if event.loss is not None:
        room = state(np.atleast_1d(event.loss).tolist(), 7, most_entries)
        lost = _WHAT_IS_LOST.get(problem.model.kind, "a customer is turned away by a queue")
        return f"{lost} that holds {room}"
    target = event.reach or _target(problem, most_entries)
    if kind.timing(event) == Timing.STATIONARY:
        return f"{target}, in the steady state"
    goal = scaled_event(problem)
    when = ", in free time"
    if goal.time is not None:
        when = f" at time {number(goal.time, 7)}"
    elif goal.deadline is not None:
        when = f" by time {number(goal.deadline, 7)}"
    avoiding = f", avoiding {event.avoid}" if event.avoid else ""
    return f"from {_start(problem, most_entries)} to {target}{when}{avoiding}"


def _start(problem: Problem, most_entries: int) -> str:
    kind, event = kind_of(problem.model), problem.event
    levels = scaled_event(problem).start[: len(kind.coordinates())].tolist()
    extras = [f"{added} added to {name}" for name, added in dict(event.start_counts or {}).items()]
    extras += [f"{name} = {value}" for name, value in dict(event.start_modes or {}).items()]
    scaled = state(levels, 7, most_entries) if any(levels) else "empty"
    return f"{scaled} ({', '.join(extras)})" if extras else scaled


def _target(problem: Problem, most_entries: int) -> str:
    outline, names = target_outline(problem), kind_of(problem.model).coordinates()
    if outline.point is not None:
        return state(outline.point, 7, most_entries)
    if outline.total is not None:
        return f"total >= {number(outline.total, 7)}"
    if 0 < len(outline.levels) <= _MOST_WATCHED:
        return " or ".join(f"{names[i]} >= {number(level, 7)}" for i, level in outline.levels)
    levels = {level for _, level in outline.levels}
    if len(levels) == 1 and len(outline.levels) == len(names):
        return f"some queue >= {number(levels.pop(), 7)}"
    return "some queue >= its level"


def starts_at_rest(path: PathRecord) -> bool:
    """Whether the path answers a question about the steady state, and begins away from empty."""
    is_stationary = kind_of(path.problem.model).timing(path.problem.event) == Timing.STATIONARY
    return is_stationary and bool(path.corners[0].any())


def verdict(path: PathRecord) -> str:
    """The cost of a path, or the exponent of a result with what is known of it, in a few words."""
    if not isinstance(path, ResultRecord):
        return f"cost {number(path.cost, 7)}" if path.cost else "the most likely behaviour, at no cost"
    return known_of_exponent(
        path.status, path.rate_function, path.lower_bound, path.exponent, path.upper_bound
    )


def known_of_exponent(status: str, rate_function: str, lower: float, exponent: float, upper: float) -> str:
    if status == Status.UNREACHABLE:
        return "unreachable"
    if rate_function == "exact":
        if status == Status.OPTIMAL:
            return f"exponent {number(exponent, 7)}, proved optimal"
        upper = exponent
    if math.isinf(upper):
        return f"exponent at least {number(lower, 7)}"
    if status == Status.OPTIMAL:
        return f"exponent {number(exponent)}, bracketed to 0.1%"
    return f"exponent between {number(lower, 7)} and {number(upper, 7)}"
