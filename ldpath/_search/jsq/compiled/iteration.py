"""Mehrotra's predictor and corrector, as in the engine's own step, for a family's dual program."""

import numpy as np

from ...._geometry.polyhedra import Vector
from .corners import Moves, Rows
from .jit import inner
from .newton import Point, System, direction, prepare
from .pieces import Pieces, evaluate

_START = 0.3
_TO_BOUNDARY = 0.995


@inner
def start(form: Pieces, point: Point, horizon: float, may_stop: bool) -> None:
    """The options of a choice share their piece's time, and every step keeps that so."""
    times, slacks = point.times, point.slacks
    for n in range(len(times)):
        times[n], slacks[n] = _START, _START
    for p in range(len(form.pieces) - 1):
        for c in range(form.pieces[p], form.pieces[p + 1]):
            count = form.choices[c + 1] - form.choices[c]
            for o in range(form.choices[c], form.choices[c + 1]):
                times[o], slacks[o] = _START / count, _START * count
    if may_stop:
        times[-1], slacks[-1] = horizon, _START * _START / horizon


@inner
def residuals(
    form: Pieces, moves: Moves, rows: Rows, point: Point, values: Vector, misses: Point
) -> tuple[float, float, float, float]:
    """Returns the objective, the gap, the infeasibility and the error in stationarity.

    `misses` gets the Lagrangian's gradients, and in its `slacks` the value of each inequality.
    """
    _, pieces, choices, options, owners, places, jumps, linear, _ = form
    z, maxima, x, times, slacks = point
    starts, unknowns, entries, bounds = rows
    evaluate(form, z, values)
    objective = gap = infeasibility = stationarity = 0.0
    for j in range(len(x)):
        misses.unknowns[j] = 0.0
    for n in range(len(z)):
        misses.z[n] = moves.scales[n] * (x[moves.plus[n]] - x[moves.minus[n]]) + moves.constants[n]
        misses.unknowns[moves.plus[n]] += moves.scales[n] * z[n]
        misses.unknowns[moves.minus[n]] -= moves.scales[n] * z[n]
        objective += moves.constants[n] * z[n]
    for e in range(len(places)):
        misses.z[places[e]] -= times[owners[e]] * (jumps[e] * values[2, owners[e]] + linear[e])
    for p in range(len(pieces) - 1):
        total = 0.0
        for c in range(pieces[p], pieces[p + 1]):
            total += maxima[c]
            for o in range(choices[c], choices[c + 1]):
                misses.slacks[o] = values[1, o] - maxima[c]
        misses.slacks[len(options) - 1 + p] = total
    first_row = len(times) - len(bounds)
    for n in range(first_row):
        slacks[n] = max(slacks[n], -misses.slacks[n])
        infeasibility = max(infeasibility, misses.slacks[n])
    for r in range(len(bounds)):
        excess = -bounds[r]
        for e in range(starts[r], starts[r + 1]):
            excess += entries[e] * x[unknowns[e]]
            misses.unknowns[unknowns[e]] += entries[e] * slacks[first_row + r]
        misses.slacks[first_row + r] = excess
        objective -= bounds[r] * slacks[first_row + r]
        stationarity = max(stationarity, excess)
    for n in range(len(times)):
        gap += times[n] * slacks[n]
    for j in range(len(x) - 1):
        infeasibility = max(infeasibility, abs(misses.unknowns[j]))
    for n in range(len(z)):
        stationarity = max(stationarity, abs(misses.z[n]))
    return objective, gap, infeasibility, stationarity


@inner
def advance(
    form: Pieces,
    moves: Moves,
    rows: Rows,
    point: Point,
    values: Vector,
    misses: Point,
    system: System,
    change: Point,
) -> None:
    """One step from the point whose `residuals` were found last."""
    prepare(form, moves, rows, point, values, system)
    times, slacks, dtimes, dslacks = point.times, point.slacks, change.times, change.slacks
    count, first_row = len(times), len(times) - len(rows.bounds)
    targets, bends, pulls = np.zeros(count), np.zeros(count), np.zeros(len(point.z))
    for n in range(count):
        targets[n] = times[n] * slacks[n]
    for corrects in range(2):
        for n in range(first_row):
            misses.times[n] = targets[n] / times[n] - misses.slacks[n] - slacks[n] - bends[n]
        for n in range(first_row, count):
            misses.times[n] = targets[n] / slacks[n] - misses.slacks[n] - times[n]
        direction(form, moves, rows, system, misses, change, pulls)
        for n in range(first_row):
            dslacks[n] = -(targets[n] + slacks[n] * dtimes[n]) / times[n]
        for n in range(first_row, count):
            dtimes[n] = -(targets[n] + times[n] * dslacks[n]) / slacks[n]
        strain = 1.0
        for n in range(count):
            closing = max(-dslacks[n] / slacks[n], -dtimes[n] / times[n])
            strain = max(strain, closing / _TO_BOUNDARY if corrects else closing)
        for o in range(len(form.rates)):
            moved = 0.0
            for e in range(form.options[o], form.options[o + 1]):
                moved += form.jumps[e] * change.z[form.places[e]]
            # Beyond this, the quadratic model of an exponential is worthless.
            strain = max(strain, abs(moved) / (2 + abs(values[0, o]) * (moved * values[0, o] < 0)))
            bends[o] = values[3, o] * moved * moved / 2
        length = 1 / strain
        if not corrects:
            gap = left = 0.0
            for n in range(count):
                gap += targets[n]
                left += (times[n] + length * dtimes[n]) * (slacks[n] + length * dslacks[n])
            centre = max((left / gap) * (left / gap) * (left / gap), 1e-4) * gap / count
            for n in range(count):
                targets[n] += length * dslacks[n] * dtimes[n] - centre
                bends[n] *= length
    for part in range(len(point)):
        here, step = point[part], change[part]
        for n in range(len(here)):
            here[n] += length * step[n]
