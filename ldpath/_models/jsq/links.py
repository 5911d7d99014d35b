"""The linear inequalities between a family's marks that follow from its peaks and pending questions.

A queue's level is its length over its weight. Shared arrivals lift a queue only while its level is the
lowest, so around a peak they lift none above the lowest level there. Only a queue's own stream can.
"""

from collections.abc import Iterator

from ..._engine.geometry import Vector
from ..._engine.plan import Link
from .families import Family, Peak, Pending
from .regions import Layout

_Row = list[tuple[int, int, float]]
"""A sum that is at most 0. Each term is a mark, a queue or a tally, and the coefficient of its level."""
_CANCELLED = 1e-13


def links_of(family: Family, layout: Layout, start: Vector) -> tuple[Link, ...]:
    """The family's spans play no part."""
    rows = [row for peak in family.peaks for row in _around(peak, family, layout)]
    rows += [row for pending in family.pending for row in _lead(pending, family, layout)]
    return tuple(dict.fromkeys(link for row in rows if (link := _link(row, layout, start)).terms))


def floor_at(family: Family, k: int, seen: tuple[int, ...] = ()) -> _Row:
    """A sum that the lowest level at mark k is no less than. It does not rest on the marks `seen`."""
    if (mark := family.marks[k]).tied:
        return [] if mark.empty else [(k, min(mark.tied), 1.0)]
    for queue, base, at in family.pending:
        if at == k and base not in seen and (floor := floor_at(family, base, (*seen, k))):
            return [*floor, (at, queue, 1.0), (base, queue, -1.0)]
    for end in (end for first, top, last in family.peaks if top == k for end in (first, last)):
        if end not in seen and (floor := floor_at(family, end, (*seen, k))):
            return floor
    return []


def _lead(pending: Pending, family: Family, layout: Layout) -> Iterator[_Row]:
    """In either case, the queue leads the lowest by no more at its mark than at the base."""
    queue, base, at = pending
    if queue not in family.marks[at].tied:
        floor = [*floor_at(family, base, (at,)), (at, queue, 1.0), (base, queue, -1.0)]
        yield from ([*floor, (at, i, -1.0)] for i in range(layout.count))


def _around(peak: Peak, family: Family, layout: Layout) -> Iterator[_Row]:
    (first, top, last), marks = peak, family.marks

    def less_gain(queue: int, since: int, until: int) -> _Row:
        spans = range(since, until) if layout.dedicated_rates[queue] else ()
        return [(k + 1, layout.gain(queue), -1.0) for k in spans]

    # Any mean of the levels at the peak is at least the lowest. These queues are likely to make it equal.
    lowest = sorted(marks[top].tied)[:1] or sorted(marks[last].tied)
    less_height = [(top, j, -float(layout.weights[j] / layout.weights[lowest].sum())) for j in lowest]
    floor = [(first, min(marks[first].tied), 1.0)] if marks[first].tied and not marks[first].empty else []
    for i in range(layout.count):
        if floor:
            yield [*floor, (top, i, -1.0)]
        joins = next((k for k in range(first, top) if i in marks[k].tied), top)
        for k in range(max(joins, first + 1), last + 1):
            if k != top and not marks[k].empties(i):
                yield [(k, i, 1.0), (top, i, -1.0), *less_gain(i, top if k > top else first, k)]
        if lowest and i not in marks[top].tied:
            less_lead = [] if joins < top else [(first, i, -1.0), *floor]
            yield [(top, i, 1.0), *less_height, *less_lead, *less_gain(i, first, top)]


def _link(row: _Row, layout: Layout, start: Vector) -> Link:
    """In lengths, and with the start's terms moved into the bound. Mark k ends stage k − 1."""
    total: dict[tuple[int, int], float] = {}
    fixed = []
    for k, i, share in row:
        coefficient = share / float(layout.weights[i % layout.count])
        if k:
            total[k - 1, i] = total.get((k - 1, i), 0.0) + coefficient
        else:
            fixed.append(-coefficient * float(start[i]))
    bound = sum(fixed) if abs(sum(fixed)) > _CANCELLED * sum(map(abs, fixed)) else 0.0
    return Link(tuple((*key, c) for key, c in sorted(total.items()) if abs(c) > _CANCELLED), bound)
