"""Newton's equations for the dual program, reduced to the unknowns of the marks.

Each option, piece and row is an inequality, with a slack and a multiplier. Choices are eliminated first,
then pieces, then each span's own variables. What is left couples only marks that a span or a row joins.
"""

from typing import NamedTuple

import numpy as np

from ...._geometry.polyhedra import Vector
from .corners import Moves, Rows
from .factors import factorise, invert, solve
from .jit import Indices, inner
from .pieces import Pieces

_DAMPING = 1e-8


class Point(NamedTuple):
    """An iterate, or a change of one. The inequalities are the options, then the pieces, then the rows."""

    z: Vector
    maxima: Vector
    unknowns: Vector
    times: Vector
    """The multipliers of options and pieces. For a row, its slack."""
    slacks: Vector
    """For a row, its multiplier."""


class System(NamedTuple):
    gradients: Vector
    """Of its option, for each entry."""
    stiffness: Vector
    """Of each inequality."""
    shares: Vector
    """Each option's part of its choice's stiffness."""
    give: Vector
    """For each choice, the inverse of its stiffness."""
    spans: Vector
    span_pattern: Indices
    marks: Vector
    mark_pattern: Indices
    inverse: Vector
    scratch: Vector


@inner
def point_for(form: Pieces, moves: Moves, rows: Rows, unknowns: int) -> Point:
    count = len(form.rates) + len(form.pieces) - 1 + len(rows.bounds)
    z, maxima = np.zeros(len(moves.plus)), np.zeros(len(form.choices) - 1)
    return Point(z, maxima, np.zeros(unknowns + 1), np.zeros(count), np.zeros(count))


@inner
def system_for(form: Pieces, moves: Moves, point: Point) -> System:
    widest, variables, unknowns = 0, len(point.z), len(point.unknowns)
    for k in range(len(moves.tilts)):
        widest = max(widest, moves.firsts[k + 1] - moves.firsts[k])
    return System(
        np.zeros(len(form.places)),
        np.zeros(len(point.times)),
        np.zeros(len(form.rates)),
        np.zeros(len(point.maxima)),
        np.zeros((variables, widest)),
        np.zeros((variables, widest + 1), np.uint32),
        np.zeros((unknowns, unknowns)),
        np.zeros((unknowns, unknowns + 1), np.uint32),
        np.zeros((widest, widest)),
        np.zeros((2, max(widest, unknowns))),
    )


@inner
def _span_matrices(form: Pieces, moves: Moves, point: Point, values: Vector, system: System) -> None:
    spans, pieces, choices, options, owners, places, jumps, linear, _ = form
    gradients, stiffness, shares, give, matrix = system[:5]
    times, slacks, mean = point.times, point.slacks, system.scratch[0]
    for k in range(len(spans) - 1):
        first, size = np.uint32(moves.firsts[k]), np.uint32(moves.firsts[k + 1] - moves.firsts[k])
        for i in range(size):
            mean[i] = 0.0
            for j in range(size):
                matrix[first + i, j] = 0.0
            matrix[first + i, i] = _DAMPING
        for p in range(spans[k], spans[k + 1]):
            place = len(shares) + p
            softness = slacks[place] / times[place]
            for c in range(pieces[p], pieces[p + 1]):
                total = 0.0
                for o in range(choices[c], choices[c + 1]):
                    stiffness[o] = times[o] / slacks[o]
                    total += stiffness[o]
                give[c] = 1 / total
                softness += give[c]
                for o in range(choices[c], choices[c + 1]):
                    shares[o] = stiffness[o] * give[c]
                    for e in range(options[o], options[o + 1]):
                        gradients[e] = jumps[e] * values[2, o] + linear[e]
                        mean[np.uint32(places[e] - first)] += shares[o] * gradients[e]
                for o in range(choices[c], choices[c + 1]):
                    others, bend = 0.0, times[o] * values[3, o]
                    for other in range(choices[c], choices[c + 1]):
                        others += shares[other] * (other != o)
                    for e in range(options[o], options[o + 1]):
                        i, pull = places[e], stiffness[o] * gradients[e]
                        for f in range(e, options[o + 1]):
                            term = pull * others * gradients[f] + bend * jumps[e] * jumps[f]
                            matrix[i, np.uint32(places[f] - first)] += term
                        for f in range(options[o + 1], options[choices[c + 1]]):
                            term = pull * shares[owners[f]] * gradients[f] * (1 + (places[f] == i))
                            matrix[min(i, places[f]), np.uint32(max(i, places[f]) - first)] -= term
            stiffness[place] = 1 / (softness + _DAMPING)
            for i in range(size):
                if mean[i] != 0:
                    pull = stiffness[place] * mean[i]
                    for j in range(i, size):
                        matrix[first + i, j] += pull * mean[j]
                    mean[i] = 0.0


