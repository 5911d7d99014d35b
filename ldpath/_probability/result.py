"""What `probability` returns."""

import math
from dataclasses import dataclass
from typing import Literal

from .._problem.problem import Problem

Method = Literal["exact", "simulate"]


@dataclass(frozen=True, kw_only=True)
class ProbabilityResult:
    """The probability of a problem's event at one scale. Fields of the other method are None."""

    problem: Problem
    scale: float
    method: Method
    log_probability: float
    """The natural logarithm, right also where `probability` underflows to 0."""
    states: int | None = None
    """Exact: the number of states of the chain."""
    truncation_error: float | None = None
    """Exact: the relative error from cutting the state space and the sum over time."""
    log_interval: tuple[float, float] | None = None
    """Simulate: the logarithms of the ends of the 95% interval."""
    relative_error: float | None = None
    """Simulate: the interval's half-width over the estimate."""
    stopped: Literal["precision", "budget"] | None = None
    """Simulate: whether the run reached the wanted relative error or spent its budget."""
    seed: int | None = None
    samples: int | None = None
    events: int | None = None
    notes: tuple[str, ...] = ()
    """Warnings, and why the method was chosen, one sentence each."""

    @property
    def probability(self) -> float:
        """The probability itself; 0 below about 1e-323."""
        return math.exp(self.log_probability)

    @property
    def interval(self) -> tuple[float, float] | None:
        """Simulate: the 95% interval."""
        if self.log_interval is None:
            return None
        return math.exp(self.log_interval[0]), math.exp(self.log_interval[1])
