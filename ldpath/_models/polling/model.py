"""Two queues that share m servers on Bernoulli schedules (Feng).

In each slot a server offers its capacity to the queue that it is at, and then stays there with that queue's
probability or else moves to the other. It moves whatever the backlogs are, and what one queue does not need
goes to the other in the same slot.
"""

from collections import Counter
from collections.abc import Sequence
from typing import Annotated, Any, ClassVar

import numpy as np
from pydantic import Field, field_validator

from ..._base.errors import ProblemError, under
from ..._base.spec import Count, Listed, Positive, require_length, to_number
from ..._geometry.path import PathSegment
from ..._geometry.regions import Region
from ..._sources import AnySource, Markov
from ..._sources.superposition import Superposition
from ..._system.states import Point
from ..event import Event
from ..kind import Kind, kind_of
from ..model import Model
from ..queue.story import movement, narrate
from ..queue.system import SourceSystem
from .bounds import feng_roots
from .regions import polling_regions

MAX_SCHEDULES = 1000
"""The most servers that can each have their own pair in `stay`."""

Pair = tuple[float, float]


class Polling(Model):
    """Two queues in slotted time, and servers that move between them at random with no loss of service.

    Args:
        servers: The number of servers.
        capacity: What one server can serve in a slot.
        stay: `[p1, p2]`, the chances that a server stays at queue 1 and at queue 2; or a pair for each
            server. One of a pair may be 1, for a server that belongs to that queue.
        arrivals: The source of each of the two queues.

    Example:
        >>> arrivals = [ld.Poisson(rate=0.3), ld.Poisson(rate=0.2)]
        >>> model = ld.Polling(servers=1, capacity=1, stay=[0.9, 0.6], arrivals=arrivals)
        >>> round(ld.solve(ld.Problem(model, ld.Event(total=1))).exponent, 4)
        1.2564
    """

    kind: ClassVar[str] = "polling"

    servers: Count = Field(description="the number of servers")
    capacity: Positive = Field(description="what one server can serve in a slot")
    stay: Pair | tuple[Pair, ...] = Field(
        description="[p1, p2], the chances that a server stays at queue 1 and at queue 2; or a pair for each"
    )
    arrivals: Annotated[tuple[AnySource, ...], Listed] = Field(
        description="the source of each of the two queues"
    )

    @field_validator("stay", mode="before")
    @classmethod
    def _pairs(cls, given: object) -> object:
        """Check the pairs here: a failure inside the union would be reported once for each of its arms."""
        rows = given.tolist() if isinstance(given, np.ndarray) else given
        if (
            not isinstance(rows, list | tuple)
            or not rows
            or not isinstance(rows[0], list | tuple | np.ndarray)
        ):
            return _pair(rows, "")
        if len(rows) > MAX_SCHEDULES:
            raise ProblemError(f"may have at most {MAX_SCHEDULES} pairs", value=rows)
        return tuple(_pair(row, str(k)) for k, row in enumerate(rows, 1))

    def _check(self) -> None:
        require_length("arrivals", self.arrivals, 2)
        if isinstance(self.stay[0], tuple) and len(self.stay) != self.servers:
            reason = (
                f"has {len(self.stay)} pairs; give one for each server ({self.servers}), or [p1, p2] for all"
            )
            raise ProblemError(reason, "stay", self.stay)


