"""Whether a system's fluid drains to empty, or cannot be stable, by Lyapunov functions (as in Dai, 1995).

In a region the fluid's velocity is a mixture of the options' drifts that runs along the region. A function V
that is linear on the region falls at rate c or more along all such velocities exactly when some covector that
agrees with V there, with some potential, falls that fast along each option. So a linear program can look for

- a V ≥ 0, linear on each region, that falls everywhere but at the empty state: the system drains;
- a weighted sum of queues that cannot fall when it is large: the system is unstable;
- one that cannot fall when it is small: the system settles, if at all, away from empty.

All three may fail. In general the question cannot be decided.
"""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Literal, NamedTuple

import numpy as np

from ..._base import clock
from ..drift import usual_changes
from ..polyhedra import Vector
from ..regions import Region
from .arrangement import Mask
from .limits import STEEPEST
from .regions import MarkovRegions

if TYPE_CHECKING:
    from scipy import sparse

Trap = Literal["unstable", "stays busy"]


class Stability(NamedTuple):
    """What was proved, and of which queues."""

    finding: Literal["drains", "unknown"] | Trap
    queues: tuple[str, ...] = ()


def stability_of(regions: MarkovRegions) -> Stability:
    """What can be proved from the regions within reach of the start."""
    rates = regions.faces.patterns.rates[:, regions.faces.live] * regions.factors[:, None]
    if rates.max(initial=0.0) > STEEPEST * rates[rates > 0].min(initial=np.inf):
        return Stability("unknown")
    programs = _LyapunovPrograms(regions, rates.max(initial=0.0) or 1.0)
    if programs.drains():
        return Stability("drains")
    for finding, watched, near in programs.traps():
        if (weights := programs.holding_weights(watched, near)) is not None:
            return Stability(
                finding, tuple(regions.system.coordinates[i] for i in np.flatnonzero(weights > 0.5))
            )
    return Stability("unknown")


class _LyapunovPrograms:
    def __init__(self, regions: MarkovRegions, fastest: float) -> None:
        arrangement = regions.faces.patterns.arrangement
        faces = [face for face in regions.faces.all if arrangement.insides[face.cell].any()]
        self.slopes = [_slopes(regions.region(face), fastest) for face in faces]
        self.spans = arrangement.spans[[face.cell for face in faces]]
        self.is_vertex = arrangement.is_vertex
        self.points = arrangement.points / np.where(self.is_vertex, arrangement.extent, 1.0)[:, None]

    def drains(self) -> bool:
        """The unknowns are V's values at the generators, but for 0 at the empty state."""
        values = np.diag(self.points.any(axis=1).astype(float))
        everywhere = np.ones(len(self.slopes), bool)
        return not self.slopes or self._descent(everywhere, values, 1.0, (0.0, STEEPEST)) is not None

    def traps(self) -> Iterator[tuple[Trap, Mask, Mask]]:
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
        """Weights of 1 or more for the `watched` queues, whose sum then cannot fall in the regions `near`."""
        bounds = [(1.0, STEEPEST) if is_watched else (0.0, 0.0) for is_watched in watched]
        return self._descent(near, -self.points, 0.0, bounds)

    def _descent(self, chosen: Mask, values: Vector, speed: float, bounds: object) -> Vector | None:
        """A u for which V, equal to `values` @ u at the generators, falls at `speed` in `chosen` regions."""
        from scipy import sparse
        from scipy.optimize import linprog

        count = values.shape[1]
        agreeing, falling, limits = [], [], []
        for i in np.flatnonzero(chosen):
            rows, columns = self.slopes[i].shape
            generators = np.column_stack([self.is_vertex, self.points])[self.spans[i]]
            agreeing.append(
                sparse.csr_array(np.pad(generators, ((0, 0), (0, columns - generators.shape[1]))))
            )
            falling.append(self.slopes[i])
            limits += [-speed] + [0.0] * (rows - 1)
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
            options={"primal_feasibility_tolerance": 1e-9, "time_limit": max(clock.remaining(), 0.0)},
        )
        clock.check("testing for stability")
        return program.x[:count] if program.success else None


def _slopes(region: Region, fastest: float) -> "sparse.csr_array":
    """Rows in V's offset in the region, its covector, the potentials, and the greatest slope in each choice.

    The first is V's greatest slope in all. Each of the others, kept at or below 0, bounds one option's.
    """
    from scipy import sparse

    counts = [len(choice) for choice in region.hamiltonian]
    changes = usual_changes(region) / fastest
    of_options = sparse.hstack([sparse.csr_array((changes.shape[0], 1)), changes])
    maxima = np.vstack([np.ones(len(counts)), -np.repeat(np.eye(len(counts)), counts, axis=0)])
    above = sparse.csr_array((1, of_options.shape[1]))
    return sparse.hstack([sparse.vstack([above, of_options]), sparse.csr_array(maxima)]).tocsr()
