"""The cheapest JSQ path through one walk, as an entropy program in CVXPY.

Making a Poisson stream of rate ν fire c times in time τ costs c log(c / ντ) − c + ντ. On each segment
the program chooses the duration and every stream's count, sends the shared arrivals to shortest queues
only, and lets only empty queues waste service. This is the primal of what ldpath solves, and shares no
code with it.
"""

import math
import warnings
from dataclasses import dataclass
from itertools import pairwise

import cvxpy as cp
import numpy as np
from scipy.special import kl_div

from tests.reference.jsq_walks import meeting

# Clarabel sometimes stalls short of a tolerance. The next is tried until a solution fits the constraints.
TOLERANCES = (1e-11, 1e-9, 1e-8)
LARGEST_RESIDUAL = 1e-9


@dataclass(frozen=True)
class Path:
    """A walk's cheapest path. The cost is infinite if there is none, and NaN if the solver failed."""

    cost: float
    walk: tuple
    corners: np.ndarray | None = None
    durations: np.ndarray | None = None


def describe(data, walk, half_space):
    """The numbers by which the programs of equally long walks differ. A mask is 1 where it allows."""
    turns = [*(meeting(*pair) for pair in pairwise(walk)), walk[-1]]
    shortest, empty = _masks(walk, data.queues)
    shortest_at_turn, empty_at_turn = _masks(turns, data.queues)
    normal, level = half_space or (np.zeros(data.queues), 0.0)
    return {
        "may_route": shortest,
        "may_waste": shortest * empty,
        "may_be_higher": 1 - shortest_at_turn,
        "may_be_busy": 1 - empty_at_turn,
        "idling": (shortest * empty).all(axis=1) * float(data.time is None),
        "normal": normal,
        "level": np.array(level),
    }


def _masks(regions, queues):
    shortest = np.array([[i in region.shortest for i in range(queues)] for region in regions], dtype=float)
    return shortest, np.array([[region.empty] for region in regions], dtype=float)


class Program:
    """The program for `shape`, which is what `describe` returns, as arrays or as CVXPY parameters."""

    def __init__(self, data, shape):
        self._data = data
        self._streams, self._penalties = [], []
        segments = shape["may_route"].shape[0]
        self._durations = durations = cp.Variable(segments, nonneg=True)
        change = self._allowed(shape["may_waste"]) - self._counts(data.service)
        if data.dedicated.any():
            change += self._counts(data.dedicated)
        levels = self._allowed(shape["may_be_busy"]) @ np.ones((1, data.queues))
        levels += self._allowed(shape["may_be_higher"])
        self._ends = ends = cp.Variable((segments, data.queues))
        constraints = [ends == levels @ np.diag(data.weights)]
        if data.arrival:
            routed = self._allowed(shape["may_route"])
            constraints.append(cp.sum(routed, axis=1) == self._counts(np.array([data.arrival]))[:, 0])
            change += routed
        constraints.append(ends == np.tile(data.start, (segments, 1)) + np.tri(segments) @ change)
        if data.point is None:
            constraints.append(shape["normal"] @ ends[-1] >= shape["level"])
        else:
            constraints.append(ends[-1] == data.point)
        if data.time:
            constraints.append(cp.sum(durations) == data.time)
        elif data.deadline:
            constraints.append(cp.sum(durations) <= data.deadline)
        # Unless the time is fixed, waiting at the origin gains nothing, and leaves the optimum unbounded.
        self._penalties.append(shape["idling"] @ durations)
        cost = sum(cp.sum(cp.kl_div(counts, cp.outer(durations, rates))) for counts, rates in self._streams)
        self._problem = cp.Problem(cp.Minimize(cost + sum(self._penalties)), constraints)

    def _allowed(self, mask):
        """Amounts that are at least 0, and 0 off the mask. A penalty pins the variables that are not used."""
        amounts = cp.Variable(mask.shape, nonneg=True)
        self._penalties.append(cp.sum(cp.multiply(1 - mask, amounts)))
        return cp.multiply(mask, amounts)

    def _counts(self, rates):
        """How often streams with these usual rates fire on each segment."""
        counts = cp.Variable((self._durations.size, np.count_nonzero(rates)))
        self._streams.append((counts, rates[rates > 0]))
        return counts @ np.eye(len(rates))[rates > 0]

    def solve(self, walk):
        for tolerance in TOLERANCES:
            accuracy = dict.fromkeys(("tol_gap_abs", "tol_gap_rel", "tol_feas"), tolerance)
            try:
                with warnings.catch_warnings(action="ignore"):
                    self._problem.solve(solver=cp.CLARABEL, warm_start=False, **accuracy)
            except cp.SolverError:
                continue
            if self._problem.status in (cp.INFEASIBLE, cp.INFEASIBLE_INACCURATE):
                return Path(math.inf, walk)
            if self._problem.status in (cp.OPTIMAL, cp.OPTIMAL_INACCURATE) and self._fits():
                return self._path(walk)
        return Path(math.nan, walk)

    def _fits(self):
        size = max(1.0, self._durations.value.sum())
        return all(np.max(c.violation()) <= LARGEST_RESIDUAL * size for c in self._problem.constraints)

    def _path(self, walk):
        """The cost is recomputed from the counts, so it is that of a real path whatever the solver says."""
        data, durations = self._data, self._durations.value.clip(1e-15)
        cost = sum(kl_div(c.value.clip(0), np.outer(durations, rates)).sum() for c, rates in self._streams)
        corners = np.vstack([data.start, self._ends.value])
        return Path(float(cost * data.length), walk, corners * data.length, durations * data.period)
