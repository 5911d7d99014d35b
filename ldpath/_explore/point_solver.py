"""Solves the points of a parametric problem one after another, each warm-started from those before."""

import math
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

from .._base import clock
from .._base.errors import ComputationError, ProblemError
from .._solving.result import Result, Status, Trajectory
from .._solving.solve import Solver
from . import tolerances
from .parametric import ParametricProblem, Values
from .rows import FAILED, INVALID, UNREACHABLE, Row, Topology, is_exact, is_same_spiral


class TopologyCost(NamedTuple):
    """The cheapest path through some regions. It may skip some of them, and so have another topology."""

    cost: float
    topology: Topology | None


def as_cheap(cost: float, best: float, tolerance: float = tolerances.TIE) -> bool:
    return cost <= best * (1 + tolerance) + tolerances.NO_COST


class PointSolver:
    """A parametric problem with its solver. No method raises for a point that is invalid or fails.

    Each solve and each followed topology has the time limit. A cost that was cut short cannot be compared
    with another, so `path` and `cost_of` then raise `TimeUp`.
    """

    def __init__(self, parametric: ParametricProblem, time_limit: float) -> None:
        self.parametric, self._time_limit = parametric, time_limit
        self._solver = Solver()
        self._costs: dict[tuple[Values, Topology], TopologyCost] = {}

    def outcome(self, values: Values) -> Result | Row:
        """The result, or a row that says why there is none."""
        try:
            return self._solver.solve(self.parametric.at(values), time_limit=self._time_limit)
        except ProblemError as error:
            status, reason = INVALID, str(error)
        except Exception as error:  # One point's fault must not cost the whole run.
            status, reason = FAILED, str(error)
            if not isinstance(error, ComputationError):
                reason = f"{type(error).__name__}: {reason}"
        self._solver = Solver() if status == FAILED else self._solver
        return Row(self.parametric.named(values), status, note=_one_line(reason))

    def row(self, values: Values) -> Row:
        result = self.outcome(values)
        if isinstance(result, Row):
            return result
        return Row(
            self.parametric.named(values),
            str(result.status),
            float(result.exponent),
            float(result.lower_bound),
            result.topology,
            result.rate_function,
            _one_line(" ".join(result.notes)),
            float(result.upper_bound),
        )

    def path(self, values: Values, topology: Topology) -> Trajectory | None:
        """The cheapest path through the regions of `topology`, if one is found."""
        if topology in ((), UNREACHABLE):
            return None
        path = None
        with clock.limited(self._time_limit):
            with suppress(ProblemError, ComputationError):
                path = self._solver.follow(self.parametric.at(values), topology)
            clock.check("following a topology")
        return path

    def cost_of(self, values: Values, topology: Topology) -> TopologyCost:
        if (values, topology) not in self._costs:
            path = self.path(values, topology)
            self._costs[values, topology] = (
                TopologyCost(path.cost, path.topology) if path else TopologyCost(math.inf, None)
            )
        return self._costs[values, topology]

    def ties(self, row: Row, topology: Topology) -> bool:
        """Whether a path of exactly that topology costs what the row's does.

        Where the local costs are not exact, it must lie in the row's bracket: less may be a weak bound.
        """
        if not math.isfinite(row.exponent):
            return False
        if is_same_spiral(row.topology, topology):
            return True
        try:
            found = self.cost_of(tuple(row.values.values()), topology)
        except clock.TimeUp:
            return False
        if is_exact(row):
            return found.topology == topology and as_cheap(found.cost, row.exponent)
        is_within = as_cheap(row.lower_bound, found.cost) and as_cheap(found.cost, row.upper_bound)
        return found.topology == topology and row.status == Status.OPTIMAL and is_within

    def preferring(self, row: Row, topologies: Iterable[Topology]) -> Row:
        """The row, with the first of `topologies` that ties with its own."""
        for topology in topologies:
            if topology == row.topology or self.ties(row, topology):
                return replace(row, topology=topology)
        return row


def _one_line(text: str) -> str:
    return " ".join(text.split())
