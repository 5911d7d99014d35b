"""Join the shortest queue (Ridder and Shwartz)."""

from collections.abc import Sequence
from typing import Annotated, ClassVar

from pydantic import Field

from ..._base.errors import ProblemError
from ..._base.spec import NonNegative, NonNegatives, Positives, require_length
from ..._geometry.path import PathSegment
from ..._geometry.regions import Region
from ..._system.states import StateSet, compare
from ..._system.system import MarkovSystem, Move
from ..event import Event
from ..kind import Kind, kind_of
from ..model import Model
from ..network_limits import lingering_note
from .regions import Layout, layout_of

MAX_QUEUES = 1000


class JSQ(Model):
    """Poisson arrivals join the queue with the least length over weight; a tie goes to the lowest index."""

    kind: ClassVar[str] = "jsq"

    arrival_rate: NonNegative = Field(description="the rate of the stream that joins the shortest queue")
    service_rates: Annotated[Positives, Field(min_length=1, max_length=MAX_QUEUES)] = Field(
        description="each server's rate"
    )
    weights: Positives | None = Field(None, description="lengths are compared over these; default 1")
    dedicated_rates: NonNegatives | None = Field(None, description="each queue's own Poisson stream")

    def _check(self) -> None:
        require_length("weights", self.weights, len(self.service_rates))
        require_length("dedicated_rates", self.dedicated_rates, len(self.service_rates))
        if not self.arrival_rate and not any(self.dedicated_rates or ()):
            raise ProblemError("leaves the system with no arrivals; make it positive", "arrival_rate", 0)


@kind_of.register(JSQ)
class JSQKind(Kind[JSQ]):
    def coordinates(self) -> tuple[str, ...]:
        return tuple(f"queue {i + 1}" for i in range(len(self.model.service_rates)))

    def layout(self) -> Layout:
        count = len(self.model.service_rates)
        own = self.model.dedicated_rates or (0.0,) * count
        return layout_of(
            self.model.arrival_rate, self.model.service_rates, self.model.weights or (1.0,) * count, own
        )

    def regions(self, event: Event) -> list[Region]:
        return self.layout().regions()

    def notes(self, event: Event, segments: Sequence[PathSegment]) -> list[str]:
        return lingering_note("is unstable", event, segments) if self.instability() else []

    def instability(self) -> str | None:
        own = self.model.dedicated_rates or (0.0,) * len(self.model.service_rates)
        for i, (rate, service) in enumerate(zip(own, self.model.service_rates, strict=True), 1):
            if rate >= service:
                return f"queue {i} has dedicated rate {rate:g} and service rate {service:g}; serve it faster"
        arrivals, service = self.model.arrival_rate + sum(own), sum(self.model.service_rates)
        if arrivals >= service:
            return (
                f"the arrival rates add up to {arrivals:g} and the service rates to {service:g}; serve faster"
            )
        return None

    def system(self, event: Event) -> MarkovSystem:
        model, count = self.model, len(self.model.service_rates)
        weights = model.weights or (1.0,) * count
        moves = []
        for i in range(count):
            up = tuple(int(j == i) for j in range(count))
            shortest = tuple(
                compare({i: 1, j: -weights[i] / weights[j]}, "<" if j < i else "<=")
                for j in range(count)
                if j != i
            )
            moves.append(Move("arrivals", model.arrival_rate, up, StateSet((shortest,))))
            if model.dedicated_rates:
                moves.append(Move(f"dedicated {i + 1}", model.dedicated_rates[i], up))
            moves.append(Move(f"service {i + 1}", model.service_rates[i], tuple(-step for step in up)))
        return MarkovSystem(self.coordinates(), tuple(move for move in moves if move.rate))
