"""A solved program, read in the problem's own units. Its multipliers are the times and corners of a path."""

from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from .._geometry.polyhedra import Vector
from .._geometry.regions import PieceForm
from .newton import Iterate
from .program import Program


class PieceVariables(NamedTuple):
    """θ is shifted by `normals[n]` times the piece's normal n, and stock i has the tilt −`stocks[i]`."""

    normals: Vector
    stocks: dict[int, float]
    potentials: dict[int, float]


class Multipliers(NamedTuple):
    """The variables of `formulation` from which a bound follows, in the problem's own units."""

    corners: list[Vector]
    """For each corner, one for each of its constraints."""
    links: Vector
    pieces: list[list[PieceVariables]]


def multipliers_of(program: Program, variables: Vector) -> Multipliers:
    """The parts of the `variables` of a solution or of a witness."""
    family, structure = program.family, program.structure
    ends = list(accumulate(len(corner.constraints) for corner in family.corners))
    *corners, links = np.split(variables[structure.multipliers], ends)
    pieces = [
        [_own(piece.form, variables[placed.variables]) for piece, placed in zip(*pair, strict=True)]
        for pair in zip(family.stages, structure.pieces, strict=True)
    ]
    return Multipliers(corners, links, pieces)


def _own(form: PieceForm, variables: Vector) -> PieceVariables:
    ends = list(accumulate(map(len, (form.normals, form.stocks, form.potentials))))
    normals, stocks, potentials, _ = np.split(variables, ends)
    return PieceVariables(
        normals,
        dict(zip(form.stocks, stocks.tolist(), strict=True)),
        dict(zip(form.potentials, potentials.tolist(), strict=True)),
    )


@dataclass(frozen=True, eq=False)
class Solution:
    """The last iterate of a program. Only the bound and its variables mean anything unless it is `solved`."""

    program: Program
    iterate: Iterate
    bound: float
    """No path of the family costs less. It is infinite if the variables are a witness that there is none."""
    variables: Vector
    """Those that give the bound."""
    solved: bool
    capped: bool = False
    """The objective came near its cap: the family may be impossible."""
    hurried: bool = False
    """The goal allows a longer time than could be solved for, and the cost depends on that."""

    @property
    def multipliers(self) -> Multipliers:
        return multipliers_of(self.program, self.variables)

    @cached_property
    def points(self) -> Vector:
        """The start and the corners, one row each."""
        start = self.program.goal.start
        return np.vstack([start, self.iterate.points.reshape(-1, len(start)) * -self.program.units.level])

    @cached_property
    def times(self) -> list[list[float]]:
        """The time spent on each piece of each stage."""
        return [[self._row_times[piece.row] for piece in stage] for stage in self.program.structure.pieces]

    @cached_property
    def _row_times(self) -> list[float]:
        times: list[float] = (self.iterate.times * self.program.units.time).tolist()
        return times

    @cached_property
    def slopes(self) -> Vector:
        """Each flow's rate over its stream's: Λ′, and at a pole also what comes in one huge amount."""
        program, structure, times = self.program, self.program.structure, self.iterate.times
        slopes, poles = self.iterate.slopes.copy(), structure.pole_flows
        if len(poles):
            exposure = times[structure.flow_rows[poles]] * program.weights[poles] * program.units.tilt
            slopes[poles] += times[structure.pole_rows] / exposure
        return slopes

    @cached_property
    def amounts(self) -> list[list[list[float]]]:
        """What each flow of each piece brings."""
        program = self.program
        rates = program.weights * self.slopes * program.units.cost
        amounts = (self.iterate.times[program.structure.flow_rows] * rates).tolist()
        return [[amounts[piece.flows] for piece in stage] for stage in program.structure.pieces]

    @cached_property
    def tilts(self) -> Vector:
        """The covector of each stage, one row each."""
        structure = self.program.structure
        return self.iterate.z[structure.covectors].reshape(-1, structure.dimension) * self.program.units.tilt

    def option_times(self, stage: int, piece: int) -> list[list[float]]:
        """The time spent on each option of each of a piece's choices."""
        block, first, _, _ = self.program.structure.pieces[stage][piece]
        return [self._row_times[first + rows.start : first + rows.stop] for rows in block.options]

    def moves(self, stage: int) -> list[Vector]:
        """The displacement of each piece of a stage."""
        pieces, dimension = self.program.family.stages[stage], self.program.structure.dimension
        return [piece.moved(own, dimension) for piece, own in zip(pieces, self.amounts[stage], strict=True)]
