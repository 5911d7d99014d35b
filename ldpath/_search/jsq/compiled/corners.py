"""The unknown levels of a family's marks, and the linear rows on them.

A mark has a *coordinate* for each queue's level, one for each queue's gain so far, and a clock. Each is a
constant plus an unknown. Tied queues share an unknown, so there are no equalities. The unknown with the
highest number is always 0.
"""

from typing import NamedTuple

import numpy as np

from ...._geometry.polyhedra import Vector
from ..links import EACH
from .jit import Indices, Integers, inner

MARK_COLUMNS = TIED, IS_EMPTY, GAINING, PRICES = range(4)
"""Sets of queues are bits. The last two columns are about the span that the mark ends."""
GAIN, CONSTANT = -2, -3
"""In the place of a term's queue: the gain of each queue so far, and the number 1."""
_CANCELLED = 1e-13


class Corners(NamedTuple):
    unknowns: Indices
    """By mark and coordinate."""
    constants: Vector
    size: int
    """The number of unknowns, without the one that is 0."""


class Rows(NamedTuple):
    """Row r, with the entries from `starts[r]` to before `starts[r + 1]`, is at most `bounds[r]`."""

    starts: Indices
    unknowns: Indices
    values: Vector
    bounds: Vector


class Moves(NamedTuple):
    """Each variable of a span prices scale × (one unknown − another) + constant. A stock's price has none."""

    firsts: Integers
    """The first variable of each span."""
    tilts: Integers
    """The first that is not a price."""
    plus: Indices
    minus: Indices
    scales: Vector
    constants: Vector


@inner
def _order(marks: int, terms: Vector) -> Indices:
    """The marks by least degree, so that the factor of Newton's matrix stays sparse."""
    joined = np.zeros((marks, marks), np.uint32)
    first = 0
    for n in range(len(terms)):
        first = n if terms[n, 0] else first
        for other in range(first, n):
            k, j = int(terms[n, 1]), int(terms[other, 1])
            joined[k, j] = joined[j, k] = 1
    for k in range(1, marks):
        joined[k, k - 1] = joined[k - 1, k] = joined[k, k] = 1
    order, done = np.zeros(marks - 1, np.uint32), np.zeros(marks, np.uint32)
    for n in range(marks - 1):
        least = marks
        for k in range(1, marks):
            degree = 0
            for j in range(1, marks):
                degree += joined[k, j] > done[j]
            if not done[k] and degree < least:
                least, order[n] = degree, k
        done[order[n]] = 1
        for k in range(marks):
            for j in range(marks if joined[order[n], k] else 0):
                joined[k, j] |= joined[order[n], j]
    return order


@inner
def corners_of(marks: Integers, ends: Vector, terms: Vector) -> Corners:
    """`ends` has the levels and the clock at the first mark and at the last, NaN where they are unknown."""
    queues, last, none = ends.shape[1] - 1, len(marks) - 1, 2**31
    unknowns, constants = (
        np.zeros((last + 1, 2 * queues + 1), np.uint32),
        np.zeros((last + 1, 2 * queues + 1)),
    )
    count = 0
    for k in _order(last + 1, terms):
        shared = none
        for c in range(2 * queues + 1):
            is_tied = c < queues and marks[k, TIED] >> c & 1
            known = ends[1, min(c, queues)] if k == last and (c < queues or c == 2 * queues) else np.nan
            if known == known:
                unknowns[k, c], constants[k, c] = none, known
            elif is_tied and (marks[k, IS_EMPTY] or shared != none):
                unknowns[k, c] = shared
            elif queues <= c < 2 * queues and not marks[k, GAINING] >> (c - queues) & 1:
                unknowns[k, c] = none + 1
            else:
                unknowns[k, c], shared = count, count if is_tied else shared
                count += 1
    for k in range(last + 1):
        for c in range(2 * queues + 1):
            if k == 0 or unknowns[k, c] == none:
                unknowns[k, c] = count
            elif unknowns[k, c] > none:
                unknowns[k, c] = unknowns[k - 1, c]
    for i in range(queues):
        constants[0, i] = ends[0, i]
    return Corners(unknowns, constants, count)


@inner
def rows_of(corners: Corners, terms: Vector) -> Rows:
    """Each term has a rule's queues if it is the rule's first, else 0; a mark; a queue; and a coefficient."""
    queues = corners.unknowns.shape[1] // 2
    most = queues * len(terms) + 1
    starts, unknowns = np.zeros(most, np.uint32), np.zeros(most, np.uint32)
    values, bounds = np.zeros(most), np.zeros(most)
    rows = end = kept = 0
    while end < len(terms):
        first, end = end, end + 1
        while end < len(terms) and not terms[end, 0]:
            end += 1
        for i in range(queues):
            if not int(terms[first, 0]) >> i & 1:
                continue
            start = filled = kept
            bound = size = 0.0
            for n in range(first, end):
                k, which, coefficient = int(terms[n, 1]), int(terms[n, 2]), terms[n, 3]
                c = i if which == EACH else queues + i if which == GAIN else max(which, 0)
                fixed = coefficient * (1.0 if which == CONSTANT else corners.constants[k, c])
                bound, size = bound - fixed, size + abs(fixed)
                if which != CONSTANT and corners.unknowns[k, c] != corners.size:
                    e = start
                    while e < filled and unknowns[e] != corners.unknowns[k, c]:
                        e += 1
                    unknowns[e] = corners.unknowns[k, c]
                    values[e] = coefficient + (values[e] if e < filled else 0.0)
                    filled = max(filled, e + 1)
            for e in range(start, filled):
                if abs(values[e]) > _CANCELLED:
                    unknowns[kept], values[kept] = unknowns[e], values[e]
                    kept += 1
            if kept > start:
                bounds[rows] = bound if abs(bound) > _CANCELLED * size else 0.0
                rows += 1
                starts[rows] = kept
    return Rows(starts, unknowns, values, bounds[:rows])


@inner
def moves_of(corners: Corners, marks: Integers, weights: Vector) -> Moves:
    unknowns, constants, count = corners
    queues, spans = len(weights), len(marks) - 1
    most = 0
    for k in range(spans):
        most += marks[k + 1, PRICES] + 2 * queues + 1
    firsts, tilts = np.zeros(spans + 1, np.int64), np.zeros(spans, np.int64)
    plus, minus = np.zeros(most, np.uint32), np.zeros(most, np.uint32)
    scales, fixed = np.zeros(most), np.zeros(most)
    n = 0
    for k in range(spans):
        for _ in range(marks[k + 1, PRICES]):
            plus[n] = minus[n] = count
            n += 1
        tilts[k] = n
        for c in range(2 * queues + 1):
            if not queues <= c < 2 * queues or marks[k + 1, GAINING] >> (c - queues) & 1:
                plus[n], minus[n] = unknowns[k + 1, c], unknowns[k, c]
                scales[n] = weights[c % queues] if c < 2 * queues else 1.0
                fixed[n] = scales[n] * (constants[k + 1, c] - constants[k, c])
                n += 1
        firsts[k + 1] = n
    return Moves(firsts, tilts, plus[:n], minus[:n], scales[:n], fixed[:n])
