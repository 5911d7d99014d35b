"""What may truthfully be said of the exponent beside a probability."""

import math
from typing import NamedTuple

from .._base import clock
from .._base.errors import ComputationError, ProblemError
from .._output.words import number
from .._problem.problem import Problem
from .._solving.result import Status
from .limits import CLOSE_BOUNDS, SOLVE_SECONDS, SOLVE_SHARE


class Exponent(NamedTuple):
    """The solver's `value`, which is not a number if it has none, and then `why_none` says why."""

    value: float
    bounds: tuple[float, float] | None = None
    """Unless the value is proved, the true exponent lies between these."""
    why_none: str = ""

    @property
    def is_known(self) -> bool:
        """Whether the value is proved, or bracketed closely enough to stand for the exponent."""
        return not math.isnan(self.value) and (
            not self.bounds or self.bounds[1] <= CLOSE_BOUNDS * self.bounds[0]
        )

    def __str__(self) -> str:
        """No more than is known, such as `0.6931472`, `about 1.04` or `between 0.2 and 0.9`."""
        if not self.bounds:
            return number(self.value, 7)
        if self.is_known:
            return f"about {number(self.value, 4)}"
        lower, upper = map(number, self.bounds)
        return f"between {lower} and {upper}" if self.bounds[1] < math.inf else f"at least {lower}"


def exponent_of(problem: Problem) -> Exponent:
    """Ask the solver briefly. A problem may have probabilities and no exponent."""
    with clock.paused():
        from .._solving.solve import solve

    seconds = min(SOLVE_SECONDS, SOLVE_SHARE * clock.remaining())
    if seconds <= 0:
        return Exponent(math.nan, why_none="no time was left for it")
    try:
        solution = solve(problem, time_limit=seconds)
    except (ProblemError, ComputationError) as error:
        return Exponent(math.nan, why_none=str(error))
    is_proved = solution.status == Status.OPTIMAL and solution.rate_function == "exact"
    if is_proved or solution.status == Status.UNREACHABLE:
        return Exponent(solution.exponent)
    return Exponent(solution.exponent, (solution.lower_bound, solution.upper_bound))
