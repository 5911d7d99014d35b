"""The finite graph of a system's patterns: the situations that its rules tell apart, and what leads to what.

Each step of the real chain, at any large scale, is an edge. So what the graph cannot reach, the chain cannot.
"""

from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from ..._base import clock
from ..._system.rates import evaluate
from ..._system.states import Comparison, Point, States, StateSet
from ..._system.system import MarkovSystem
from .arrangement import Mask, arrange
from .lattice import Indices, Ruler, TooManyOffsets, entries, matches, refined, spans
from .limits import MAX_PATTERNS
from .offsets import OffsetRules

_FAR = np.array([0.0, np.inf, -np.inf])
"""By the side of a plane, 0, 1 or −1."""


class Patterns:
    """Pattern number k × (joint modes) + m has the offsets in row k of `offsets`, and the joint mode m.

    Raises `TooManyOffsets` if there are more than `MAX_PATTERNS`.
    """

    def __init__(self, system: MarkovSystem, watched: tuple[Comparison, ...]) -> None:
        self.system, self._rules = system, OffsetRules(system, watched)
        queues = len(system.coordinates)
        self.arrangement = arrange(queues, self._rules.planes[queues:])
        self.rulers = self._rules.rulers
        self._far = entries(_FAR[self.arrangement.sides], self.rulers)
        """Cells by planes: the offsets deep inside the cell."""
        self.offsets = self._all_offsets()
        self.rows, self.modes = np.divmod(
            np.arange(len(self.offsets) * len(system.joint_modes)), len(system.joint_modes)
        )
        """Each pattern's row of `offsets`, and its joint mode."""
        self._table = np.hstack([self.offsets[self.rows], system.joint_modes[self.modes]])

        self.jumps: States = np.array([move.jump[:queues] for move in system.moves])
        self.normals: States = np.array([plane.normal for plane in self.arrangement.planes])
        self.steps: States = self.jumps @ self.normals.T
        """Moves by planes: the change in the offset."""
        at_empty = np.pad(system.joint_modes, ((0, 0), (queues, 0)))
        self.next_modes = np.array(
            [system.joint_mode_of(m.applied(at_empty)[:, queues:]) for m in system.moves]
        )
        """Moves by joint modes: where the move leads, if it can be made."""
        rules = zip(self._rules.conditions, self._rules.rates, strict=True)
        self.rates: NDArray[np.float64] = np.array(
            [np.where(when.holds(self._table, 0), evaluate(rate, self._table), 0.0) for when, rate in rules]
        )
        """Moves by patterns. A pattern that cannot be reached may have rates that make no sense."""

    def within(self, states: StateSet) -> Mask:
        """The patterns that may lie in the set. The answer is exact if the set's comparisons are watched."""
        if isinstance(states, Point):
            offsets = self._far[self.arrangement.cell_of(np.array(states.position))]
            return np.asarray((self.offsets == offsets).all(axis=1)[self.rows])
        return self._rules.rewritten(states).holds(self._table, 0)

    def around(self, cell: int) -> Mask:
        """The patterns of the states that are within a bounded number of customers of the cell."""
        far = self._far[cell]
        return np.asarray(((self.offsets == far) | (far == 0)).all(axis=1)[self.rows])

    def number(self, cell: int, counts: States, modes: States) -> int:
        """The pattern of the state that is `counts` away from a point of the cell."""
        offsets = np.where(self._far[cell], self._far[cell], entries(self.normals @ counts, self.rulers))
        row = int((self.offsets == offsets).all(axis=1).argmax())
        return row * len(self.system.joint_modes) + int(self.system.joint_mode_of(modes))

    def require_sound(self, patterns: Mask) -> None:
        """Raise `ProblemError` if a rate is negative or undefined in one of these."""
        queues = len(self.system.coordinates)
        states = np.delete(self._table[patterns], slice(queues, len(self.rulers)), axis=1)
        for move, rates in zip(self.system.moves, self.rates, strict=True):
            self.system.require_sound(move, states, rates[patterns])

    @cached_property
    def edges(self) -> tuple[Indices, Indices]:
        """The patterns that the moves lead from, and those that they lead to."""
        count, sources, targets = len(self.system.joint_modes), [], []
        ends = spans(self.offsets, self.rulers)
        for step, rates, next_modes in zip(self.steps, self.rates, self.next_modes, strict=True):
            clock.check("building the regions")
            rows, next_rows = matches(self.offsets, *(entries(end + step, self.rulers) for end in ends))
            pairs, modes = np.nonzero(rates.reshape(-1, count)[rows] > 0)
            sources.append(rows[pairs] * count + modes)
            targets.append(next_rows[pairs] * count + next_modes[modes])
        return np.concatenate(sources), np.concatenate(targets)

    def _all_offsets(self) -> States:
        """Offsets can be small together only from planes that meet, and so only near a vertex."""
        arrangement, most = self.arrangement, MAX_PATTERNS // len(self.system.joint_modes)
        found = []
        for vertex in np.flatnonzero(arrangement.spans.sum(axis=1) == 1).tolist():
            cells, near = arrangement.is_face[vertex], np.flatnonzero(arrangement.sides[vertex] == 0)
            sides = arrangement.sides[cells][:, near].astype(np.int64)
            planes, rulers = [arrangement.planes[p] for p in near], [self.rulers[p] for p in near]
            parents, offsets = refined(sides, planes, [Ruler()] * len(near), rulers, most)
            table = self._far[cells][parents]
            table[:, near] = offsets
            found.append(table)
        if len(offsets := np.unique(np.vstack(found), axis=0)) > most:
            raise TooManyOffsets
        return offsets
