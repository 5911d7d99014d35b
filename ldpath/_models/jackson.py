"""Open Jackson networks.

Queue i has Poisson arrivals at rate λ_i and one server of rate μ_i, after which a customer goes to queue j
with probability p_ij, or leaves. A region is a set of empty queues, and

    H(θ) = Σ λ_i(exp(θ_i) − 1) + Σ s_i,    s_i = μ_i(exp(−θ_i)(Σ_j p_ij exp(θ_j) + 1 − Σ_j p_ij) − 1),

with the larger of s_i and 0 where queue i is empty: its server may idle for any share of the time.
"""

import math
from collections.abc import Iterator, Sequence
from functools import cache
from itertools import combinations
from typing import Annotated, ClassVar

import networkx as nx
import numpy as np
from pydantic import Field

from .._base.errors import ProblemError
from .._base.spec import Listed, NonNegatives, Positives, Probabilities, require_length
from .._geometry.path import PathSegment
from .._geometry.polyhedra import Polyhedron, Vector, at_least, equal_to
from .._geometry.regions import Flow, Parameter, Region, Stream, always, flow
from .._system.system import MarkovSystem, Move
from .event import Event
from .kind import LATTICE_KEYS, Kind, kind_of
from .model import Model
from .network_limits import lingering_note, require_few_queues

_ROUNDING = 1e-12
"""Shares and loads that are this close to 1 count as 1."""


class Jackson(Model):
    """Single-server queues with Poisson arrivals, between which customers move at random until they leave."""

    kind: ClassVar[str] = "jackson"

    arrival_rates: NonNegatives = Field(
        description="the rate at which customers enter each queue from outside"
    )
    service_rates: Annotated[Positives, Field(min_length=1)] = Field(description="each server's rate")
    routing: Annotated[tuple[Probabilities, ...], Listed] = Field(
        description="row i: the chance of going from queue i to each queue; what a row lacks of 1 leaves"
    )

    def _check(self) -> None:
        count = len(self.service_rates)
        require_few_queues("service_rates", self.service_rates)
        require_length("arrival_rates", self.arrival_rates, count)
        require_length("routing", self.routing, count)
        for i, row in enumerate(self.routing, 1):
            require_length(f"routing.{i}", row, count)
            if math.fsum(row) > 1 + _ROUNDING:
                reason = f"adds up to {math.fsum(row):.12g}; a row's chances may add up to 1 at most"
                raise ProblemError(reason, f"routing.{i}", row)
        if not any(self.arrival_rates):
            reason = "leaves the network with no arrivals; make one of them positive"
            raise ProblemError(reason, "arrival_rates", self.arrival_rates)
        routes = nx.DiGraph((i, j) for i in range(count) for j, _ in JacksonKind(self).routes(i))
        routes.add_node(_OUTSIDE)
        if trapped := sorted(set(range(count)) - nx.ancestors(routes, _OUTSIDE)):
            reason = f"lets no customer of {_listed(trapped)} ever leave; make a row add up to less than 1"
            raise ProblemError(reason, "routing", self.routing)


@kind_of.register(Jackson)
class JacksonKind(Kind[Jackson]):
    event_keys = LATTICE_KEYS

    def coordinates(self) -> tuple[str, ...]:
        return tuple(f"queue {i + 1}" for i in range(len(self.model.service_rates)))

    def regions(self, event: Event) -> list[Region]:
        count = len(self.model.service_rates)
        arrivals = self.arrivals()
        busy = [self.service(i) for i in range(count)]
        idle = [(flow(self.server(i, 1.0), {}),) for i in range(count)]
        regions = []
        for empty, name, shape, inside in _faces(count):
            certain = always(*arrivals, *(one for i in range(count) if i not in empty for one in busy[i]))
            regions.append(Region(name, shape, (certain, *((busy[i], idle[i]) for i in empty)), inside))
        return regions

    def system(self, event: Event) -> MarkovSystem:
        queues = range(len(self.model.service_rates))
        flows = [*self.arrivals(), *(one for i in queues for one in self.service(i))]
        moves = (
            Move(one.stream.name, one.stream.rate, tuple(int(dict(one.jump).get(i, 0)) for i in queues))
            for one in flows
            if one.jump
        )
        return MarkovSystem(self.coordinates(), tuple(moves))

    def instability(self) -> str | None:
        routing = np.array(self.model.routing)
        throughputs = np.linalg.solve(np.eye(len(routing)) - routing.T, self.model.arrival_rates)
        for i, (throughput, rate) in enumerate(zip(throughputs, self.model.service_rates, strict=True), 1):
            if throughput >= rate * (1 - _ROUNDING):
                return (
                    f"by the traffic equations queue {i} receives customers at rate {throughput:g}, "
                    f"and its service rate is {rate:g}; serve it faster"
                )
        return None

    def notes(self, event: Event, segments: Sequence[PathSegment]) -> list[str]:
        if event.buffer is None or not self.instability():
            return []
        return lingering_note("is unstable", event, segments)

    def routes(self, i: int) -> Iterator[tuple[int, float]]:
        """Where a customer may go from queue i, and with what chance."""
        yield from ((j, chance) for j, chance in enumerate(self.model.routing[i]) if chance)
        if (leaving := 1 - math.fsum(self.model.routing[i])) > _ROUNDING:
            yield _OUTSIDE, leaving

    def arrivals(self) -> list[Flow]:
        flows = []
        for i, rate in enumerate(self.model.arrival_rates):
            if rate:
                parameter = Parameter(f"model.arrival_rates.{i + 1}", rate)
                flows.append(flow(Stream(f"arrivals {i + 1}", rate, parameters=(parameter,)), {i: 1}))
        return flows

    def server(self, i: int, share: float) -> Stream:
        rate = self.model.service_rates[i]
        parameter = Parameter(f"model.service_rates.{i + 1}", rate)
        return Stream(f"service {i + 1}", rate * share, parameters=(parameter,))

    def service(self, i: int) -> tuple[Flow, ...]:
        """Server i's stream, thinned by where its customers go."""
        routes = list(self.routes(i))
        flows = []
        for j, chance in routes:
            jump = {i: -1} if j == _OUTSIDE else {} if j == i else {i: -1, j: 1}
            label = f"{i + 1} to {'exit' if j == _OUTSIDE else j + 1}" if len(routes) > 1 else ""
            flows.append(flow(self.server(i, chance), jump, label))
        return tuple(flows)


_OUTSIDE = -1


@cache
def _faces(count: int) -> list[tuple[tuple[int, ...], str, Polyhedron, Vector]]:
    """The faces of the orthant: the empty queues, a name, the shape and a point inside."""
    faces = []
    for size in range(count + 1):
        for empty in combinations(range(count), size):
            name = "all busy" if not size else "empty" if size == count else f"{_listed(list(empty))} empty"
            rows = [(equal_to if i in empty else at_least)({i: 1.0}) for i in range(count)]
            inside = np.array([float(i not in empty) for i in range(count)])
            faces.append((empty, name, Polyhedron(count, rows), inside))
    return faces


def _listed(queues: list[int]) -> str:
    return ("queue " if len(queues) == 1 else "queues ") + ", ".join(str(i + 1) for i in queues)
