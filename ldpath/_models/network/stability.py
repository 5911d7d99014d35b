"""Whether a network's fluid drains to empty, which an exponent in free time takes for granted.

In a region the fluid's velocity is a mixture of the options' drifts that runs along the region. A function V
that is linear on the region falls at rate c or more along all such velocities exactly when some covector that
agrees with V there falls that fast along each option's drift. So a linear program can look for

- a V ≥ 0, linear on each region, that falls everywhere but at the empty state: the network drains;
- a weighted sum of queues that cannot fall when it is large: the network is unstable;
- one that cannot fall when it is small: the network settles, if at all, away from empty.

All three may fail. In general the question cannot be decided.
"""

from collections.abc import Iterator, Sequence
from typing import Literal, NamedTuple

import numpy as np

from ..._geometry.polyhedra import Vector
from .arrangement import Mask
from .layout import Face, Layout

_STEEPEST = 1e7
"""The bound on V, with rates and levels scaled to 1. It keeps rounding from passing for a drift."""

_WIDEST_RATES = 1e7
"""Rates further apart than this are beyond the precision of the programs."""


class Verdict(NamedTuple):
    """What was proved, and of which queues."""

    finding: Literal["drains", "unstable", "stays busy", "unknown"]
    queues: tuple[str, ...] = ()


def judge(layout: Layout, faces: Sequence[Face], rates: Vector) -> Verdict:
    """What can be proved of the network whose regions within reach of the start are `faces`."""
    if rates.max() > _WIDEST_RATES * rates[rates > 0].min():
        return Verdict("unknown")
    fluid = _Fluid(layout, faces, rates)
    if fluid.drains():
        return Verdict("drains")
    for finding, watched, near in fluid.traps():
        if (weights := fluid.holding_weights(watched, near)) is not None:
            return Verdict(finding, tuple(layout.queues[i] for i in np.flatnonzero(weights > 1e-9)))
    return Verdict("unknown")


class _Fluid:
    def __init__(self, layout: Layout, faces: Sequence[Face], rates: Vector) -> None:
        arrangement = layout.arrangement
        self.faces = [face for face in faces if face.inside.any()]
        self.spans = arrangement.spans[[face.cell for face in self.faces]]
        self.is_vertex = arrangement.is_vertex
        self.points = arrangement.points / np.where(self.is_vertex, arrangement.extent, 1.0)[:, None]
        self.drifts = layout.jumps * rates[:, None] / rates.max()

    def drains(self) -> bool:
        """The unknowns are V's values at the generators, but for 0 at the empty state."""
        values = np.diag(self.points.any(axis=1).astype(float))
        everywhere = np.ones(len(self.faces), bool)
        return not self.faces or self._descent(everywhere, values, 1.0, (0.0, _STEEPEST)) is not None

    def traps(self) -> Iterator[tuple[Literal["unstable", "stays busy"], Mask, Mask]]:
        """Sets of queues to weigh, each with the regions in which their sum is very large, or very small."""
        count = self.points.shape[1]
        used = self.spans.any(axis=0)
        groups = np.vstack([np.eye(count, dtype=bool), np.ones(count, bool)])
        for watched in groups:
            rays = used & ~self.is_vertex & self.points[:, watched].any(axis=1)
            if rays.any():
                yield "unstable", watched & self.points[rays].any(axis=0), self.spans @ rays
        for watched in groups:
            is_busy = self.points[:, watched].any(axis=1)
            near = (self.spans @ (self.is_vertex & ~is_busy)) & (self.spans @ is_busy)
            if near.any():
                yield "stays busy", watched & self.points[used].any(axis=0), near

    def holding_weights(self, watched: Mask, near: Mask) -> Vector | None:
        """Positive weights for the `watched` queues, whose sum then cannot fall in the regions `near`."""
        return self._descent(
            near, -self.points, 0.0, [(1.0, _STEEPEST) if on else (0.0, 0.0) for on in watched]
        )

    def _descent(self, chosen: Mask, values: Vector, speed: float, bounds: object) -> Vector | None:
        """A u for which V, equal to `values` @ u at the generators, falls at `speed` in `chosen` regions."""
        from scipy import sparse
        from scipy.optimize import linprog

        count = values.shape[1]
        agreeing, falling, limits = [], [], []
        for i in np.flatnonzero(chosen):
            rows = self._falling(self.faces[i])
            generators = np.column_stack([self.points, self.is_vertex])[self.spans[i]]
            agreeing.append(np.pad(generators, ((0, 0), (0, len(self.faces[i].choices)))))
            falling.append(rows)
            limits += [-speed] + [0.0] * (len(rows) - 1)
        spanning = sparse.csr_array(values)[np.nonzero(self.spans[chosen])[1]]
        equalities = sparse.hstack([-spanning, sparse.block_diag(agreeing)])
        inequalities = sparse.hstack([sparse.csr_array((len(limits), count)), sparse.block_diag(falling)])
        ranges = np.tile([-np.inf, np.inf], (equalities.shape[1], 1))
        ranges[:count] = bounds
        program = linprog(
            np.arange(len(ranges)) < count,
            inequalities,
            limits,
            equalities,
            np.zeros(equalities.shape[0]),
            ranges,
            options={"primal_feasibility_tolerance": 1e-9},
        )
        return program.x[:count] if program.success else None

    def _falling(self, face: Face) -> Vector:
        """Rows in a region's covector, its offset, and the greatest slope within each choice.

        The first is V's greatest slope in all. Each of the others, kept at or below 0, bounds one option's.
        """
        choices = np.eye(len(face.choices))
        rows = [[*self.drifts[list(face.certain)].sum(axis=0), 0.0, *choices.sum(axis=0)]]
        for choice, own in zip(face.choices, choices, strict=True):
            rows += [[*self.drifts[list(option)].sum(axis=0), 0.0, *-own] for option in choice]
        return np.array(rows)
