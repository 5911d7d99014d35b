"""The best piecewise-linear subsolution on a triangulation, posed as the dual program of one family.

Write a state as weights y ≥ 0 on the generators of its cell. Then W(x) is heights·y, so W is *linear* in y,
and each cell moves only the weights of its own generators. The family of one stage that has a piece for each
cell, in these coordinates, has the heights as its covector:

    maximise    min over the target of W − W(start) − hT
    subject to  H(θ_cell) ≤ h,   where θ_cell·g is the height of each of the cell's generators g,
                no height rises along a one-way edge.

Beyond the weights the coordinates are the state's own axes, along which no cell may move, so that each has
its own tilt across itself; and a clock.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache
from typing import NamedTuple

import numpy as np

from .._base import clock
from .._dual.family import Family
from .._dual.program import Program
from .._dual.solution import Solution
from .._geometry.generators import holds
from .._geometry.goal import Goal
from .._geometry.incidence import Incidence, Mask, members
from .._geometry.law import STEADY
from .._geometry.polyhedra import Constraint, Polyhedron, Terms, Vector, at_least, at_most, equal_to
from .._geometry.regions import Flow, Piece, Region, Stream, always, either, flow
from .._geometry.splitting import GraphNode
from .._geometry.subsolution import Cell, Subsolution, hamiltonian_at
from .._geometry.triangulation import Simplex, Triangulation
from .tolerances import NO_MOTION, NO_WEIGHT
from .tracing import Motion


class Frame(NamedTuple):
    """A cell in the program's coordinates."""

    simplex: Simplex
    weights: list[int]
    """The coordinates of its generators."""
    across: list[int]
    """Those of some axes that, with its generators, make a basis."""
    of_jump: Vector
    """Turns a jump of the state into one of those coordinates, the weights first."""


