"""Open Jackson networks.

Queue i has Poisson arrivals at rate λ_i and c_i servers of rate μ_i, after which a customer goes to queue j
with probability p_ij, or leaves. A region is a set of empty queues, and its moves give it the Hamiltonian

    H(θ) = Σ λ_i(exp(θ_i) − 1) + Σ s_i,    s_i = c_i μ_i(exp(−θ_i)(Σ_j p_ij exp(θ_j) + 1 − Σ_j p_ij) − 1),

with the larger of s_i and 0 where queue i is empty: its servers may idle for any share of the time. These are
the true local costs (Puhalskii, "The action functional for the Jackson network", 2007). They are those of one
server of rate c_i μ_i: near an empty queue, the potential that makes s_i vanish does so however many are
busy.
"""

import math
from collections.abc import Iterator, Sequence
from typing import Annotated, ClassVar

import networkx as nx
import numpy as np
from pydantic import Field

from .._base.errors import ProblemError
from .._base.spec import Listed, NonNegatives, Positives, Probabilities, require_length
from .._geometry.path import PathSegment
from .._system.states import EVERYWHERE, compare
from .._system.system import MarkovSystem, Move
from .event import Event
from .kind import kind_of
from .markov import MarkovKind
from .model import Model
from .network_limits import lingering_note, require_few_queues
from .servers import Servers, busy_rate, servers_at_each

_ROUNDING = 1e-12
"""Shares and loads that are this close to 1 count as 1."""

_OUTSIDE = -1
"""Where a customer goes on leaving, in place of a queue."""


class Jackson(Model):
    """Queues with Poisson arrivals and exponential servers, between which customers move at random.

    In an event's `reach`, `avoid` and `start_counts`, the queues are called `q1`, `q2` and so on.

    Args:
        arrival_rates: For each queue, the rate at which customers enter it from outside.
        service_rates: For each queue, the rate of one of its servers.
        routing: Row i holds the chances of going from queue i to each queue. What it lacks of 1 leaves.
        servers: How many servers each queue has, as one number or a list. By default 1.

    Example:
        >>> tandem = ld.Jackson(arrival_rates=[1, 0], service_rates=[2, 4], routing=[[0, 1], [0, 0]])
        >>> round(ld.solve(ld.Problem(tandem, ld.Event(total=1))).exponent, 5)  # log 2
        0.69315
    """

    kind: ClassVar[str] = "jackson"

    arrival_rates: NonNegatives = Field(
        description="the rate at which customers enter each queue from outside"
    )
    service_rates: Annotated[Positives, Field(min_length=1)] = Field(description="each server's rate")
    routing: Annotated[tuple[Probabilities, ...], Listed] = Field(
        description="row i: the chance of going from queue i to each queue; what a row lacks of 1 leaves"
    )
    servers: Servers | None = Field(None, description="the servers at each queue; default 1")

    def _check(self) -> None:
        count = len(self.service_rates)
        require_few_queues("service_rates", self.service_rates)
        require_length("arrival_rates", self.arrival_rates, count)
        require_length("routing", self.routing, count)
        require_length("servers", servers_at_each(self.servers, count), count)
        for i, row in enumerate(self.routing, 1):
            require_length(f"routing.{i}", row, count)
            if math.fsum(row) > 1 + _ROUNDING:
                reason = f"adds up to {math.fsum(row):.12g}; a row's chances may add up to 1 at most"
                raise ProblemError(reason, f"routing.{i}", row)
        if not any(self.arrival_rates):
            reason = "leaves the network with no arrivals; make one of them positive"
            raise ProblemError(reason, "arrival_rates", self.arrival_rates)
        passes = nx.DiGraph((i, j) for i in range(count) for j, _ in _destinations(self.routing[i]))
        passes.add_node(_OUTSIDE)
        if trapped := sorted(set(range(count)) - nx.ancestors(passes, _OUTSIDE)):
            reason = f"lets no customer of {_listed(trapped)} ever leave; make a row add up to less than 1"
            raise ProblemError(reason, "routing", self.routing)


