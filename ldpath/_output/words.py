"""Numbers, states and events in words, for text and for pictures."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

from .._models.kind import kind_of
from .._problem.problem import Problem
from .._solving.result import Result, Status, Trajectory
from .._system.event import Timing

_MOST_ENTRIES = 8
_NOISE = 1e-9


def number(value: float, digits: int = 4) -> str:
    """A number to so many significant digits, with no exponent below a million."""
    if math.isfinite(value) and 10**digits <= abs(value) < 1e6:
        return f"{value:.0f}"
    return f"{value + 0.0:.{digits}g}"


def state(levels: Sequence[float], digits: int = 4) -> str:
    """A state as `(1, 0.5)`, a single level alone, and a long state by its ends and its total."""
    floor = _NOISE * max(map(abs, levels), default=0.0)
    shown = [number(0.0 if abs(level) < floor < math.inf else level, digits) for level in levels]
    if len(shown) <= _MOST_ENTRIES:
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


def question(problem: Problem) -> str:
    """The event in a line."""
    event = problem.event
    if event.wait is not None:
        return f"a job of class {event.traffic_class or 1} stays longer than {number(event.wait, 7)}"
    if kind_of(problem.model).timing(event) == Timing.STATIONARY:
        return f"{_target(problem)}, in the steady state"
    start = state(event.start, 7) if event.start and any(event.start) else "empty"
    if event.time is not None:
        return f"from {start} to {_target(problem)} at time {number(event.time, 7)}"
    if event.deadline is not None:
        return f"from {start} to {_target(problem)} by time {number(event.deadline, 7)}"
    return f"from {start} to {_target(problem)}, in free time"


def _target(problem: Problem) -> str:
    event, names = problem.event, kind_of(problem.model).coordinates()
    if event.point is not None:
        return state(event.point, 7)
    if event.total is not None:
        return f"total >= {number(event.total, 7)}"
    levels = watched_levels(problem)
    if 0 < len(levels) <= 3:
        return " or ".join(f"{names[i]} >= {number(level, 7)}" for i, level in levels.items())
    if isinstance(event.buffer, float):
        return f"some queue >= {number(event.buffer, 7)}"
    return "some queue >= its level"


def watched_levels(problem: Problem) -> dict[int, float]:
    """The coordinates that alone meet a target by rising to a level, and those levels."""
    count, levels = len(kind_of(problem.model).coordinates()), {}
    for target in kind_of(problem.model).goal(problem.event).targets:
        for row in target.constraints:
            if len(row.terms) == 1 and not row.equal:
                ((i, coefficient),) = row.terms
                if i < count and coefficient < 0:
                    levels[i] = row.bound / coefficient
    return levels


def subject(path: Trajectory) -> str:
    """The event that a result answers. A path alone need not lead to it, and has none."""
    return question(path.problem) if isinstance(path, Result) else ""


def verdict(path: Trajectory) -> str:
    """The cost of a path, or the exponent of a result with what is known of it, in a few words."""
    if not isinstance(path, Result):
        return f"cost {number(path.cost, 7)}" if path.cost else "the most likely behaviour, at no cost"
    if path.status == Status.UNREACHABLE:
        return "unreachable"
    if path.rate_function != "exact":
        return f"exponent at least {number(path.lower_bound, 7)} (the local costs are lower bounds)"
    if path.status == Status.OPTIMAL:
        return f"exponent {number(path.exponent, 7)}, proved optimal"
    return f"exponent between {number(path.lower_bound, 7)} and {number(path.exponent, 7)}"
