"""The paths to a loss in finite buffers. A buffer's level is its capacity over its weight.

A queue with no stream of its own rises only while it is shortest, or while all the lower ones are full. So

- with no dedicated streams, the queues fill in the order of their buffers' levels, until all are full;
- with some, the first loss is at a queue that has one, and no buffer binds before, unless a queue without one
  has a lower buffer than all of those.
"""

from fractions import Fraction
from itertools import groupby

from ..._geometry.polyhedra import Polyhedron, at_least, at_most, equal_to
from ..._geometry.regions import Region, always, either, flow
from ..._system.rounding import meant
from .model import JSQ
from .regions import in_words, regions_of
from .system import jsq_system, stations


def buffers_bind(model: JSQ, capacities: tuple[float, ...]) -> bool:
    """Whether a queue with no stream of its own can be full before any that has one, if any has."""
    with_stream = {i for i, station in enumerate(stations(model)) if station.dedicated_rate}
    levels = _buffer_levels(model, capacities)
    return bool(model.arrival_rate and with_stream) and min(levels) < min(levels[i] for i in with_stream)


def filling_order(model: JSQ, capacities: tuple[float, ...]) -> list[Region]:
    """With no dedicated streams: the diagonal, the faces with ever more full queues, and their end.

    A full queue is lower than those that rise, so it takes an arrival whenever it has room.
    """
    regions, levels = regions_of(model), _buffer_levels(model, capacities)
    flows, weights = regions.hamiltonians, jsq_system(model).weights
    anywhere = flows.of_region(regions.queues, frozenset())
    order = sorted(regions.queues, key=levels.__getitem__)
    name, floor, full, found = regions.region(regions.queues, False).name, 0.0, 0, []
    for level, next_full in groupby(order, levels.__getitem__):
        first, *others = order[full:]
        rows = [equal_to({i: 1.0}, capacities[i]) for i in order[:full]]
        rows += [equal_to({i: weights[first], first: -weights[i]}) for i in others]
        rows += [at_least({first: 1.0}, floor * weights[first]), at_most({first: 1.0}, capacities[first])]
        found.append(Region(name, Polyhedron(regions.count, rows), anywhere))
        full += len(list(next_full))
        name, floor = f"{in_words(frozenset(order[:full]))} full", float(level)
    turned_away = flow(flows.joining[0].stream, {})
    overflowing = (either(*flows.joining.values(), turned_away), always(*flows.service.values()))
    return [*found, Region("full", Polyhedron.point(capacities), overflowing)]


def _buffer_levels(model: JSQ, capacities: tuple[float, ...]) -> list[Fraction]:
    weights = jsq_system(model).weights
    return [meant(capacity) / meant(weight) for capacity, weight in zip(capacities, weights, strict=True)]
