"""One buffer, fed by any number of sources and drained by a service that may vary.

With arrivals A and offered service B, the backlog goes from L to max(L + A − B, 0) in each slot, and

    H(θ) = Λ_A(θ) + Λ_B(−θ)

while it is positive. At 0 the service may go unused, so its term is replaced by 0 if that is larger.
"""

from collections.abc import Sequence
from typing import Annotated, ClassVar

import numpy as np
from pydantic import BeforeValidator, Field

from ..._base.spec import Listed
from ..._geometry.path import PathSegment
from ..._geometry.polyhedra import Polyhedron, at_least
from ..._geometry.regions import Region, always, flow
from ..._sources import AnySource
from ..._sources.superposition import Superposition, exceeds
from ..event import Event
from ..kind import Kind, kind_of
from ..model import Model
from .story import movement, narrate

MAX_SOURCES = 1000

_BUSY, _EMPTY = Polyhedron(1, [at_least({0: 1.0})]), Polyhedron.point([0.0])


def _at_least_a_list(given: object) -> object:
    return given if isinstance(given, list | tuple | np.ndarray) else [given]


class Queue(Model):
    """A single buffer. All its sources and its service are independent of each other."""

    kind: ClassVar[str] = "queue"

    arrivals: Annotated[
        tuple[AnySource, ...],
        Field(min_length=1, max_length=MAX_SOURCES),
        Listed,
        BeforeValidator(_at_least_a_list),
    ] = Field(description="the sources that feed the buffer")
    service: AnySource = Field(description="the service on offer, as a source")


@kind_of.register(Queue)
class QueueKind(Kind[Queue]):
    stationary_by_default = True

    def coordinates(self) -> tuple[str, ...]:
        return ("queue",)

    def regions(self, event: Event) -> list[Region]:
        names = (
            ["arrivals"]
            if len(self.model.arrivals) == 1
            else [f"arrivals {i + 1}" for i in range(len(self.model.arrivals))]
        )
        arrivals = [
            flow(stream, {0: 1})
            for i, (name, source) in enumerate(zip(names, self.model.arrivals, strict=True), 1)
            for stream in source._streams(name, f"model.arrivals.{i}")
        ]
        service = self.model.service._streams("service", "model.service")
        used, unused = (tuple(flow(stream, {0: jump}) for stream in service) for jump in (-1, 0))
        return [
            Region("busy", _BUSY, (always(*arrivals, *used),), np.ones(1)),
            Region("empty", _EMPTY, (always(*arrivals), (used, unused)), np.zeros(1)),
        ]

    def instability(self) -> str | None:
        arrivals, service = Superposition(self.model.arrivals), Superposition([self.model.service])
        if exceeds(service.mean, arrivals.mean) or not exceeds(arrivals.peak, service.least):
            return None
        return (
            f"the arrivals average {arrivals.mean:g} and the service only {service.mean:g}; "
            "serve faster, admit less, or give the event a time or a deadline"
        )

    def story(self, event: Event, segments: Sequence[PathSegment]) -> str:
        arrivals, service = Superposition(self.model.arrivals), Superposition([self.model.service])
        if not segments and not exceeds(arrivals.peak, service.least):
            return (
                f"The queue cannot grow: the arrivals can keep up a rate of at most {arrivals.peak:.4g}, "
                f"and the service never averages less than {service.least:.4g}."
            )
        return narrate(segments, lambda segment: f"the queue {movement(segment, 0)}")
