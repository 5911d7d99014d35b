"""The best piecewise-linear subsolution on a triangulation, posed as the dual program of a family.

In the coordinates of `weights`, the family of one stage that has a piece for each cell has the heights as its
covector. Its dual program is

    maximise    min over the target of W − W(start) − hT
    subject to  H(θ_cell) ≤ h,   where θ_cell·g is the height of each of the cell's generators g,
                no height rises along a one-way edge.

A node of several stages has a function for each, none above the one before at the corner between them.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache
from itertools import chain

import numpy as np

from .._base import clock
from .._dual.family import Family, Stage
from .._dual.program import Program
from .._dual.solution import PieceVariables, Solution
from .._geometry.generators import holds
from .._geometry.goal import Goal
from .._geometry.incidence import Incidence, Mask, members
from .._geometry.law import STEADY
from .._geometry.polyhedra import Constraint, Polyhedron, Vector, at_least, at_most, equal_to
from .._geometry.regions import Choice, Piece, Region, Stream, always, either, flow
from .._geometry.splitting import GraphNode
from .._geometry.subsolution import Cell, Subsolution, hamiltonian_at
from .._geometry.triangulation import Triangulation
from .tolerances import NO_MOTION
from .tracing import CellMotion
from .weights import Frame, Weights


def level_of(regions: Sequence[Region], goal: Goal, target: int) -> float:
    """The size of a problem: its largest level or, if it has none, how far its streams could move."""
    return goal.sizes[target] or _fastest(regions) * (goal.time or goal.deadline or 1.0)


def _fastest(regions: Sequence[Region]) -> float:
    return max(region.piece.pace.fastest for region in regions) or 1.0


class Heights:
    """The programs of a root, which has the paths from one region into one target, and of its parts."""

    def __init__(
        self, regions: Sequence[Region], graph: Incidence, cells: Triangulation, root: GraphNode, goal: Goal
    ) -> None:
        self._regions, self._goal, self._target = regions, goal, root.target
        self._speed = _fastest(regions)
        limit = goal.time or goal.deadline
        level = level_of(regions, goal, root.target)
        self.weights = Weights(cells, graph, root.stages[0], level)
        self._start = self.weights.at(goal.start, root.corners[0].bit_length() - 1)
        # Modes change in no time, which a piece cannot do. So where they do, time is one more coordinate.
        self._clock = len(self.weights) + len(goal.start)
        self._clock_speed = level / limit if limit and self.weights.changes else 0.0
        moving = [frame for frame in self.weights.frames if len(frame.weights) > 1 or not goal.may_stop]
        self._pieces = [(frame, self._piece(frame)) for frame in moving]
        target = goal.targets[root.target]
        rows = range(len(target.constraints))
        self._is_cut = not target.is_point and not any(cells.crossings(target, row) for row in rows)

    def program(self, node: GraphNode) -> Program:
        goal, size = self._goal, self._clock + 1
        stages = tuple(self._stage(node, k) for k in range(len(node.stages)))
        corners = tuple(Polyhedron(size, self._corner(node, k)) for k in range(1, len(node.corners)))
        times = (None, None) if self._clock_speed else (goal.time, goal.deadline)
        start = np.pad(self._start, (0, size - len(self._start)))
        return Program(Family(stages, corners, 0), Goal(start, corners[-1:], *times))

    def _piece(self, frame: Frame) -> Piece:
        clock.check("posing the subsolution")
        lifted = cache(frame.lifted)

        def options(choice: Choice) -> Choice:
            return tuple(tuple([replace(one, jump=lifted(one.jump)) for one in option]) for option in choice)

        hamiltonian = tuple(map(options, self._regions[frame.simplex.region].hamiltonian))
        if self._clock_speed:
            hamiltonian += (always(flow(Stream("", self._clock_speed, STEADY), {self._clock: 1})),)
        return Piece(hamiltonian, tuple(((axis, 1.0),) for axis in frame.across))

    def _stage(self, node: GraphNode, k: int) -> Stage:
        pieces = [piece for _, piece in self._in(node.stages[k])]
        if changes := self._changes(node, k):
            stream = Stream("", self._speed, STEADY)
            pieces.append(Piece((either(*(flow(stream, {a: -1, b: 1}) for a, b in changes)),)))
        return tuple(pieces)

    def _in(self, regions: Mask) -> list[tuple[Frame, Piece]]:
        return [(frame, piece) for frame, piece in self._pieces if regions >> frame.simplex.region & 1]

    def _changes(self, node: GraphNode, k: int) -> list[tuple[int, int]]:
        reached = self._reached(node, k) if self.weights.changes else set()
        return [change for change in self.weights.changes if reached.issuperset(change)]

    def _reached(self, node: GraphNode, k: int) -> set[int]:
        return self.weights.among(node.corners[k] | node.stages[k] | node.corners[k + 1])

    def _corner(self, node: GraphNode, k: int) -> Iterator[Constraint]:
        """Weights for a mixture of the corner's points. At the end, their mean is in the target."""
        weights, regions = self.weights, node.corners[k]
        allowed, target = weights.among(regions), self._goal.targets[self._target]
        if k == len(node.stages):
            if self._clock_speed:
                yield (at_most if self._goal.may_stop else equal_to)({self._clock: 1.0}, weights.level)
            if target.is_point:
                places = [weights.at(target.position, region) for region in members(regions)]
                if len(places) == 1:
                    yield from (equal_to({w: 1.0}, places[0][w]) for w in sorted(self._reached(node, k - 1)))
                    return
                allowed = set(np.flatnonzero(np.sum(places, axis=0)).tolist())
            if self._is_cut:
                allowed &= set(np.flatnonzero(holds(target, weights.points)).tolist())
            for terms, bound, equal in () if self._is_cut else target.constraints:
                row = sum((c * weights.points[:, i] for i, c in terms), np.zeros(len(weights)))
                if lifted := tuple((w, float(row[w])) for w in sorted(allowed) if row[w]):
                    yield Constraint(lifted, bound, equal)
        for weight in sorted(self._reached(node, k - 1)):
            yield (at_least if weight in allowed else equal_to)({weight: 1.0})

    def corners(self, relaxed: Solution) -> Vector:
        """The weights at the start and at each corner of a relaxed path, one row each."""
        return relaxed.points[:, : len(self.weights)].clip(0.0)

    def motions(self, relaxed: Solution, node: GraphNode, k: int) -> list[CellMotion]:
        """What a relaxed path does in each cell that stage k uses, and how it changes modes."""
        found, total = [], sum(map(sum, relaxed.times))
        for (frame, _), move, time in zip(
            self._in(node.stages[k]), relaxed.moves(k), relaxed.times[k], strict=False
        ):
            found.append(CellMotion(frame.simplex.region, frame.weights, move[frame.weights], time / total))
        if changes := self._changes(node, k):
            for change, amount in zip(changes, relaxed.amounts[k][-1], strict=True):
                found.append(CellMotion(None, list(change), np.array([-amount, amount]), 0.0))
        return [
            one for one in found if max(np.abs(one.amounts).max() / self.weights.level, one.share) > NO_MOTION
        ]

    def subsolutions(self, relaxed: Solution, node: GraphNode) -> list[Subsolution]:
        """W for each stage, from the multipliers that gave the bound. The first is 0 at the start."""
        weights, multipliers = self.weights, relaxed.multipliers
        drops = np.zeros((len(node.stages), self._clock + 1))
        for drop, corner, own in zip(drops, relaxed.program.family.corners, multipliers.corners, strict=True):
            for (terms, _, _), multiplier in zip(corner.constraints, own, strict=True):
                for i, coefficient in terms:
                    drop[i] -= multiplier * coefficient
        covectors = drops[::-1].cumsum(axis=0)[::-1, : len(weights)]
        at_start = float(covectors[0] @ self._start)
        heights = np.where(weights.is_vertex, covectors * weights.level - at_start, covectors)
        stages = [
            tuple(
                self._cell(frame, covectors[k], heights[k], own)
                for (frame, _), own in zip(self._in(stage), variables, strict=False)
            )
            for k, (stage, variables) in enumerate(zip(node.stages, multipliers.pieces, strict=True))
        ]
        energies = [
            hamiltonian_at(self._regions[cell.region].hamiltonian, cell.tilt, cell.potentials)
            for cell in chain(*stages)
        ]
        energy = max([*energies, 0.0] if self._goal.may_stop else energies)
        return [
            Subsolution(
                self._target, relaxed.bound, energy, cells, weights.triangulation, weights.by_place(own)
            )
            for cells, own in zip(stages, heights, strict=True)
        ]

    def _cell(self, frame: Frame, covector: Vector, heights: Vector, own: PieceVariables) -> Cell:
        generators, heights = (
            self.weights.triangulation.points[list(frame.simplex.generators)],
            heights[frame.weights],
        )
        tilt = np.concatenate([covector[frame.weights], own.normals]) @ frame.of_jump
        vertex = generators[:, -1].argmax()
        offset = float(heights[vertex] - tilt @ generators[vertex, :-1])
        return Cell(*frame.simplex, generators, heights, offset, tilt, own.potentials)
