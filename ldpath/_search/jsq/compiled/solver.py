"""From a family's tables to its bound and its relaxed path."""

import math
from typing import NamedTuple

import numpy as np

from ...._geometry.polyhedra import Vector
from .certificate import certified
from .corners import corners_of, moves_of, rows_of
from .iteration import advance, residuals, start
from .jit import Integers, inner
from .newton import point_for, system_for
from .pieces import indexed

_ITERATIONS = 60
_COARSE, _FINE = 1e-6, 1e-9
"""The relative error of a program that clearly stays under the cutoff, and of one that may not."""


class Inputs(NamedTuple):
    """In scaled units. The arrays are contiguous, and nothing checks that."""

    options: Vector
    entries: Vector
    marks: Integers
    terms: Vector
    ends: Vector
    weights: Vector
    cutoff: float
    horizon: float
    longest: float
    may_stop: bool


Answer = tuple[float, bool, Vector, Vector]
"""The bound; whether the method converged; the corners above the covectors; each option's time and flow."""


@inner
def solve(inputs: Inputs) -> Answer:
    """It stops early if the bound reaches the cutoff."""
    options, entries, marks, terms, ends, weights, cutoff, horizon, longest, may_stop = inputs
    corners = corners_of(marks, ends, terms)
    moves, rows = moves_of(corners, marks, weights), rows_of(corners, terms)
    form = indexed(options, entries, moves.firsts)
    point = point_for(form, moves, rows, corners.size)
    misses, change = point_for(form, moves, rows, corners.size), point_for(form, moves, rows, corners.size)
    system, values = system_for(form, moves, point), np.zeros((4, len(options)))
    multipliers = point.slacks[len(point.slacks) - len(rows.bounds) :]
    start(form, point, horizon, may_stop)
    bound, solved = 0.0, False
    for _ in range(_ITERATIONS):
        objective, gap, infeasibility, stationarity = residuals(form, moves, rows, point, values, misses)
        if not math.isfinite(objective + gap + infeasibility + stationarity):
            break
        size = abs(objective) + 1e-3
        error = max(gap / size, infeasibility / size, stationarity / min(size, 1.0))
        is_coarse = objective + gap < cutoff * (1 - 1e-4)
        is_close = error <= (_COARSE if is_coarse else _FINE)
        if is_close or objective >= cutoff:
            found = certified(form, moves, rows, corners.size, point.z, multipliers, longest, may_stop)
            bound = max(bound, found)
            solved = is_close and objective - bound <= (1e-3 if is_coarse else 100 * _FINE) * size
            if solved or bound >= cutoff:
                break
        advance(form, moves, rows, point, values, misses, system, change)

    path, usage = np.zeros((2 * len(marks), len(weights))), np.zeros((2, len(options)))
    for k in range(len(marks)):
        for i in range(len(weights)):
            path[k, i] = weights[i] * (corners.constants[k, i] + point.unknowns[corners.unknowns[k, i]])
            path[len(marks) + k, i] = point.z[moves.tilts[k - 1] + i] if k else 0.0
    for o in range(len(options)):
        usage[0, o], usage[1, o] = point.times[o], point.times[o] * values[2, o]
    return bound, solved, path, usage
