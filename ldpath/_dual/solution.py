"""A solved program, read in the problem's own units. Its multipliers are the times and corners of a path."""

from dataclasses import dataclass
from functools import cached_property
from typing import Protocol

import numpy as np

from .._geometry.polyhedra import Vector
from .newton import Iterate
from .program import Program


class Relaxation(Protocol):
    """What a search needs of a family's solved program. The space reads the rest."""

    @property
    def bound(self) -> float: ...

    @property
    def solved(self) -> bool: ...


@dataclass(frozen=True, eq=False)
class Solution:
    """The last iterate of a program. Only the bound means anything unless it is `solved`."""

    program: Program
    iterate: Iterate
    bound: float
    """No path of the family costs less."""
    solved: bool
    capped: bool = False
    """The objective came near its cap: the family may be impossible."""
    hurried: bool = False
    """The goal allows a longer time than could be solved for, and a slower path would be cheaper."""

    @cached_property
    def points(self) -> Vector:
        """The start and the corners, one row each."""
        start = self.program.goal.start
        return np.vstack([start, self.iterate.points.reshape(-1, len(start)) * -self.program.level_unit])

    @cached_property
    def times(self) -> list[list[float]]:
        """The time spent on each piece of each stage."""
        return [[self._row_times[piece.row] for piece in stage] for stage in self.program.structure.pieces]

    @cached_property
    def _row_times(self) -> list[float]:
        times: list[float] = (self.iterate.times * self.program.time_unit).tolist()
        return times

    @cached_property
    def amounts(self) -> list[list[list[float]]]:
        """What each flow of each piece brings."""
        program, iterate = self.program, self.iterate
        rates = program.weights * iterate.slopes * program.cost_unit
        amounts = (iterate.times[program.structure.flow_rows] * rates).tolist()
        return [[amounts[piece.flows] for piece in stage] for stage in program.structure.pieces]

    @cached_property
    def tilts(self) -> Vector:
        """The covector of each stage, one row each."""
        structure = self.program.structure
        covectors = self.iterate.z[structure.tilt_of(0) : structure.tilt_of(len(structure.pieces))]
        return covectors.reshape(-1, structure.dimension) * self.program.tilt_unit

    def option_times(self, stage: int, piece: int) -> list[list[float]]:
        """The time spent on each option of each of a piece's choices."""
        options = self.program.structure.pieces[stage][piece].options
        return [self._row_times[rows.start : rows.stop] for rows in options]

    def moves(self, stage: int) -> list[Vector]:
        """The displacement of each piece of a stage."""
        pieces, dimension = self.program.family.stages[stage], self.program.structure.dimension
        return [piece.moved(own, dimension) for piece, own in zip(pieces, self.amounts[stage], strict=True)]
