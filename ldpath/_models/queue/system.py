"""Buffers that sources fill and drain: what the single queue and polling both come down to.

In each slot every source gives an amount. A Markov source gives the value of its present phase, and then
takes one step; at first the phases have their stationary laws. Each backlog then follows `after_slot`.
A queue whose sources are all fluid or constant has no slots: it follows the same recursion over
each stretch of time in which no source jumps, which is exact for constant rates.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ..._sources import Constant, MarkovFluid, Source
from ..._sources.superposition import Superposition, exceeds
from ..._system.event import RareEvent
from ..._system.system import System


def after_slot(work: Any, service: Any) -> Any:
    """Lindley's recursion. `work` is the backlog with the slot's arrivals; numbers or arrays will do."""
    return np.maximum(work - service, 0)


def service_in_polling(offered: Any, capacity: Any, others_work: Any) -> Any:
    """What a polled queue may use: its own share, or all that the other leaves (Feng's (28) and (29))."""
    return np.maximum(offered, capacity - others_work)


@dataclass(frozen=True)
class SourceSystem(System):
    """One buffer, or two that share a capacity. All the sources are independent of each other."""

    arrivals: tuple[tuple[Source, ...], ...]
    """For each queue, the sources whose amounts add up to its arrivals."""
    service: tuple[Source, ...]
    """The sources whose amounts add up to the service offered to queue 1."""
    capacity: float | None = None
    """With two queues, the service of a slot. What is not offered to queue 1 is offered to queue 2."""

    @property
    def groups(self) -> tuple[tuple[Source, ...], ...]:
        """The arrivals of each queue, and last the service."""
        return (*self.arrivals, self.service)

    @property
    def sources(self) -> tuple[Source, ...]:
        return tuple(source for group in self.groups for source in group)

    @property
    def has_fluid(self) -> bool:
        return any(isinstance(source, MarkovFluid) for source in self.sources)

    @property
    def is_fluid(self) -> bool:
        """Whether time is continuous. Polling never is, since its servers move once a slot."""
        flows = all(isinstance(source, MarkovFluid | Constant) for source in self.sources)
        return flows and self.has_fluid and self.capacity is None

    def total(self) -> "SourceSystem":
        """The total backlog. No service is wasted while there is work, so it is a single queue."""
        if self.capacity is None:
            return self
        return SourceSystem(("total",), (sum(self.arrivals, ()),), (Constant(value=self.capacity),))

    def flows(self) -> tuple[Superposition, Superposition]:
        """All the arrivals, and all the service."""
        arrivals, service = self.total().groups
        return Superposition(arrivals), Superposition(service)

    def has_slack(self) -> bool:
        """Whether the service exceeds the arrivals on average."""
        arrivals, service = self.flows()
        return exceeds(service.mean, arrivals.mean)

    def can_grow(self) -> bool:
        """Whether the arrivals can outrun the service for any length of time."""
        arrivals, service = self.flows()
        return exceeds(arrivals.peak, service.least)

    def is_stable(self) -> bool:
        return self.has_slack() or not self.can_grow()


@dataclass(frozen=True, kw_only=True)
class Loss(RareEvent):
    """The share of the arriving work that a buffer of size `limit` turns away. The target is a full buffer.

    What is lost is the excess over the limit that would remain once the slot's service is done.
    """

    limit: float


@dataclass(frozen=True, kw_only=True)
class Wait(RareEvent):
    """The backlog exceeds the service of the next `wait` units of time. Part of a slot serves pro rata.

    The target, the backlog that takes so long at the mean service, only gives the size of the event.
    """

    wait: float
