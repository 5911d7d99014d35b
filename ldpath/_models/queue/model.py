"""One buffer, fed by any number of sources and drained by a service that may vary."""

from collections.abc import Sequence
from typing import Annotated, ClassVar

import numpy as np
from pydantic import BeforeValidator, Field

from ..._base.errors import ProblemError
from ..._base.spec import Listed
from ..._geometry.goal import Goal
from ..._geometry.path import PathSegment
from ..._geometry.phases import Phases
from ..._geometry.regions import Region
from ..._sources import AnySource
from ..._system.event import RareEvent
from ..._system.states import StateSet, compare
from ..event import Event
from ..kind import LEVEL_KEYS, Kind, kind_of
from ..model import Model
from .regions import BACKLOG, WAITING, queue_regions, waiting_goal, waiting_phases
from .story import movement, narrate
from .system import Loss, SourceSystem, Wait

MAX_SOURCES = 1000


def _at_least_a_list(given: object) -> object:
    return given if isinstance(given, list | tuple | np.ndarray) else [given]


class Queue(Model):
    """A single buffer. All its sources and its service are independent of each other.

    With arrivals A and offered service B, the backlog goes from L to max(L + A − B, 0) in each slot. If every
    source is a `MarkovFluid` or a `Constant`, and one is a fluid, it fills and drains in continuous time.

    Args:
        arrivals: The sources that feed the buffer, or one source.
        service: The service on offer, used or not, as a source.

    Example:
        >>> model = ld.Queue(arrivals=ld.Gaussian(mean=1, variance=2), service=ld.Constant(value=1.5))
        >>> round(ld.solve(ld.Problem(model, ld.Event(buffer=1))).exponent, 6)
        0.5
    """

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
    event_keys = LEVEL_KEYS | {"loss", "wait"}
    stationary_by_default = True

    def coordinates(self) -> tuple[str, ...]:
        return ("queue",)

    def system(self, event: Event | None = None) -> SourceSystem:
        return SourceSystem(self.coordinates(), (tuple(self.model.arrivals),), (self.model.service,))

    def regions(self, event: Event) -> list[Region] | Phases:
        if event.loss is not None and not np.any(event.loss) and not self.system().can_grow():
            reason = "is 0 at every scale, so single slots decide whether any work is lost; use probability"
            raise ProblemError(reason, "event.loss", event.loss)
        return queue_regions(self.system()) if event.wait is None else waiting_phases(self.system())

    def goal(self, event: Event) -> Goal:
        resolved = self.resolve(event)
        return waiting_goal(self.system(), resolved) if isinstance(resolved, Wait) else super().goal(event)

    def target(self, event: Event) -> StateSet:
        if event.wait is None:
            return super().target(event)
        return StateSet(((compare({BACKLOG: 1}, ">=", level=event.wait * self.model.service.mean),),))

    def resolve(self, event: Event) -> RareEvent:
        plain = super().resolve(event)
        if event.loss is not None:
            return Loss(plain.start, plain.target, plain.timing, limit=float(np.ravel(event.loss)[0]))
        return plain if event.wait is None else Wait(plain.start, plain.target, plain.timing, wait=event.wait)

    def check_event(self, event: Event) -> None:
        super().check_event(event)
        arrivals, _ = self.system().flows()
        if (event.loss is not None and arrivals.mean <= 0) or (event.wait is not None and arrivals.peak <= 0):
            raise ProblemError(
                "bring no work, so none can wait or be lost; give them a mean", "model.arrivals"
            )

    def instability(self) -> str | None:
        if self.system().is_stable():
            return None
        arrivals, service = self.system().flows()
        return (
            f"the arrivals average {arrivals.mean:g} and the service only {service.mean:g}; "
            "serve faster, admit less, or give the event a time or a deadline"
        )

    def story(self, event: Event, segments: Sequence[PathSegment]) -> str:
        if not segments and not self.system().can_grow():
            arrivals, service = self.system().flows()
            return (
                f"The queue cannot grow: the arrivals can keep up a rate of at most {arrivals.peak:.4g}, "
                f"and the service never averages less than {service.least:.4g}."
            )
        return narrate(segments, _happening)


def _happening(segment: PathSegment) -> str:
    if segment.region.name == WAITING:
        return "that backlog is served"
    return f"the queue {movement(segment, BACKLOG)}"
