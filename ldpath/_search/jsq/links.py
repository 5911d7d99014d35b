"""The linear inequalities between a family's marks that follow from its peaks and pending questions.

A queue's level is its length over its weight. Shared arrivals lift a queue only while its level is the
lowest, so around a peak they lift none above the lowest level there. Only a queue's own stream can.
"""

from collections.abc import Iterator
from typing import NamedTuple

from ..._dual.family import Link
from ..._geometry.polyhedra import Vector
from ..._models.jsq.regions import Layout, Queues
from .families import NONE, JSQNode, Mark, Peak

EACH = -1
"""In a rule, the queue that it is applied to."""
Sum = list[tuple[int, int, float]]
"""Each term is a mark, a queue, and the coefficient of that queue's level there."""
_CANCELLED = 1e-13


class Rule(NamedTuple):
    """For each of the `queues`, the sum is at most that queue's gain in the `spans`."""

    queues: Queues
    terms: Sum
    spans: range = range(0)


def links_of(family: JSQNode, layout: Layout, start: Vector) -> tuple[Link, ...]:
    """The family's spans play no part."""
    rules = [rule for peak in family.peaks for rule in around(peak, family.marks, layout)]
    rules += leads(family, layout)
    links = (_link(rule, queue, layout, start) for rule in rules for queue in sorted(rule.queues))
    return tuple(dict.fromkeys(link for link in links if link.terms))


def floor_at(family: JSQNode, k: int, seen: tuple[int, ...] = ()) -> Sum:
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


def leads(family: JSQNode, layout: Layout) -> Iterator[Rule]:
    """However a pending question ends, its queue leads the lowest by no more at its mark than at the base."""
    for queue, base, at in family.pending:
        if queue not in family.marks[at].tied:
            floor = [*floor_at(family, base, (at,)), (at, queue, 1.0), (base, queue, -1.0)]
            yield Rule(layout.all, [*floor, (at, EACH, -1.0)])


def around(peak: Peak, marks: tuple[Mark, ...], layout: Layout) -> Iterator[Rule]:
    """No mark after the peak's last is read."""
    first, top, last = peak
    floor = [(first, min(marks[first].tied), 1.0)] if marks[first].tied and not marks[first].empty else []
    if floor:
        yield Rule(layout.all, [*floor, (top, EACH, -1.0)])
    joined = marks[first].tied if first < top else NONE
    for k in range(first + 1, last + 1):
        if k < top:
            joined |= marks[k].tied
        if k != top:
            queues, since = (joined, first) if k < top else (layout.all, top)
            empty = marks[k].tied if marks[k].empty else NONE
            yield Rule(queues - empty, [(k, EACH, 1.0), (top, EACH, -1.0)], range(since, k))
    # Any mean of the levels at the peak is at least the lowest. These queues are likely to make it equal.
    if lowest := sorted(marks[top].tied)[:1] or sorted(marks[last].tied):
        weights = layout.weights[lowest].tolist()
        lead = [
            (top, EACH, 1.0),
            *((top, j, -w / sum(weights)) for j, w in zip(lowest, weights, strict=True)),
        ]
        others = layout.all - marks[top].tied
        yield Rule(others & joined, lead, range(first, top))
        yield Rule(others - joined, [*lead, (first, EACH, -1.0), *floor], range(first, top))


def _link(rule: Rule, queue: int, layout: Layout, start: Vector) -> Link:
    """In lengths, and with the start's terms moved into the bound. Mark k ends stage k − 1."""
    gains = [(k + 1, layout.gain(queue), -1.0) for k in rule.spans if layout.dedicated_rates[queue]]
    total: dict[tuple[int, int], float] = {}
    fixed = []
    for k, which, share in (*rule.terms, *gains):
        i = queue if which == EACH else which
        coefficient = share / float(layout.weights[i % layout.count])
        if k:
            total[k - 1, i] = total.get((k - 1, i), 0.0) + coefficient
        else:
            fixed.append(-coefficient * float(start[i]))
    bound = sum(fixed) if abs(sum(fixed)) > _CANCELLED * sum(map(abs, fixed)) else 0.0
    return Link(tuple((*key, c) for key, c in sorted(total.items()) if abs(c) > _CANCELLED), bound)
