"""Join the shortest queue (Ridder and Shwartz)."""

from collections.abc import Sequence
from typing import Annotated, ClassVar

from pydantic import Field

from ..._base.errors import ProblemError
from ..._base.spec import NonNegative, NonNegatives, Positives, require_length
from ..._geometry.path import PathSegment
from ..._geometry.regions import Region
from ..._search.space import SearchSpace
from ..event import Event
from ..model import Model
from ..network_limits import lingering_note
from ..transitions import Comparison, Transition
from .regions import Layout, layout_of
from .space import JSQSpace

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

    def _coordinates(self) -> tuple[str, ...]:
        return tuple(f"queue {i + 1}" for i in range(len(self.service_rates)))

    def _layout(self) -> Layout:
        count = len(self.service_rates)
        own = self.dedicated_rates or (0.0,) * count
        return layout_of(self.arrival_rate, self.service_rates, self.weights or (1.0,) * count, own)

    def _regions(self) -> list[Region]:
        return self._layout().regions()

    def _space(self, event: Event) -> SearchSpace:
        return JSQSpace(self._layout())

    def _notes(self, event: Event, segments: Sequence[PathSegment]) -> list[str]:
        return lingering_note("is unstable", event, segments) if self._instability() else []

    def _instability(self) -> str | None:
        own = self.dedicated_rates or (0.0,) * len(self.service_rates)
        for i, (rate, service) in enumerate(zip(own, self.service_rates, strict=True), 1):
            if rate >= service:
                return f"queue {i} has dedicated rate {rate:g} and service rate {service:g}; serve it faster"
        arrivals, service = self.arrival_rate + sum(own), sum(self.service_rates)
        if arrivals >= service:
            return (
                f"the arrival rates add up to {arrivals:g} and the service rates to {service:g}; serve faster"
            )
        return None

    def _transitions(self) -> list[Transition]:
        count = len(self.service_rates)
        weights = self.weights or (1.0,) * count
        found = []
        for i in range(count):
            up = tuple(int(j == i) for j in range(count))
            shortest = tuple(
                Comparison(((i, weights[j]), (j, -weights[i])), "<" if j < i else "<=")
                for j in range(count)
                if j != i
            )
            found.append(Transition("arrivals", self.arrival_rate, up, (shortest,)))
            if self.dedicated_rates:
                found.append(Transition(f"dedicated {i + 1}", self.dedicated_rates[i], up))
            found.append(Transition(f"service {i + 1}", self.service_rates[i], tuple(-step for step in up)))
        return [transition for transition in found if transition.rate]
