"""The dual program of a family for one goal: its structure, and its numbers in units near 1."""

import copy
import math

import numpy as np

from .._geometry.goal import Goal
from .._geometry.polyhedra import Vector
from .cache import SizedCache
from .family import Family
from .structure import ENERGY, Structure

HORIZON = 1e3
"""The scaled deadline that stands for free time."""
_structures = SizedCache(Structure, lambda structure: 50 + structure.shape.variables, limit=60_000)


class Program:
    """For Poisson streams with unit jumps, the unit of tilt is 1 and that of rate is the fastest stream's."""

    def __init__(self, family: Family, goal: Goal) -> None:
        self.family, self.goal = family, goal
        bounds = [c.bound for corner in family.corners for c in corner.constraints]
        bounds += [link.bound for link in family.links]
        priced = tuple([i for i, bound in enumerate(bounds) if bound])
        self.structure = structure = _structures(
            len(goal.start),
            tuple([tuple([piece.form for piece in stage]) for stage in family.stages]),
            tuple([corner.form for corner in family.corners]),
            tuple([link.terms for link in family.links]),
            priced,
            goal.may_stop,
        )
        pieces = [piece for stage in family.stages for piece in stage]
        levels = [bounds[i] / length for i, length in zip(priced, structure.lengths, strict=True)]

        fastest = max([piece.pace.fastest for piece in pieces], default=0.0) or 1.0
        spread = sum([piece.pace.spread for piece in pieces])
        self.level_unit = goal.sizes[family.target] or fastest * (goal.time or goal.deadline or 1.0)
        self.tilt_unit = sum([p.pace.speed for p in pieces]) / spread if spread else 1 / self.level_unit
        limit = goal.time or goal.deadline or math.inf
        self.time_unit = min(self.level_unit / fastest, 10 * limit)
        self.cost_unit = self.level_unit * self.tilt_unit
        self.allowed = limit / self.time_unit
        self.slowness = fastest / min([piece.pace.slowest for piece in pieces], default=math.inf)
        """How long the slowest flow takes to move by one unit of level."""

        self.gains: Vector = np.array([0.0, *goal.start.tolist(), *levels]) / -self.level_unit
        """c on the capped variables, without the time in the place of the energy."""
        self.weights: Vector = np.array([rate for piece in pieces for rate in piece.rates], dtype=float)
        self.weights *= self.time_unit / self.cost_unit

    @property
    def horizon(self) -> float:
        """The scaled time to solve for."""
        return HORIZON if self.goal.may_stop and self.allowed > 10 * HORIZON else self.allowed

    @property
    def longest(self) -> float:
        """The longest scaled time for which a bound must hold."""
        return self.allowed if self.allowed < math.inf else max(100 * HORIZON, 10 * self.slowness)

    def slower(self, factor: float, tilt: float) -> "Program":
        """The same program with its unit of time multiplied by `factor`, and its unit of tilt by `tilt`."""
        other = copy.copy(self)
        other.time_unit, other.allowed, other.slowness = (
            self.time_unit * factor,
            self.allowed / factor,
            self.slowness / factor,
        )
        other.tilt_unit, other.cost_unit = self.tilt_unit * tilt, self.cost_unit * tilt
        other.weights = self.weights * factor / tilt
        return other

    def numbers(self, horizon: float, cap: float) -> Vector:
        """c, d, and the entries of A, B, E and W, for a scaled time `horizon` and a scaled `cap`."""
        structure, gains = self.structure, self.gains.copy()
        gains[ENERGY] = -horizon
        variables = structure.shape.variables
        vectors = np.zeros(variables + structure.shape.linear.rows)
        vectors[structure.capped] = gains
        vectors[variables] = 1.0
        jumps, linear = structure.jumps * self.tilt_unit, structure.linear[len(gains) :]
        return np.concatenate([vectors, jumps, gains / cap, linear, structure.balance, self.weights])
