"""What `solve` returns."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import StrEnum
from os import PathLike
from types import SimpleNamespace
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._base.errors import ProblemError
from .._models.kind import kind_of
from .._problem.problem import Problem

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Status(StrEnum):
    """What is known of the exponent."""

    OPTIMAL = "optimal"
    """No path at all is cheaper, to a relative 1e-6."""
    BEST_FOUND = "best_found"
    """The true value lies between `lower_bound` and `exponent`."""
    UNREACHABLE = "unreachable"
    """No path reaches the target: the exponent is infinite."""


@dataclass(frozen=True)
class Segment:
    """A straight piece of a path, run at constant speed."""

    region: str
    start: tuple[float, ...]
    end: tuple[float, ...]
    duration: float
    cost: float
    tilt: tuple[float, ...]
    rates: Mapping[str, float]
    """What each stream does along the segment. A server's rate counts the service that it offers."""
    usual_rates: Mapping[str, float]
    """What the streams would do untilted. Parts of a stream, such as "arrivals to 1", have no entry."""
    mode_shares: Mapping[str, Mapping[str, float]] = field(default_factory=dict)
    """For each mode, the share of the segment's time that it spends at each of its values."""
    usual_mode_shares: Mapping[str, Mapping[str, float]] = field(default_factory=dict)
    """The same shares, untilted."""


@dataclass(frozen=True)
class Trajectory:
    """A piecewise-linear path: what `fluid` returns, and each entry of `candidates`."""

    problem: Problem
    segments: tuple[Segment, ...]

    @property
    def cost(self) -> float:
        """The sum of the segments' costs."""
        return float(sum(segment.cost for segment in self.segments))

    @property
    def duration(self) -> float:
        """How long the path takes; in free time, the most likely duration."""
        return float(sum(segment.duration for segment in self.segments))

    @property
    def topology(self) -> tuple[str, ...]:
        """The regions that the path runs through, in order."""
        return tuple(segment.region for segment in self.segments)

    @property
    def coordinates(self) -> tuple[str, ...]:
        """The names of the state's coordinates."""
        return kind_of(self.problem.model).coordinates()

    @property
    def corners(self) -> NDArray[np.float64]:
        """The start and the end of each segment, one row each. A path with no segment is its start."""
        if not self.segments:
            return kind_of(self.problem.model).goal(self.problem.event).start[None, : len(self.coordinates)]
        return np.array([self.segments[0].start, *(segment.end for segment in self.segments)])

    def at(self, times: ArrayLike) -> NDArray[np.float64]:
        """The state at `times`, which lie between 0 and `duration`. The last axis is the coordinate."""
        when = np.asarray(times, dtype=float)
        if not ((when >= 0) & (when <= self.duration * (1 + 1e-9))).all():
            raise ProblemError(
                f"must lie between 0 and the path's duration, {self.duration:g}", "times", times
            )
        knots = np.cumsum([0.0, *(segment.duration for segment in self.segments)])
        return np.stack([np.interp(when, knots, column) for column in self.corners.T], axis=-1)

    def plot(self, ax: "Axes | None" = None, *, view: str | None = None) -> "Axes":
        """Draw the path on `ax`, or on a new figure. `view` is "plane", "time" or "rates"."""
        from .._output.plot import plot

        return plot(self, ax, view=view)

    def to_json(self) -> str:
        """The text that `save` writes."""
        from .._output.saved import to_json

        return to_json(self)

    def save(self, path: str | PathLike[str]) -> None:
        """Write strict JSON. `ldpath.load_result` reads a saved result back."""
        from .._output.saved import save

        save(self, path)

    def __str__(self) -> str:
        from .._output.text import describe

        return describe(self)

    def _repr_html_(self) -> str:
        from .._output.html import to_html

        return to_html(self)


@dataclass(frozen=True)
class Result(Trajectory):
    """The cheapest path found, and how much is proved about it.

    At scale n the event has probability exp(−n·exponent + o(n)).
    """

    status: Status
    exponent: float
    lower_bound: float
    rate_function: str = "exact"
    """`exact`; `bracketed` if the path's lower and upper local costs agree to 1e-3; else `lower_bound`."""
    details: SimpleNamespace = field(default_factory=SimpleNamespace)
    """Figures that belong to the kind of model."""
    sensitivities: Mapping[str, float] = field(default_factory=dict)
    """The derivative of the exponent in each positive rate and in the time, by dotted key."""
    story: str = ""
    """The path in the model's own words, if it has any beyond the names of its regions."""
    notes: tuple[str, ...] = ()
    """Warnings about this result."""
    upper_bound: float = math.inf
    """The true exponent is at most this. It is infinite if no bound is known."""
    certificate: Any = None
    """The proof, as plain JSON data, if one was asked for."""

    @property
    def gap(self) -> float:
        """By what share of `exponent` the true value might be lower."""
        return 0.0 if self.exponent == self.lower_bound else 1 - self.lower_bound / self.exponent
