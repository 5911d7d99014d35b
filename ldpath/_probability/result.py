"""What `probability` and `size` return."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal

from .._problem.problem import Problem

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Method = Literal["exact", "simulate"]


class _Shown:
    """Text for a terminal, HTML for a notebook, and JSON."""

    def to_json(self) -> str:
        """The result as strict JSON, as the command prints it."""
        from .report import to_json

        return to_json(self)  # type: ignore[arg-type]

    def __str__(self) -> str:
        from .report import describe

        return describe(self)  # type: ignore[arg-type]

    def _repr_html_(self) -> str:
        from .report import to_html

        return to_html(self)  # type: ignore[arg-type]


@dataclass(frozen=True, kw_only=True)
class ProbabilityResult(_Shown):
    """The probability of a problem's event at one scale. Fields of the other method are None."""

    problem: Problem
    scale: float
    method: Method
    log_probability: float
    """The natural logarithm, right also where `probability` underflows to 0."""
    states: int | None = None
    """Exact: the number of states of the chain."""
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

    def plot(self, ax: "Axes | None" = None, *, scales: Iterable[float] | None = None) -> "Axes":
        """Draw −log(P)/n closing in on the exponent. This computes P at `scales`, by default smaller ones."""
        from .convergence import draw_convergence

        return draw_convergence(self, ax, scales)

    def plot_paths(self, ax: "Axes | None" = None, *, count: int = 10, seed: int | None = None) -> "Axes":
        """Simulate `count` paths that reach the target at this scale, and draw them over the optimal path."""
        from .options import whole
        from .simulate.picture import draw_sample_paths

        seed = self.seed if seed is None else whole(seed, "seed", 0)
        return draw_sample_paths(self.problem, self.scale, count=count, seed=seed, ax=ax)


@dataclass(frozen=True, kw_only=True)
class SizeResult(_Shown):
    """The least whole scale at which the probability is at or under `target`."""

    problem: Problem
    target: float
    scale: int
    exponent: float
    scale_from_exponent: int | None
    """The least whole n with exp(−n·exponent) at or under the target; None for an exponent of 0 or inf."""
    tried: tuple[ProbabilityResult, ...]
    """The probabilities that the search computed, by rising scale."""
    scale_interval: tuple[int, int] | None = None
    """Simulate: the scales that the ends of the 95% interval would give."""
    notes: tuple[str, ...] = ()

    @property
    def result(self) -> ProbabilityResult:
        """The probability at `scale`."""
        return next(result for result in self.tried if result.scale == self.scale)