class HeightProgram:
    """The program for the paths of a root node: those from one region into one target."""

    def __init__(
        self, regions: Sequence[Region], graph: Incidence, cells: Triangulation, root: GraphNode, goal: Goal
    ) -> None:
        self._regions, self._graph, self._root, self._goal = regions, graph, root, goal
        self.triangulation = cells
        self._target = goal.targets[root.target]
        self._speed = max(region.piece.pace.fastest for region in regions) or 1.0
        self.level = goal.sizes[root.target] or self._speed * (goal.time or goal.deadline or 1.0)
        """The weight of a vertex that has it all, so that all weights are levels."""

        own = [cell for cell in cells.cells if root.stages[0] >> cell.region & 1]
        self._generators: list[int] = []
        """The generator of each weight. It has one weight for each class of modes that may be there."""
        self._changes: list[tuple[int, int]] = []
        """The weights between which modes change, one way."""
        self._weight_of: dict[tuple[int, int], int] = {}
        self._number_weights(own)
        self.points = cells.points[self._generators]
        """What one unit of each weight adds to (x, 1)."""
        self.points[self.points[:, -1] > 0] /= self.level
        self._clock = len(self._generators) + len(goal.start)
        self._frames = [self._frame(cell) for cell in own if len(cell.generators) > 1 or not goal.may_stop]
        """The cells that have a piece, in the order of the pieces."""
        self.start = self._weights_at(goal.start, root.corners[0].bit_length() - 1)

    def _number_weights(self, cells: Sequence[Simplex]) -> None:
        around: dict[int, Mask] = {}
        for region, generators in cells:
            for generator in generators:
                around[generator] = around.get(generator, 0) | 1 << region
        for generator, regions in sorted(around.items()):
            first, classes = len(self._generators), self._graph.classes(regions)
            self._generators += [generator] * len(classes)
            self._weight_of |= {(r, generator): first + k for r, k in classes.graph["mapping"].items()}
            self._changes += [(first + one, first + other) for one, other in classes.edges]

    def _frame(self, simplex: Simplex) -> Frame:
        weights = [self._weight_of[simplex.region, generator] for generator in simplex.generators]
        spanning = self.points[weights] * np.append(np.ones(len(self._goal.start)), self.level)
        axes = _completing_axes(spanning)
        of_jump = np.linalg.inv(np.vstack([spanning, np.eye(spanning.shape[1])[axes]]).T)[:, :-1]
        return Frame(simplex, weights, [len(self._generators) + axis for axis in axes], of_jump)

    def _weights_at(self, x: Vector, region: int) -> Vector:
        weights = np.zeros(len(self._generators))
        for generator, share in zip(*self.triangulation.carrier(np.append(x, 1.0), region), strict=True):
            is_vertex = self.triangulation.points[generator, -1] > 0
            weights[self._weight_of[region, generator]] = share * self.level if is_vertex else share
        return weights

    @property
    def _clock_speed(self) -> float:
        """Modes change in no time, which a piece cannot do. So where they do, time is a coordinate."""
        limit = self._goal.time or self._goal.deadline
        return self.level / limit if limit and self._changes else 0.0

    def program(self) -> Program:
        goal, size = self._goal, self._clock + 1
        pieces = list(map(self._piece, self._frames))
        if self._changes:
            change = Stream("", self._speed, STEADY)
            pieces.append(Piece((either(*(flow(change, {a: -1, b: 1}) for a, b in self._changes)),)))
        on_time = (at_most if goal.may_stop else equal_to)({self._clock: 1.0}, self.level)
        end = Polyhedron(size, [*self._end(), *[on_time] * bool(self._clock_speed)])
        times = (None, None) if self._clock_speed else (goal.time, goal.deadline)
        start = np.pad(self.start, (0, size - len(self.start)))
        return Program(Family((tuple(pieces),), (end,), 0), Goal(start, (end,), *times))

    def _piece(self, frame: Frame) -> Piece:
        clock.check("posing the subsolution")
        coordinates = [*frame.weights, *frame.across]

        @cache
        def lifted(jump: Terms) -> Terms:
            moved = sum((amount * frame.of_jump[:, i] for i, amount in jump), np.zeros(len(coordinates)))
            least = NO_WEIGHT * np.abs(moved).max()
            return tuple(
                sorted((i, c) for i, c in zip(coordinates, moved.tolist(), strict=True) if abs(c) > least)
            )

        def options(choice: Sequence[Sequence[Flow]]) -> tuple[tuple[Flow, ...], ...]:
            return tuple(tuple([replace(one, jump=lifted(one.jump)) for one in option]) for option in choice)

        hamiltonian = tuple(map(options, self._regions[frame.simplex.region].hamiltonian))
        if self._clock_speed:
            hamiltonian += (always(flow(Stream("", self._clock_speed, STEADY), {self._clock: 1})),)
        return Piece(hamiltonian, tuple(((axis, 1.0),) for axis in frame.across))

    def _end(self) -> Iterator[Constraint]:
        """Weights that stand for points of the target, or for a mixture of points whose mean is in it."""
        target, cells, ends = self._target, self.triangulation, self._root.corners[1]
        allowed = {weight for (region, _), weight in self._weight_of.items() if ends >> region & 1}
        if target.is_point and ends.bit_count() == 1:
            weights = self._weights_at(target.position, ends.bit_length() - 1)
            yield from Polyhedron.point(weights).constraints
            return
        if target.is_point:
            places = (self._weights_at(target.position, region) for region in members(ends))
            allowed = set(np.flatnonzero(sum(places, np.zeros(len(self.points)))).tolist())
        if not target.is_point and not any(
            cells.crossings(target, k) for k in range(len(target.constraints))
        ):
            allowed &= set(np.flatnonzero(holds(target, self.points)).tolist())
        else:
            for terms, bound, equal in target.constraints:
                row = sum((c * self.points[:, i] for i, c in terms), np.zeros(len(self.points)))
                if lifted := tuple((weight, float(row[weight])) for weight in sorted(allowed) if row[weight]):
                    yield Constraint(lifted, bound, equal)
        for weight in range(len(self._generators)):
            yield (at_least if weight in allowed else equal_to)({weight: 1.0})

    def end(self, relaxed: Solution) -> Vector:
        """The weights at which the relaxed path ends."""
        return relaxed.points[1, : len(self._generators)].clip(0.0)

    def motions(self, relaxed: Solution) -> list[Motion]:
        """What the relaxed path does in each cell that it uses, and how it changes modes."""
        moves = zip(self._frames, relaxed.moves(0), strict=False)
        found = [Motion(frame.simplex.region, frame.weights, move[frame.weights]) for frame, move in moves]
        for change, amount in zip(self._changes, relaxed.amounts[0][-1], strict=False):
            found.append(Motion(None, list(change), np.array([-amount, amount])))
        return [motion for motion in found if np.abs(motion.amounts).max() > NO_MOTION * self.level]

    def subsolution(self, relaxed: Solution) -> Subsolution:
        """W, from the multipliers that gave the solution's bound."""
        (end,), (own,) = relaxed.multipliers.corners, relaxed.multipliers.pieces
        covector = np.zeros(self._clock + 1)
        for (terms, _, _), multiplier in zip(relaxed.program.family.corners[0].constraints, end, strict=True):
            for i, coefficient in terms:
                covector[i] -= multiplier * coefficient
        points, is_vertex = self.triangulation.points[self._generators], self.points[:, -1] > 0
        slopes = covector[: len(points)]
        heights = np.where(is_vertex, slopes * self.level - slopes @ self.start, slopes)
        cells = []
        for (simplex, weights, _, of_jump), variables in zip(self._frames, own, strict=False):
            tilt = np.concatenate([slopes[weights], variables.normals]) @ of_jump
            vertex = next(weight for weight in weights if is_vertex[weight])
            offset = float(heights[vertex] - tilt @ points[vertex, :-1])
            cells.append(
                Cell(*simplex, points[weights], heights[weights], offset, tilt, variables.potentials)
            )
        energies = (hamiltonian_at(self._regions[c.region].hamiltonian, c.tilt, c.potentials) for c in cells)
        energy = max(energies, default=0.0)
        energy = max(energy, 0.0) if self._goal.may_stop else energy
        return Subsolution(self._root.target, relaxed.bound, energy, tuple(cells), self.triangulation)


def _completing_axes(rows: Vector) -> list[int]:
    """Axes of the state that make a basis with the rows. Each is the one furthest from the span so far."""
    rest, axes = np.linalg.svd(rows)[2][len(rows) :], []
    for _ in range(len(rest)):
        axes.append(axis := int((rest[:, :-1] ** 2).sum(axis=0).argmax()))
        column = rest[:, axis]
        rest = rest - np.outer(column, column @ rest / (column @ column))
    return sorted(axes)