@kind_of.register(Polling)
class PollingKind(Kind[Polling]):
    stationary_by_default = True

    def coordinates(self) -> tuple[str, ...]:
        return ("queue 1", "queue 2")

    def system(self, event: Event | None = None) -> SourceSystem:
        arrivals = tuple((source,) for source in self.model.arrivals)
        servers = self.visits(0, self.model.capacity)
        return SourceSystem(self.coordinates(), arrivals, servers, self.model.servers * self.model.capacity)

    def regions(self, event: Event) -> list[Region]:
        """Both backlogs rise with the arrivals, so only a path to a point can gain from negative ones."""
        backward = isinstance(self.target(event), Point)
        return polling_regions(self.system(), self.model.capacity, backward=backward)

    def schedules(self) -> dict[Pair, int]:
        """Each pair of `stay`, and the number of servers that follow it."""
        stay: Any = self.model.stay
        return Counter(stay) if isinstance(stay[0], tuple) else {stay: self.model.servers}

    def visits(self, queue: int, amount: float) -> tuple[Markov, ...]:
        """Sources that give `amount` for each server at `queue`, counted from 0. Like servers are copies."""
        values = (0.0, amount) if queue else (amount, 0.0)
        return tuple(_server(values, stay, count) for stay, count in self.schedules().items())

    def instability(self) -> str | None:
        if self.system().is_stable():
            return None
        arrivals, service = self.system().flows()
        return (
            f"the arrivals average {arrivals.mean:g} a slot and the servers can serve only {service.mean:g}; "
            "add capacity, admit less, or give the event a time or a deadline"
        )

    def bounds(self, queue: int) -> list[float]:
        """The two roots of Theorem 3.1 for `queue`, counted from 0, in a system with slack."""
        own, other = (Superposition([self.model.arrivals[i]]) for i in (queue, 1 - queue))
        offered = Superposition(self.visits(1 - queue, self.model.capacity))
        return feng_roots(own, other, offered, self.model.servers * self.model.capacity)

    def has_slack(self) -> bool:
        """Feng's stability condition (9)."""
        return self.system().has_slack()

    def bounded_queue(self, event: Event) -> int | None:
        """The queue that the event watches, if it watches only one and Theorem 3.1 applies."""
        watched = {i for clause in self.target(event).clauses for one in clause for i, _ in one.terms}
        return watched.pop() if len(watched) == 1 and self.has_slack() else None

    def details(self, event: Event, segments: Sequence[PathSegment]) -> dict[str, Any]:
        queue = self.bounded_queue(event)
        return {} if queue is None else {"bounds": self.bounds(queue)}

    def story(self, event: Event, segments: Sequence[PathSegment]) -> str:
        if not segments and not self.system().can_grow():
            arrivals, service = self.system().flows()
            return (
                f"The total backlog cannot grow: the arrivals can keep up at most {arrivals.peak:.4g} a "
                f"slot, and the servers can serve {service.mean:.4g}."
            )
        sentences = [narrate(segments, _happening)]
        if segments and self.bounded_queue(event) is not None:
            sentences.append("Feng's bounds are on the steady state's exponent per unit of level.")
        return " ".join(sentences)


def _server(values: Pair, stay: Pair, copies: int) -> Markov:
    """Servers start in their steady state, so one that never leaves a queue is there from the first."""
    if 1 in stay:
        return Markov(values=(values[stay.index(1)],), transitions=((1.0,),), copies=copies)
    first, second = stay
    return Markov(values=values, transitions=((first, 1 - first), (1 - second, second)), copies=copies)


def _pair(given: object, key: str) -> Pair:
    chances = given.tolist() if isinstance(given, np.ndarray) else given
    if not isinstance(chances, list | tuple) or len(chances) != 2:
        raise ProblemError("must be [p1, p2], the chances of staying at queue 1 and at queue 2", key, given)
    try:
        pair = _chance(chances[0], 1), _chance(chances[1], 2)
    except ProblemError as error:
        raise under(key, error) from None
    if pair == (1, 1):
        reason = "does not say at which queue the server stays for good; give [1, 0] or [0, 1]"
        raise ProblemError(reason, key, given)
    return pair


def _chance(given: object, queue: int) -> float:
    try:
        chance = to_number(given)
    except ProblemError as error:
        raise under(str(queue), error) from None
    if not 0 <= chance <= 1:
        raise ProblemError("is a probability; it must lie between 0 and 1", str(queue), given)
    return chance


def _happening(segment: PathSegment) -> str:
    moves = [movement(segment, 0), movement(segment, 1)]
    empty = [i for i in (0, 1) if moves[i] == "stays empty"]
    if len(empty) != 1:
        return "both queues stay empty" if empty else f"queue 1 {moves[0]} while queue 2 {moves[1]}"
    idle, busy = empty[0], 1 - empty[0]
    # Where the schedule moves nothing, the busy queue has the whole capacity.
    spare = any(not usage.flow.jump and usage.share > 1e-4 for usage in segment.usages)
    use = "hands over its spare service" if spare else "needs all its own service"
    return f"queue {busy + 1} {moves[busy]} while queue {idle + 1} stays empty and {use}"
