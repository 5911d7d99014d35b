"""Traces a path backwards from the target, along the flow that a subsolution's tilts give.

Where the bound is tight, a cheapest path moves in each cell at the velocity that the cell's tilt gives, as
the relaxed path does. Forwards that flow branches, since it leads to every state. Backwards it does not: for
a Jackson network it is the fluid path of the reversed network (Anantharam, Heidelberger and Tsoucas, 1990).
The trace may wind into a corner for ever, and is then cut off where what is left cannot matter.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .._geometry.polyhedra import Vector
from .spirals import repetition
from .tolerances import LONGEST_SPIRAL, LONGEST_TRACE, SHRINKING, STRAYING, TRACE_NOISE


class CellMotion(NamedTuple):
    """What a relaxed path does in one cell: it adds `amounts` to the `weights` of the cell's generators.

    A change of modes is a motion too, of no region.
    """

    region: int | None
    weights: list[int]
    amounts: Vector
    share: float
    """Of the path's time."""


def traced(
    start: Vector, end: Vector, motions: Sequence[CellMotion], least: float, *, rationed: bool
) -> list[int]:
    """The regions that lead from the weights `start` to `end`, as far back as weights of size `least`.

    If `rationed`, no motion is followed further than the relaxed path follows it. That finds a start inside
    a cell; but a relaxed path that is a mixture of several has too little of each.
    """
    moving = [one for one in motions if np.abs(one.amounts).max() > TRACE_NOISE * least]
    flow = _Tracer(moving, start, rationed)
    here, farthest = end.copy(), (start.sum() + end.sum()) / TRACE_NOISE
    regions: list[int] = []
    distances: list[float] = []
    strayed_at = -1
    for _ in range(LONGEST_TRACE):
        distance = float(np.abs(here - start).sum())
        here[here <= TRACE_NOISE * distance] = 0.0
        if not least < distance < farthest or (found := flow.arriving_at(here, distance)) is None:
            break
        k, misfit = found
        strayed_at = len(regions) if misfit > STRAYING else strayed_at
        here, region = flow.undone(k, here), flow.motions[k].region
        if region is not None and regions[-1:] != [region]:
            regions.append(region)
            distances.append(distance)
            if _is_endless(regions, distances, strayed_at):
                break
    return regions[::-1]


class _Tracer:
    """Motions as rows over all the weights, with the multiple of each that may still be undone."""

    def __init__(self, motions: Sequence[CellMotion], start: Vector, rationed: bool) -> None:
        self.motions, self._start = motions, start
        self._amounts = np.zeros((len(motions), len(start)))
        self._is_foreign = np.zeros(self._amounts.shape, bool)
        """The weights that a state of each motion's cell cannot have. A change of modes allows any."""
        for k, motion in enumerate(motions):
            self._amounts[k, motion.weights] = motion.amounts
            self._is_foreign[k] = motion.region is not None
            self._is_foreign[k, motion.weights] = False
        self._sizes = np.abs(self._amounts).sum(axis=1)
        self._amounts[np.abs(self._amounts) < TRACE_NOISE * self._sizes[:, None]] = 0.0
        self._left = np.full(len(motions), 1.0 if rationed else np.inf)

    def arriving_at(self, here: Vector, distance: float) -> tuple[int, float] | None:
        """The motion that best explains these weights, and the share by which it fails to."""
        is_held, added = here > 0, self._amounts.clip(0.0)
        # Going backwards, a motion takes away what it added, and that must be there to take.
        lacking = added @ ~is_held / self._sizes
        outside = self._is_foreign @ np.abs(here - self._start * is_held) / distance
        misfits = lacking + outside
        usable = np.flatnonzero((added @ is_held > 0) & (self._left > TRACE_NOISE)).tolist()

        def rank(k: int) -> tuple[float, bool, float]:
            return misfits[k] // STRAYING, self.motions[k].region is not None, -self._sizes[k]

        return (best := min(usable, key=rank), float(misfits[best])) if usable else None

    def undone(self, k: int, here: Vector) -> Vector:
        """The weights where motion k entered its cell."""
        rising = (self._amounts[k] > 0) & (here > 0)
        multiple = min(float((here[rising] / self._amounts[k, rising]).min()), self._left[k])
        self._left[k] -= multiple
        before = (here - multiple * self._amounts[k]).clip(0.0)
        return np.where(self._is_foreign[k], np.minimum(before, self._start), before)


def _is_endless(regions: list[int], distances: list[float], strayed_at: int) -> bool:
    """Whether the trace is in a cycle that strays from the flow, comes no nearer, or has no turns left."""
    if (repeated := repetition(regions)) is None:
        return False
    first, period, length = repeated
    is_spiral = strayed_at < len(regions) - period and distances[-1] < SHRINKING * distances[-1 - period]
    return first + length == len(regions) and (length >= LONGEST_SPIRAL or not is_spiral)