@inner
def prepare(form: Pieces, moves: Moves, rows: Rows, point: Point, values: Vector, system: System) -> None:
    """Factorise the equations at `point`."""
    _span_matrices(form, moves, point, values, system)
    firsts, tilts, plus, minus, scales, _ = moves
    matrix, inverse, count = system.marks, system.inverse, len(point.unknowns) - 1
    for i in range(count):
        for j in range(np.uint32(i), np.uint32(count)):
            matrix[i, j] = 0.0
    for k in range(len(tilts)):
        first, size = firsts[k], firsts[k + 1] - firsts[k]
        factorise(system.spans, first, size, system.span_pattern, system.scratch)
        invert(system.spans, first, size, tilts[k] - first, inverse)
        for a in range(tilts[k], firsts[k + 1]):
            for b in range(tilts[k], firsts[k + 1]):
                term = scales[a] * scales[b] * inverse[np.uint32(a - first), np.uint32(b - first)]
                matrix[plus[a], plus[b]] += term
                matrix[minus[a], minus[b]] += term
                matrix[min(plus[a], minus[b]), max(plus[a], minus[b])] -= term
    starts, unknowns, entries, bounds = rows
    for r in range(len(bounds)):
        place = len(point.times) - len(bounds) + r
        stiffness = system.stiffness[place] = 1 / (point.times[place] / point.slacks[place] + _DAMPING)
        for e in range(starts[r], starts[r + 1]):
            for f in range(starts[r], starts[r + 1]):
                matrix[unknowns[e], unknowns[f]] += stiffness * entries[e] * entries[f]
    factorise(matrix, 0, count, system.mark_pattern, system.scratch)


@inner
def _solve_spans(moves: Moves, system: System, x: Vector) -> None:
    firsts, factors, pattern = moves.firsts, system.spans, system.span_pattern
    for k in range(len(firsts) - 1):
        solve(factors, firsts[k], firsts[k + 1] - firsts[k], pattern, x)


@inner
def direction(
    form: Pieces, moves: Moves, rows: Rows, system: System, wanted: Point, change: Point, pulls: Vector
) -> None:
    """Solve for the `change` of all but the slacks, or for a row its multiplier.

    `wanted.times` is the wanted change in each inequality's value, if its multiplier stayed. `wanted.z` and
    `wanted.unknowns` are the Lagrangian's gradients. `pulls` is scratch.
    """
    _, pieces, choices, _, owners, places = form[:6]
    _, _, plus, minus, scales, _ = moves
    starts, unknowns, entries, bounds = rows
    gradients, stiffness, shares, give = system[:4]
    dz, dmaxima, dx, dtimes, dslacks = change
    aims, first_piece, first_row = wanted.times, len(shares), len(dtimes) - len(bounds)
    count = len(dx) - 1

    for p in range(len(pieces) - 1):
        aim = aims[first_piece + p]
        for c in range(pieces[p], pieces[p + 1]):
            mean = 0.0
            for o in range(choices[c], choices[c + 1]):
                mean += shares[o] * aims[o]
            dmaxima[c] = mean
            aim += mean
        for c in range(pieces[p], pieces[p + 1]):
            for o in range(choices[c], choices[c + 1]):
                dtimes[o] = (
                    stiffness[o] * (aims[o] - dmaxima[c]) + shares[o] * aim * stiffness[first_piece + p]
                )
    for n in range(len(dz)):
        dz[n] = wanted.z[n]
    for e in range(len(places)):
        dz[places[e]] += gradients[e] * dtimes[owners[e]]
    for n in range(len(dz)):
        pulls[n] = dz[n]
    _solve_spans(moves, system, pulls)

    for j in range(count):
        dx[j] = -wanted.unknowns[j]
    for n in range(len(dz)):
        dx[plus[n]] -= scales[n] * pulls[n]
        dx[minus[n]] += scales[n] * pulls[n]
    for r in range(len(bounds)):
        for e in range(starts[r], starts[r + 1]):
            dx[unknowns[e]] += entries[e] * stiffness[first_row + r] * aims[first_row + r]
    solve(system.marks, 0, count, system.mark_pattern, dx)
    dx[count] = 0.0

    for r in range(len(bounds)):
        moved = 0.0
        for e in range(starts[r], starts[r + 1]):
            moved += entries[e] * dx[unknowns[e]]
        dslacks[first_row + r] = stiffness[first_row + r] * (moved - aims[first_row + r])
    for n in range(len(dz)):
        dz[n] += scales[n] * (dx[plus[n]] - dx[minus[n]])
    _solve_spans(moves, system, dz)
    for o in range(len(shares)):
        dtimes[o] = -aims[o]
    for e in range(len(places)):
        dtimes[owners[e]] += gradients[e] * dz[places[e]]
    for p in range(len(pieces) - 1):
        excess = -aims[first_piece + p]
        for c in range(pieces[p], pieces[p + 1]):
            mean = 0.0
            for o in range(choices[c], choices[c + 1]):
                mean += shares[o] * dtimes[o]
            dmaxima[c] = mean
            excess += mean
        longer = dtimes[first_piece + p] = stiffness[first_piece + p] * excess
        for c in range(pieces[p], pieces[p + 1]):
            for o in range(choices[c], choices[c + 1]):
                dtimes[o] = stiffness[o] * (dtimes[o] - dmaxima[c]) + shares[o] * longer
            dmaxima[c] -= give[c] * longer
