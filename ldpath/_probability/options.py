"""The options that `probability` and `size` share, checked once."""

import math
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from numbers import Integral
from typing import Any, get_args

from .._base.errors import ProblemError, under
from .._base.spec import suggest, to_number
from .._base.workers import check_workers
from .._problem.problem import Problem
from .exact.limits import FINEST_TOLERANCE
from .records import Method, ProbabilityRecord

_OF_SIMULATION = ("relative_error", "max_events", "seed", "workers", "executor")


@dataclass(frozen=True)
class Options:
    """None stands for an option that the user did not give."""

    method: Method | None = None
    tolerance: float | None = None
    relative_error: float | None = None
    time_limit: float | None = None
    max_events: int | None = None
    seed: int | None = None
    workers: int | None = None
    executor: Executor | None = None
    seeds_picture: bool = False
    """Whether sample paths will be drawn, so that the seed has a use with either method."""

    def for_simulation(self) -> dict[str, Any]:
        """The keywords for the simulation's driver, apart from the time limit."""
        return self._given(_OF_SIMULATION)

    def repeating(self, result: ProbabilityRecord) -> "Options":
        """These options, with the method and the seed of a result."""
        return replace(self, method=result.method, seed=result.seed)

    def unused_by(self, method: Method) -> tuple[str, ...]:
        """A note, if some of the options given belong to the other method."""
        unused = self._given(_OF_SIMULATION if method == "exact" else ("tolerance",))
        if self.seeds_picture:
            unused.pop("seed", None)
        names = ", ".join(name.replace("_", " ") for name in unused)
        return (f"The method {method} has no use for: {names}.",) if unused else ()

    def _given(self, names: tuple[str, ...]) -> dict[str, Any]:
        return {name: getattr(self, name) for name in names if getattr(self, name) is not None}


def checked_options(
    method: Any,
    tolerance: object,
    relative_error: object,
    time_limit: object,
    max_events: object,
    seed: object,
    workers: int | None,
    executor: Executor | None,
) -> Options:
    """The options, or a `ProblemError` that names the bad one."""
    methods = get_args(Method)
    if method is not None and str(method) not in methods:
        raise ProblemError(f"unknown method; {suggest(str(method), methods)}", "method", method)
    check_workers(executor, workers)
    options = Options(
        method,
        None if tolerance is None else share(tolerance, "tolerance"),
        None if relative_error is None else share(relative_error, "relative_error"),
        None if time_limit in (None, math.inf) else positive(time_limit, "time_limit"),
        None if max_events is None else whole(max_events, "max_events", 1),
        None if seed is None else whole(seed, "seed", 0),
        workers,
        executor,
    )
    if options.tolerance is not None and options.tolerance < FINEST_TOLERANCE:
        reason = f"is finer than rounding allows; give at least {FINEST_TOLERANCE:g}"
        raise ProblemError(reason, "tolerance", tolerance)
    return options


def require_problem(problem: object) -> None:
    """Raise `ProblemError` unless this is a problem."""
    if not isinstance(problem, Problem):
        raise ProblemError("must be an ldpath.Problem; ldpath.load reads one from a file", "problem", problem)


def positive(value: object, key: str) -> float:
    """A finite number above 0."""
    number = _number(value, key)
    if not 0 < number < math.inf:
        raise ProblemError("must be a finite number greater than 0", key, value)
    return number


def share(value: object, key: str) -> float:
    """A number between 0 and 1."""
    number = _number(value, key)
    if not 0 < number < 1:
        raise ProblemError("must lie between 0 and 1, as 0.01 does for 1%", key, value)
    return number


def whole(value: object, key: str, least: int) -> int:
    """A whole number that is at least `least`."""
    number = (
        int(value) if isinstance(value, Integral) and not isinstance(value, bool) else _number(value, key)
    )
    if number < least or number % 1 != 0:
        raise ProblemError(f"must be a whole number, at least {least}", key, value)
    return int(number)


def _number(value: object, key: str) -> float:
    try:
        return to_number(value)
    except ProblemError as error:
        raise under(key, error) from None
