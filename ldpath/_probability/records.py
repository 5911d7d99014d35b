"""What is known of a probability and of a size, as plain data. `result` adds the ways to show it."""

import math
from dataclasses import dataclass
from typing import Literal

from .._problem.problem import Problem

Method = Literal["exact", "simulate"]
Basis = Literal["chain", "lumped chain", "fluid", "impossible", "samples"]


@dataclass(frozen=True, kw_only=True)
class ProbabilityRecord:
    """The probability of a problem's event at one scale. Fields of the other method are None."""

    problem: Problem
    scale: float
    method: Method
    log_probability: float
    """The natural logarithm, right also where `probability` underflows to 0."""
    states: int | None = None
    """Exact: the number of states of the chain, or of phases of a fluid queue."""
    truncation_error: float | None = None
    """Exact: the relative error from cutting the state space and stopping a series."""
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
    basis: Basis = "chain"
    """What the number rests on."""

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


@dataclass(frozen=True, kw_only=True)
class SizeRecord:
    """The least whole scale from which on the probability is at or under `target`."""

    problem: Problem
    target: float
    scale: int
    exponent: float
    """The solver's; not a number if it has none for this problem."""
    scale_from_exponent: int | None
    """The least whole n with exp(−n·exponent) at or under the target, if the exponent suggests one."""
    tried: tuple[ProbabilityRecord, ...]
    """The probabilities that the search computed, by rising scale."""
    scale_interval: tuple[int, int] | None = None
    """Simulate: the scales that the ends of the 95% interval would give."""
    notes: tuple[str, ...] = ()
    exponent_bounds: tuple[float, float] | None = None
    """Where `exponent` is not proved, the true one lies between these."""

    @property
    def result(self) -> ProbabilityRecord:
        """The probability at `scale`."""
        return next(result for result in self.tried if result.scale == self.scale)
