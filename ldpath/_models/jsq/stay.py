"""The path of a long stay: the queues rise, a customer joins one of them, and its service is slow.

Service is first come, first served, so later arrivals do not matter. So during the stay the path holds the
other queues still, lets the customer's queue count only those ahead of it, and runs a clock as one hidden
coordinate. `Stay.observed` then puts back what the queues really do meanwhile.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache
from operator import le

import numpy as np

from ..._geometry.goal import Goal
from ..._geometry.law import STEADY
from ..._geometry.path import PathSegment, Usage, usages
from ..._geometry.polyhedra import Polyhedron, Vector, at_least, equal_to
from ..._geometry.regions import Flow, Region, Stream, always, flow
from .fluid import drift_of, usual_filling
from .model import JSQ
from .regions import regions_of
from .system import stations

MEANWHILE = ": "
"""In a segment's name, between what the customer does and the region of the queues."""

_ON_FACE = 1e-9
"""Lengths within this share of the longest are equal: the solver's corners are no better."""


@dataclass(frozen=True, eq=False)
class StayRegion(Region):
    """A part of the stay at `queue`."""

    queue: int = field(kw_only=True)


class Stay:
    def __init__(self, model: JSQ) -> None:
        self.regions, self.stations = regions_of(model, hidden=1), stations(model)
        flows = self.regions.hamiltonians
        self.queues = sorted([*flows.dedicated, *self._worst_without_a_stream()])
        """Those at which a long stay may be likeliest."""
        self._clock = Stream("", self._clock_rate(), STEADY)
        self._made: dict[int, tuple[StayRegion, StayRegion]] = {}

    def _worst_without_a_stream(self) -> list[int]:
        """Those of which no other has as much weight and is served as slowly, together and by one server.

        Such queues first reach any level together, so the other has the larger backlog at the same cost.
        """
        flows, weights = self.regions.hamiltonians, self.regions.weights
        merits = {
            i: (-weights[i], self.stations[i].pooled_rate, self.stations[i].service_rate)
            for i in flows.joining
            if i not in flows.dedicated
        }
        worst: list[int] = []
        for i in sorted(merits, key=merits.__getitem__):
            if not any(all(map(le, merits[other], merits[i])) for other in worst):
                worst.append(i)
        return worst

    def _clock_rate(self) -> float:
        """Any would do, but the target sets the programs' units, so it should have the size of the path.

        That is the work of the slowest server, or in heavy traffic of them all. The load to the power K is
        about the chance that all K queues are busy.
        """
        flows = self.regions.hamiltonians
        capacity = float(flows.service_rates.sum())
        load = (flows.arrival_rate + float(flows.dedicated_rates.sum())) / capacity
        slowest = min(self.stations[queue].service_rate for queue in self.queues)
        return max(slowest, capacity * load**self.regions.count)

    def goal(self, wait: float) -> Goal:
        """The stay has lasted `wait`. Target number k is for a stay at `queues[k]`."""
        regions = self.regions
        lasted = Polyhedron(regions.dimension, [at_least({regions.count: 1.0}, wait * self._clock.rate)])
        return Goal(np.zeros(regions.dimension), (lasted,) * len(self.queues))

    def must_be_shortest(self, queue: int) -> frozenset[int]:
        """The queue, unless it has a stream of its own, which joins it in any state."""
        return frozenset() if queue in self.regions.hamiltonians.dedicated else frozenset([queue])

    def at(self, queue: int) -> tuple[StayRegion, StayRegion]:
        """The wait for a server, and then the customer's own service, for which just that one must stall."""
        if queue not in self._made:
            regions, number = self.regions, queue + 1
            service, tick = regions.hamiltonians.service[queue], flow(self._clock, {regions.count: 1})
            stall = Flow(replace(service.stream, rate=self.stations[queue].service_rate), (), stopped=True)
            joinable = regions.shape(self.must_be_shortest(queue), False)
            nobody_ahead = Polyhedron(regions.dimension, [equal_to({queue: 1.0})])
            self._made[queue] = (
                StayRegion(f"stay at queue {number}", joinable, (always(service, tick),), queue=queue),
                StayRegion(
                    f"own service at queue {number}", nobody_ahead, (always(stall, tick),), queue=queue
                ),
            )
        return self._made[queue]

    def observed(self, segments: Sequence[PathSegment]) -> list[PathSegment]:
        seen: list[PathSegment] = []
        for segment in segments:
            if isinstance(segment.region, StayRegion):
                seen += self._meanwhile(
                    segment, segment.region.queue, seen[-1].end if seen else segment.start
                )
            else:
                seen.append(segment)
        return seen

    def _meanwhile(self, segment: PathSegment, queue: int, start: Vector) -> Iterator[PathSegment]:
        """The fluid path from `start`, with the segment's slow service and all else as usual."""
        regions, slow = self.regions, slow_service(segment)
        service_rates = regions.hamiltonians.service_rates.copy()
        other_servers = service_rates[queue] - slow.usual_rate
        service_rates[queue] = other_servers + slow.rate
        lengths = start[: regions.count].clip(0)
        filling = usual_filling(regions, service_rates, _ON_FACE * float(lengths.max()))
        for motion, duration, levels in filling.run((lengths / regions.weights).tolist(), segment.duration):
            region, shares = drift_of(motion, regions, service_rates)
            used = [
                use._replace(rate=other_servers, usual_rate=other_servers)
                if use.flow.stream.name == slow.flow.stream.name
                else use
                for use in usages(region.hamiltonian, shares)
            ]
            end = np.append(regions.weights * levels, segment.end[-1])
            named = replace(region, name=segment.region.name + MEANWHILE + region.name)
            yield PathSegment(named, start, end, duration, segment.tilt, (*used, slow))
            start = end


stay_of = lru_cache(maxsize=4)(Stay)


def slow_service(segment: PathSegment) -> Usage:
    """What the service does along a segment of the stay."""
    return next(use for use in segment.usages if use.flow.stream.name)
