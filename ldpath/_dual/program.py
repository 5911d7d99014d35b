"""The dual program of a family for one goal: its structure, and its numbers in units near 1."""

import math
import threading
from functools import cached_property

import numpy as np
from cachetools import LRUCache, cached

from .._geometry.goal import Goal
from .._geometry.polyhedra import Vector
from .._geometry.regions import Pace
from .blocks import ENERGY
from .family import Family, rows_of
from .structure import Structure
from .tolerances import CACHED_STRUCTURES, HORIZON, LONGEST_REST, POLE_GAP
from .units import Units, natural_units


@cached(LRUCache(CACHED_STRUCTURES, lambda made: 50 + made.shape.variables), lock=threading.Lock())
def _structure(dimension: int, stages: tuple, corners: tuple, links: tuple, may_stop: bool) -> Structure:
    return Structure(dimension, stages, rows_of(corners, links), may_stop)


class Program:
    """A family's dual in given `units`, or else in those that its streams suggest."""

    def __init__(self, family: Family, goal: Goal, units: Units | None = None) -> None:
        self.family, self.goal = family, goal
        self.structure = structure = _structure(
            len(goal.start),
            tuple([tuple([piece.form for piece in stage]) for stage in family.stages]),
            tuple([corner.form for corner in family.corners]),
            tuple([link.terms for link in family.links]),
            goal.may_stop,
        )
        pieces = [piece for stage in family.stages for piece in stage]
        self.pace = Pace.together([piece.pace for piece in pieces])
        self.units = units = units or natural_units(self.pace, goal, family.target)
        self.level_unit, self.time_unit, self.cost_unit = units.level, units.time, units.cost

        self.allowed = (goal.time or goal.deadline or math.inf) / units.time
        """The goal's time."""
        self.longest_rest = max(LONGEST_REST, 10 * units.level / self.pace.slowest / units.time)
        """The longest free rest that a bound covers. It outlasts the slowest flow's way across the levels."""
        is_long = self.allowed > (10 * HORIZON if goal.may_stop else self.longest_rest)
        self.horizon = HORIZON if is_long else self.allowed
        """The time to solve for."""
        self.stiffness = self.pace.fastest * units.time / units.level
        """How many levels the fastest flow moves in the unit of time."""

        self.gains: Vector = np.zeros(structure.shape.variables)
        """c, without the time in the place of the energy."""
        self.gains[1 : 1 + len(goal.start)] = goal.start
        self.gains[structure.multipliers] = family.bounds() / structure.lengths[structure.multipliers]
        self.gains /= -units.level
        self.weights: Vector = np.array([rate for piece in pieces for rate in piece.rates], dtype=float)
        self.weights *= units.time / units.cost

    def revised(self, tilt: float = 1.0, time: float = 1.0) -> "Program":
        """The same program, in the units in which this one's `tilt` and `time` are 1."""
        return Program(self.family, self.goal, self.units.revised(tilt, time))

    @cached_property
    def variable_units(self) -> Vector:
        """What turns z into the variables of `formulation`, which are in the problem's own units."""
        lengths = self.structure.lengths
        energy = np.full(len(lengths), self.units.cost / self.units.time)
        return np.divide(self.units.tilt, lengths, out=energy, where=lengths > 0)

    @cached_property
    def limits(self) -> Vector:
        """d."""
        limits = np.zeros(self.structure.shape.linear.rows)
        limits[0] = 1.0
        if len(self.structure.poles):
            limits[self.structure.pole_rows] = self.structure.poles * (1 - POLE_GAP) / self.units.tilt
        return limits

    def numbers(self, cap: float) -> Vector:
        """c, d, the entries of A, B, E and W, and what turns each residual into an error in a level."""
        structure, gains = self.structure, self.gains.copy()
        gains[ENERGY] = -self.horizon
        importance = 1 / (1 + np.abs(gains))
        if self.stiffness > 10:
            importance[structure.lengths == 0] *= self.stiffness / 10
        jumps = structure.jumps.values * self.units.tilt
        linear = structure.linear.values.copy()
        linear[structure.cap_entries] = gains[: structure.multipliers.stop] / cap
        return np.concatenate(
            [gains, self.limits, jumps, linear, structure.balance.values, self.weights, importance]
        )
