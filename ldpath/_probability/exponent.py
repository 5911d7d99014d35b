"""What may truthfully be said of the exponent beside a probability."""

import math
from typing import NamedTuple

from .._base import clock
from .._base.errors import ComputationError, ProblemError
from .._problem.problem import Problem
from .._solving.result import Status

_SECONDS, _SHARE = 10.0, 0.25
"""The exponent is only a guide here, so the solver gets this long, and this share of a time limit at most."""


class Exponent(NamedTuple):
    """The solver's `value`, which is not a number if it has none, and then `why_none` says why."""

    value: float
    bounds: tuple[float, float] | None = None
    """Unless the value is proved, the true exponent lies between these."""
    why_none: str = ""


def exponent_of(problem: Problem) -> Exponent:
    """Ask the solver briefly. A problem may have probabilities and no exponent."""
    with clock.paused():
        from .._solving.solve import solve

    seconds = min(_SECONDS, _SHARE * clock.remaining())
    if seconds <= 0:
        return Exponent(math.nan, why_none="no time was left for it")
    try:
        solution = solve(problem, time_limit=seconds)
    except (ProblemError, ComputationError) as error:
        return Exponent(math.nan, why_none=str(error))
    is_closed = solution.status == Status.OPTIMAL and solution.rate_function != "lower_bound"
    if is_closed or solution.status == Status.UNREACHABLE:
        return Exponent(solution.exponent)
    return Exponent(solution.exponent, (solution.lower_bound, solution.upper_bound))
