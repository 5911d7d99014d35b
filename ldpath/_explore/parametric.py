"""A problem with some of its keys left open."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import Any

from .._base.errors import ProblemError
from .._base.spec import to_number
from .._problem.keys import split_key
from .._problem.problem import Problem, value_at

MAX_KEYS = 32

Values = tuple[float, ...]
"""One value for each open key."""


@dataclass(frozen=True)
class ParametricProblem:
    """`problem`, with other values at `keys`.

    A key that names a list of numbers scales the list, so that its largest finite entry takes the value.
    """

    problem: Problem
    keys: tuple[str, ...]
    lists: tuple[Values | None, ...]
    """For each key, the list that it names, if it names one."""

    @classmethod
    def of(cls, problem: Problem, vary: Mapping[str, Any]) -> "ParametricProblem":
        """`problem` with the keys of `vary` left open. Raises unless each can hold a number."""
        if not isinstance(problem, Problem):
            raise ProblemError("must be an ldpath.Problem; read a file with ldpath.load", "problem", problem)
        if not isinstance(vary, Mapping) or not vary:
            raise ProblemError('must give keys with their values, as in {"event.time": [1, 2]}', "vary", vary)
        if len(vary) > MAX_KEYS:
            raise ProblemError(f"has {len(vary)} keys; vary at most {MAX_KEYS}", "vary")
        keys = tuple(".".join(split_key(key)) for key in vary)
        for short, long in combinations(sorted(keys), 2):
            if f"{long}.".startswith(f"{short}."):
                raise ProblemError(f"is varied twice, also as {short}; keep one", long)
        return cls(problem, keys, tuple(_list_at(problem, key) for key in keys))

    def at(self, values: Sequence[float]) -> Problem:
        """The problem at one point. Raises `ProblemError` if the values make no sound problem."""
        settings = zip(self.keys, self.lists, values, strict=True)
        return self.problem.replace({key: _scaled(entries, value) for key, entries, value in settings})

    def named(self, values: Sequence[float]) -> dict[str, float]:
        return dict(zip(self.keys, values, strict=True))

    def first_sound(self, samples: Iterable[Sequence[float]]) -> Problem:
        """The first sound problem among `samples`. If there is none, the first one's fault is raised."""
        faults = []
        for values in samples:
            try:
                return self.at(values)
            except ProblemError as fault:
                faults.append(fault)
        raise faults[0]

    def whole_keys(self, sound: Problem) -> tuple[bool, ...]:
        """Which keys take only whole numbers, as `model.servers` does, judged from one member."""
        return tuple(isinstance(value_at(sound, key), int) for key in self.keys)


def finite_number(value: object, key: str) -> float:
    """One value that the user gave for `key`."""
    try:
        number = to_number(value)
    except ProblemError as error:
        raise ProblemError(error.reason, key, value) from None
    if math.isinf(number):
        raise ProblemError("must be finite", key, value)
    return number + 0.0  # Turns −0 into 0.


def _list_at(problem: Problem, key: str) -> Values | None:
    value = value_at(problem, key)
    entries = value if isinstance(value, list) else [value]
    if all(isinstance(entry, int | float) and not isinstance(entry, bool) for entry in entries):
        return tuple(entries) if isinstance(value, list) else None
    if value is not None or key in ("title", "event.stationary"):
        raise ProblemError("is not a number or a list of numbers; vary a key that is", key, value)
    return None


def _scaled(entries: Values | None, value: float) -> float | list[float]:
    if entries is None:
        return value
    largest = max((entry for entry in entries if entry < math.inf), default=0)
    return [entry if entry == math.inf else value * (entry / largest if largest else 1) for entry in entries]
