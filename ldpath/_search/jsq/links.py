"""The linear inequalities between a node's corners that follow from its peaks and deferrals.

A queue's level is its length over its weight. Shared arrivals lift a queue only while its level is the
lowest, so around a peak they lift none above the lowest level there. Only a queue's own stream can.
"""

from collections.abc import Iterator
from typing import NamedTuple

from ..._dual.family import Link
from ..._geometry.polyhedra import Vector
from ..._models.jsq.hamiltonians import Queues
from ..._models.jsq.regions import JSQRegions
from .nodes import NONE, JSQCorner, JSQNode, Peak
from .tolerances import CANCELLED

_EACH = -1
"""In a rule, the queue that it is applied to."""
LevelSum = list[tuple[int, int, float]]
"""Each term is a corner, a queue, and the coefficient of that queue's level there."""


class _LevelRule(NamedTuple):
    """For each of the `queues`, the sum is at most that queue's gain in the `stages`."""

    queues: Queues
    terms: LevelSum
    stages: range = range(0)


def links_of(node: JSQNode, regions: JSQRegions, start: Vector) -> tuple[Link, ...]:
    """The node's stages play no part."""
    rules = [rule for peak in node.peaks for rule in _around(peak, node.corners, regions)]
    rules += _leads(node, regions)
    links = (_link(rule, queue, regions, start) for rule in rules for queue in sorted(rule.queues))
    return tuple(dict.fromkeys(link for link in links if link.terms))


def floor_at(node: JSQNode, k: int, seen: tuple[int, ...] = ()) -> LevelSum:
    """A sum that the lowest level at corner k is no less than. It does not rest on the corners `seen`."""
    if (corner := node.corners[k]).tied:
        return [] if corner.empty else [(k, min(corner.tied), 1.0)]
    for queue, base, at in node.deferrals:
        if at == k and base not in seen and (floor := floor_at(node, base, (*seen, k))):
            return [*floor, (at, queue, 1.0), (base, queue, -1.0)]
    for end in (end for first, top, last in node.peaks if top == k for end in (first, last)):
        if end not in seen and (floor := floor_at(node, end, (*seen, k))):
            return floor
    return []


def _leads(node: JSQNode, regions: JSQRegions) -> Iterator[_LevelRule]:
    """However a deferral ends, its queue leads the lowest by no more at its corner than at the base."""
    for queue, base, at in node.deferrals:
        if queue not in node.corners[at].tied:
            floor = [*floor_at(node, base, (at,)), (at, queue, 1.0), (base, queue, -1.0)]
            yield _LevelRule(regions.queues, [*floor, (at, _EACH, -1.0)])


def _around(peak: Peak, corners: tuple[JSQCorner, ...], regions: JSQRegions) -> Iterator[_LevelRule]:
    first, top, last = peak
    begin = corners[first]

    # At the peak, every queue is at least as high as the lowest was at the beginning.
    floor = [(first, min(begin.tied), 1.0)] if begin.tied and not begin.empty else []
    if floor:
        yield _LevelRule(regions.queues, [*floor, (top, _EACH, -1.0)])

    # A queue is no higher than at the peak, after the peak and after it has been shortest.
    been_shortest = begin.tied if first < top else NONE
    for k in range(first + 1, last + 1):
        if k < top:
            been_shortest |= corners[k].tied
        if k != top:
            queues, since = (been_shortest, first) if k < top else (regions.queues, top)
            empty = corners[k].tied if corners[k].empty else NONE
            yield _LevelRule(queues - empty, [(k, _EACH, 1.0), (top, _EACH, -1.0)], range(since, k))

    # At the peak, a queue leads the lowest by no more than at the beginning, or 0 if it has been shortest.
    # Any mean of the levels there is at least the lowest, and these queues are likely to make it equal.
    if lowest := sorted(corners[top].tied)[:1] or sorted(corners[last].tied):
        weights = regions.weights[lowest].tolist()
        less_mean = [(top, j, -weight / sum(weights)) for j, weight in zip(lowest, weights, strict=True)]
        lead, others = [(top, _EACH, 1.0), *less_mean], regions.queues - corners[top].tied
        yield _LevelRule(others & been_shortest, lead, range(first, top))
        yield _LevelRule(others - been_shortest, [*lead, (first, _EACH, -1.0), *floor], range(first, top))


def _link(rule: _LevelRule, queue: int, regions: JSQRegions, start: Vector) -> Link:
    """In lengths, and with the start's terms moved into the bound. Corner k ends stage k − 1."""
    total: dict[tuple[int, int], float] = {}
    at_start = []
    for k, which, share in rule.terms:
        i = queue if which == _EACH else which
        coefficient = share / float(regions.weights[i])
        if k:
            total[k - 1, i] = total.get((k - 1, i), 0.0) + coefficient
        else:
            at_start.append(-coefficient * float(start[i]))
    for k in rule.stages if queue in regions.hamiltonians.dedicated else ():
        total[k, regions.hamiltonians.gain_tally(queue)] = -1 / float(regions.weights[queue])
    bound = sum(at_start) if abs(sum(at_start)) > CANCELLED * sum(map(abs, at_start)) else 0.0
    return Link(tuple((*key, c) for key, c in sorted(total.items()) if abs(c) > CANCELLED), bound)
