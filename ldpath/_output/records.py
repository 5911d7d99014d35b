"""Paths and results as plain data. Text, JSON and pictures are made from these.

The public `Trajectory` and `Result` are these records with methods that show them.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import StrEnum
from types import SimpleNamespace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._base.errors import ProblemError
from .._models.kind import kind_of
from .._problem.problem import Problem
from .targets import scaled_event
from .tolerances import NOISE


class Status(StrEnum):
    """What is known of the exponent. Each member is equal to its name in lower case.

    Example:
        >>> ld.Status.OPTIMAL == "optimal"
        True
    """

    OPTIMAL = "optimal"
    """The bounds meet: to a relative 1e-6 if the rate function is exact, and to 1e-3 if it is bracketed."""
    BEST_FOUND = "best_found"
    """The true value lies between `lower_bound` and `upper_bound`."""
    UNREACHABLE = "unreachable"
    """No path reaches the target: the exponent is infinite."""


@dataclass(frozen=True)
class Segment:
    """A straight piece of a path, run at constant speed.

    Attributes:
        region: the name of the region that it runs in.
        start: the scaled state at its start.
        end: the scaled state at its end.
        duration: the scaled time that it takes.
        cost: its part of the exponent.
        tilt: the exponential tilt of each coordinate that makes this motion the usual one.
        rates: what each stream does along it. A server's rate counts the service that it offers.
        usual_rates: the same, untilted. Parts of a stream, such as "arrivals to 1", have no entry.
        mode_shares: for each mode, the share of the time that it spends at each of its values.
        usual_mode_shares: the same, untilted.

    Example:
        >>> first = ld.solve(ld.load("jsq-theorem-4")).segments[0]
        >>> first.region, round(first.rates["service 1"], 3), first.usual_rates["service 1"]
        ('queue 2 shortest', 0.2, 1.2)
    """

    region: str
    start: tuple[float, ...]
    end: tuple[float, ...]
    duration: float
    cost: float
    tilt: tuple[float, ...]
    rates: Mapping[str, float]
    usual_rates: Mapping[str, float]
    mode_shares: Mapping[str, Mapping[str, float]] = field(default_factory=dict)
    usual_mode_shares: Mapping[str, Mapping[str, float]] = field(default_factory=dict)


@dataclass(frozen=True, repr=False)
class PathRecord:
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
            return self._start()[None, : len(self.coordinates)]
        return np.array([self.segments[0].start, *(segment.end for segment in self.segments)])

    def at(self, times: ArrayLike) -> NDArray[np.float64]:
        """The states of the path.

        Args:
            times: one time or an array of them, from 0 to `duration`.

        Returns:
            An array with the shape of `times`, and a last axis for the coordinates.
        """
        when = np.asarray(times, dtype=float)
        if not ((when >= 0) & (when <= self.duration * (1 + NOISE))).all():
            reason = f"must lie between 0 and the path's duration, {self.duration:g}"
            raise ProblemError(reason, "times", times)
        knots = corner_times(self)
        return np.stack([np.interp(when, knots, column) for column in self.corners.T], axis=-1)

    def _start(self) -> NDArray[np.float64]:
        return scaled_event(self.problem).start


@dataclass(frozen=True, repr=False)
class ResultRecord(PathRecord):
    status: Status
    exponent: float
    lower_bound: float
    rate_function: str = "exact"
    details: SimpleNamespace = field(default_factory=SimpleNamespace)
    sensitivities: Mapping[str, float] = field(default_factory=dict)
    story: str = ""
    notes: tuple[str, ...] = ()
    upper_bound: float = math.inf
    certificate: Any = None

    @property
    def gap(self) -> float:
        """By what share of `exponent` the true value might be lower."""
        return 0.0 if self.exponent == self.lower_bound else 1 - self.lower_bound / self.exponent

    def _start(self) -> NDArray[np.float64]:
        return np.array(getattr(self.details, "resting_point", super()._start()))


def corner_times(path: PathRecord) -> NDArray[np.float64]:
    """The time at which the path is at each of its corners."""
    return np.cumsum([0.0, *(segment.duration for segment in path.segments)])
