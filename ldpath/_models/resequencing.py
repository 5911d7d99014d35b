"""Packets sent over parallel M/M/1 paths, and the buffer that puts them back in order (Xia and Tse).

The buffer holds the packets that have overtaken the oldest one still under way. So it fills in two phases:
some path builds a backlog, and then it stalls, with one packet held behind that backlog while the other paths
deliver later ones. The engine's state is each path's queue, the number of packets that have passed the held
one, and the number still ahead of it. Until the held packet is the oldest, the buffer also has packets that
have passed only those ahead of it; `_observed` adds these.

The other queues stay empty. Packets that they hold when the stall begins are older than the held one, and
those that they hold when it ends have not passed it.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Annotated, Any, ClassVar, cast

import networkx as nx
import numpy as np
from pydantic import Field

from .._base.errors import ProblemError
from .._base.spec import NonNegatives, Positives, require_length
from .._geometry.goal import Goal
from .._geometry.path import PathSegment
from .._geometry.phases import Phases
from .._geometry.polyhedra import Polyhedron, at_least, equal_to
from .._geometry.regions import Choice, Parameter, Region, Stream, always, either, flow
from .._system.states import StateSet, compare
from .event import Event
from .kind import Kind, kind_of
from .model import Model

MAX_PATHS = 100

_Streams = dict[int, tuple[Stream, Stream]]
"""The arrivals and the service of each path that carries traffic."""


def stall_name(path: int) -> str:
    """The name of the phase in which `path`, counted from 0, holds the oldest packet."""
    return f"path {path + 1} stalls"


class Resequencing(Model):
    """Each packet takes one of several M/M/1 paths, and then waits in a buffer for all earlier packets.

    Its event gives `buffer`, the level of that resequencing buffer.

    Args:
        arrival_rates: The rate of the packets sent on each of 2 to 100 paths.
        service_rates: The rate of each path's server.

    Example:
        >>> model = ld.Resequencing(arrival_rates=[1, 1], service_rates=[2, 2])
        >>> result = ld.solve(ld.Problem(model, ld.Event(buffer=1)))
        >>> round(result.exponent, 6)
        0.693147
    """

    kind: ClassVar[str] = "resequencing"

    arrival_rates: Annotated[NonNegatives, Field(min_length=2, max_length=MAX_PATHS)] = Field(
        description="the rate of the packets sent on each path"
    )
    service_rates: Positives = Field(description="the rate of each path's server")

    def _check(self) -> None:
        require_length("service_rates", self.service_rates, len(self.arrival_rates), "path")
        if not any(self.arrival_rates):
            raise ProblemError("sends no packets; make a rate positive", "arrival_rates", self.arrival_rates)


@kind_of.register(Resequencing)
class ResequencingKind(Kind[Resequencing]):
    event_keys = frozenset({"start", "buffer", "time", "deadline", "stationary"})
    stationary_by_default = True

    def coordinates(self) -> tuple[str, ...]:
        return (*(f"queue {i + 1}" for i in range(len(self.model.arrival_rates))), "resequencing buffer")

    def instability(self) -> str | None:
        for i, (arrival, service) in enumerate(
            zip(self.model.arrival_rates, self.model.service_rates, strict=True), 1
        ):
            if arrival >= service:
                return (
                    f"path {i} has arrival rate {arrival:g} and service rate {service:g}; "
                    "send it less or serve it faster"
                )
        return None

    def check_event(self, event: Event) -> None:
        self.check_keys(event)
        if isinstance(event.buffer, tuple):
            reason = "must be one number, the level of the resequencing buffer"
            raise ProblemError(reason, "event.buffer", event.buffer)
        if any(event.start or ()):
            reason = "must be empty, since lengths do not say in which order the packets were sent; remove it"
            raise ProblemError(reason, "event.start", event.start)
        if cause := self.instability():
            raise ProblemError(f"is unstable, so it has no steady state: {cause}", "model")

    def target(self, event: Event) -> StateSet:
        buffer = len(self.model.arrival_rates)
        return StateSet(((compare({buffer: 1}, ">=", level=cast(float, event.buffer)),),))

    def goal(self, event: Event) -> Goal:
        """The state has one hidden coordinate: the packets ahead of the held one."""
        goal, count = super().goal(event), len(self.coordinates()) + 1
        targets = tuple(Polyhedron(count, target.constraints) for target in goal.targets)
        return replace(goal, start=np.zeros(count), targets=targets)

    def regions(self, event: Event) -> Phases:
        count, streams = len(self.model.arrival_rates), self.streams()
        rest = [] if event.time is None else [_empty(count, streams)]
        topologies = [[*rest, _build_up(count, streams, i), _stall(count, streams, i)] for i in streams]
        graph = nx.DiGraph(edge for regions in topologies for edge in pairwise(regions))
        return Phases(
            graph, rest or [regions[0] for regions in topologies], [regions[-1] for regions in topologies]
        )

    def streams(self) -> _Streams:
        def stream(name: str, key: str, i: int) -> Stream:
            rate = getattr(self.model, key)[i]
            return Stream(f"{name} {i + 1}", rate, parameters=(Parameter(f"model.{key}.{i + 1}", rate),))

        return {
            i: (stream("arrivals", "arrival_rates", i), stream("service", "service_rates", i))
            for i, rate in enumerate(self.model.arrival_rates)
            if rate
        }

    def observed(self, segments: Sequence[PathSegment]) -> Sequence[PathSegment]:
        """When the stall begins, the buffer has what the other paths carried while the backlog arrived."""
        holder, buffer = self.holder(segments), len(self.model.arrival_rates)
        if holder is None or len(segments) < 2:
            return segments
        *rest, build_up, stall = segments
        arrivals = (use.rate for use in build_up.usages if (holder, 1.0) in use.flow.jump)
        age = stall.start[holder] / next(arrivals, math.inf)
        corner = stall.start.copy()
        corner[buffer] = age * sum(rate for i, rate in enumerate(self.model.arrival_rates) if i != holder)
        return [*rest, replace(build_up, end=corner), replace(stall, start=corner)]

    def details(self, event: Event, segments: Sequence[PathSegment]) -> dict[str, Any]:
        holder = self.holder(segments)
        if holder is None:
            return {}
        stall = segments[-1]
        return {
            "holding_path": holder + 1,
            "hold_time": stall.duration,
            "backlog": float(stall.start[holder]),
        }

    def story(self, event: Event, segments: Sequence[PathSegment]) -> str:
        holder = self.holder(segments)
        if holder is None:
            return ""
        stall, buffer = segments[-1], len(self.model.arrival_rates)
        backlog = float(stall.start[holder])
        return (
            f"Path {holder + 1} builds a backlog of {backlog:.4g}. A packet joins behind it, and is held for "
            f"a time of {stall.duration:.4g} while the path serves at rate {backlog / stall.duration:.4g} "
            f"instead of {self.model.service_rates[holder]:.4g}. Meanwhile later packets pass it on the "
            f"other {'path' if sum(map(bool, self.model.arrival_rates)) == 2 else 'paths'} at rate "
            f"{stall.end[buffer] / stall.duration:.4g} instead of "
            f"{sum(self.model.arrival_rates) - self.model.arrival_rates[holder]:.4g}, "
            "until the buffer is full."
        )

    def notes(self, event: Event, segments: Sequence[PathSegment]) -> list[str]:
        if sum(map(bool, self.model.arrival_rates)) > 1:
            return []
        return ["Only one path carries packets, so they stay in order and the buffer stays empty."]

    def holder(self, segments: Sequence[PathSegment]) -> int | None:
        """The path that holds the oldest packet, if the segments end in a stall."""
        last = segments[-1].region.name if segments else None
        return next((i for i in range(len(self.model.arrival_rates)) if stall_name(i) == last), None)


def _as_usual(streams: tuple[Stream, Stream]) -> Choice:
    """A stable queue stays near empty at no cost."""
    return always(*(flow(stream, {}) for stream in streams))


def _empty(count: int, streams: _Streams) -> Region:
    return Region("empty", Polyhedron.point(np.zeros(count + 2)), tuple(map(_as_usual, streams.values())))


def _build_up(count: int, streams: _Streams, holder: int) -> Region:
    ahead, (arrivals, service) = count + 1, streams[holder]
    own = always(flow(arrivals, {holder: 1, ahead: 1}), flow(service, {holder: -1, ahead: -1}))
    choices = tuple(own if i == holder else _as_usual(pair) for i, pair in streams.items())
    return Region(f"path {holder + 1} builds up", Polyhedron(count + 2, [at_least({ahead: 1.0})]), choices)


def _stall(count: int, streams: _Streams, holder: int) -> Region:
    buffer, ahead = count, count + 1
    choices, constraints = [], [at_least({ahead: 1.0})]
    for i, (arrivals, service) in streams.items():
        choices.append(always(flow(arrivals, {i: 1})))
        if i == holder:
            choices.append(always(flow(service, {i: -1, ahead: -1})))
        else:
            choices.append(either(flow(service, {i: -1, buffer: 1}), flow(service, {})))
            constraints.append(equal_to({i: 1.0}))
    return Region(stall_name(holder), Polyhedron(count + 2, constraints), tuple(choices))