@kind_of.register(Jackson)
class JacksonKind(MarkovKind[Jackson]):
    def coordinates(self) -> tuple[str, ...]:
        return tuple(f"queue {i + 1}" for i in range(len(self.model.service_rates)))

    def servers(self) -> tuple[int, ...]:
        return servers_at_each(self.model.servers, len(self.model.service_rates))

    def system(self, event: Event) -> MarkovSystem:
        return MarkovSystem(
            self.coordinates(), tuple(move for move in self.moves(pooled=False) if any(move.jump))
        )

    def region_system(self, event: Event) -> MarkovSystem:
        """Results also report the services after which a customer joins the same queue again."""
        return MarkovSystem(self.coordinates(), tuple(self.moves(pooled=self.has_exact_costs(event))))

    def moves(self, *, pooled: bool) -> Iterator[Move]:
        """The arrivals, and each queue's service thinned by where its customers go.

        If they are `pooled`, a queue's servers are one, as fast as all of them.
        """
        queues = range(len(self.model.service_rates))
        for i, rate in enumerate(self.model.arrival_rates):
            if rate:
                jump = tuple(int(k == i) for k in queues)
                yield Move(
                    f"arrivals {i + 1}", rate, jump, key=f"model.arrival_rates.{i + 1}", parameter=rate
                )
        for i, rate, servers in zip(queues, self.model.service_rates, self.servers(), strict=True):
            destinations = _destinations(self.model.routing[i])
            for j, chance in destinations:
                label = f"{i + 1} to {'exit' if j == _OUTSIDE else j + 1}"
                yield Move(
                    f"service {i + 1}",
                    servers * rate * chance if pooled else busy_rate(i, rate * chance, servers),
                    tuple((k == j) - (k == i) for k in queues),
                    EVERYWHERE.where(compare({i: 1}, ">=", offset=1)) if j == i else EVERYWHERE,
                    key=f"model.service_rates.{i + 1}",
                    parameter=rate,
                    label=label if len(destinations) > 1 else "",
                    offered=True,
                )

    def region_name(self, empty: list[int]) -> str:
        if len(empty) == len(self.model.service_rates):
            return "empty"
        return f"{_listed(empty)} empty" if empty else "all busy"

    def has_exact_costs(self, event: Event) -> bool:
        """A set to avoid may keep a queue from the few customers at which it would stay."""
        return event.avoid is None

    def instability(self) -> str | None:
        routing = np.array(self.model.routing)
        throughputs = np.linalg.solve(np.eye(len(routing)) - routing.T, self.model.arrival_rates)
        capacities = np.multiply(self.servers(), self.model.service_rates)
        for i, (throughput, capacity) in enumerate(zip(throughputs, capacities, strict=True), 1):
            if throughput >= capacity * (1 - _ROUNDING):
                return (
                    f"by the traffic equations queue {i} receives customers at rate {throughput:g}, "
                    f"and can serve them at rate {capacity:g}; serve it faster"
                )
        return None

    def notes(self, event: Event, segments: Sequence[PathSegment]) -> list[str]:
        """An unstable network misses a point or a total for good, but has for ever to fill a stable queue."""
        if (event.buffer is None and event.reach is None) or not self.instability():
            return []
        return lingering_note("is unstable", event, segments)


def _destinations(row: Sequence[float]) -> list[tuple[int, float]]:
    """Where a customer may go by a row of the routing, and with what chance."""
    leaving = 1 - math.fsum(row)
    return [(j, chance) for j, chance in enumerate(row) if chance] + [(_OUTSIDE, leaving)] * (
        leaving > _ROUNDING
    )


def _listed(queues: list[int]) -> str:
    return ("queue " if len(queues) == 1 else "queues ") + ", ".join(str(i + 1) for i in queues)
