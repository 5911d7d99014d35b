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
    motions = [motion for motion in motions if np.abs(motion.amounts).max() > TRACE_NOISE * least]
    if not motions:
        return []
    inside, amounts = np.zeros((2, len(motions), len(end)))
    for k, motion in enumerate(motions):
        inside[k, motion.weights], amounts[k, motion.weights] = 1.0, motion.amounts
    sizes = np.abs(amounts).sum(axis=1)
    amounts[np.abs(amounts) < TRACE_NOISE * sizes[:, None]] = 0.0
    is_change = np.array([motion.region is None for motion in motions])
    left = np.full(len(motions), 1.0 if rationed else np.inf)
    here, farthest = end.copy(), (start.sum() + end.sum()) / TRACE_NOISE
    regions: list[int] = []
    distances: list[float] = []
    strayed_at = -1
    for _ in range(LONGEST_TRACE):
        distance = np.abs(here - start).sum()
        if not least < distance < farthest:
            break
        here[here <= TRACE_NOISE * distance] = 0.0
        is_held = here > 0
        # Going backwards, a motion takes away what it added, and that must be there to take.
        undone = amounts.clip(0.0) @ is_held
        lacking = amounts.clip(0.0) @ ~is_held / sizes
        outside = np.where(is_change, 0.0, (1 - inside) @ np.abs(here - start * is_held) / distance)
        misfit = np.where((undone > 0) & (left > TRACE_NOISE), lacking + outside, np.inf)
        if not np.isfinite(misfit.min()):
            break
        k = int(np.lexsort((-sizes, ~is_change, np.floor(misfit / STRAYING)))[0])
        strayed_at = len(regions) if misfit[k] > STRAYING else strayed_at
        rising = (amounts[k] > 0) & is_held
        share = min(float((here[rising] / amounts[k, rising]).min()), left[k])
        left[k] -= share
        here = (here - share * amounts[k]).clip(0.0)
        if (region := motions[k].region) is not None:
            here = np.where(inside[k] > 0, here, np.minimum(here, start))
            if regions[-1:] != [region]:
                regions.append(region)
                distances.append(distance)
                if _is_endless(regions, distances, strayed_at):
                    break
    return regions[::-1]


def _is_endless(regions: list[int], distances: list[float], strayed_at: int) -> bool:
    """Whether the trace is in a cycle that strays from the flow, comes no nearer, or has no turns left."""
    if (repeated := repetition(regions)) is None:
        return False
    first, period, length = repeated
    is_spiral = strayed_at < len(regions) - period and distances[-1] < SHRINKING * distances[-1 - period]
    return first + length == len(regions) and (length >= LONGEST_SPIRAL or not is_spiral)
