"""Join the shortest queue, seen from inside: its system, its events and its words."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ..._base.errors import ProblemError
from ..._geometry.goal import Goal, goal_of
from ..._geometry.markov.regions import MarkovRegions
from ..._geometry.markov.stability import Stability
from ..._geometry.path import PathSegment
from ..._geometry.polyhedra import Polyhedron, at_least
from ..._geometry.regions import Region
from ..._system.event import RareEvent, Reward
from ..._system.states import EVERYWHERE, StateSet
from ..event import Event
from ..kind import LATTICE_KEYS, kind_of
from ..markov import MarkovKind
from ..network_limits import lingering_note
from .loss import buffers_bind
from .model import JSQ
from .regions import regions_of
from .sojourn import LongStay
from .stay import StayRegion, slow_service, stay_of
from .system import Capacities, JSQSystem, Shortest, full_rate, is_full, jsq_system, queue_names, stations

MOST_GENERAL = 4
"""The general regions order all the queues. Five make 1,082 of them, which is past that search's limit."""


@kind_of.register(JSQ)
class JSQKind(MarkovKind[JSQ]):
    event_keys = LATTICE_KEYS | {"loss", "wait"}

    def coordinates(self) -> tuple[str, ...]:
        return queue_names(self.model)

    def system(self, event: Event) -> JSQSystem:
        return jsq_system(self.model, self.capacities(event))

    def capacities(self, event: Event) -> Capacities:
        if isinstance(event.loss, float):
            return (event.loss,) * len(self.model.service_rates)
        return event.loss

    def check_event(self, event: Event) -> None:
        super().check_event(event)
        if not all(0 < capacity < math.inf for capacity in self.capacities(event) or ()):
            raise ProblemError("must be positive and finite for every queue", "event.loss", event.loss)

    def instability(self) -> str | None:
        queues = stations(self.model)
        for i, one in enumerate(queues, 1):
            if one.dedicated_rate >= one.pooled_rate:
                return (
                    f"queue {i} has dedicated rate {one.dedicated_rate:g} and service rate "
                    f"{one.pooled_rate:g}; serve it faster"
                )
        arrivals, service = self._total_arrival_rate(), sum(one.pooled_rate for one in queues)
        if arrivals >= service:
            return (
                f"the arrival rates add up to {arrivals:g} and the service rates to {service:g}; serve faster"
            )
        return None

    def target(self, event: Event) -> StateSet:
        if event.wait is not None:
            return EVERYWHERE
        if capacities := self.capacities(event):
            return StateSet(tuple(one.where.clauses[0] for one in self._losses(capacities)))
        return super().target(event)

    def resolve(self, event: Event) -> RareEvent:
        resolved = super().resolve(event)
        if event.wait is not None:
            return replace(resolved, rewards=self._long_stays(event.wait))
        if capacities := self.capacities(event):
            return replace(resolved, rewards=self._losses(capacities))
        return resolved

    def _losses(self, capacities: tuple[float, ...]) -> tuple[Reward, ...]:
        """A shared arrival is turned away if all the queues are full, and a dedicated one if its own is."""
        full, total = [is_full(*one) for one in enumerate(capacities)], self._total_arrival_rate()
        rewards = [Reward(EVERYWHERE.where(*full), self.model.arrival_rate / total)]
        for i, station in enumerate(stations(self.model)):
            rewards.append(Reward(EVERYWHERE.where(full[i]), station.dedicated_rate / total, i))
        return tuple(reward for reward in rewards if reward.share)

    def _long_stays(self, wait: float) -> tuple[Reward, ...]:
        weights, total = jsq_system(self.model).weights, self._total_arrival_rate()
        rewards = []
        for i, station in enumerate(stations(self.model)):
            chance = LongStay(wait, station.service_rate, station.servers)
            rewards.append(Reward(Shortest(i, weights, None), self.model.arrival_rate / total, i, chance))
            rewards.append(Reward(EVERYWHERE, station.dedicated_rate / total, i, chance))
        return tuple(reward for reward in rewards if reward.share)

    def _total_arrival_rate(self) -> float:
        return self.model.arrival_rate + sum(self.model.dedicated_rates or ())

    def has_own_rules(self, event: Event) -> bool:
        """Whether JSQ's compact regions and splitting rules serve the event. Else the general ones do."""
        if event.reach is not None or event.avoid is not None:
            return False
        capacities = self.capacities(event)
        return capacities is None or not buffers_bind(self.model, capacities)

    def has_exact_costs(self, event: Event) -> bool:
        """A wall, or a set to avoid, may keep a queue from the few customers at which it would stay."""
        return event.avoid is None and (event.loss is None or self.has_own_rules(event))

    def geometry(self, event: Event, *, finely: bool = False) -> MarkovRegions:
        if (count := len(self.model.service_rates)) > MOST_GENERAL:
            cause = "a buffer below all that have a dedicated stream" if event.loss else "reach or avoid"
            raise ProblemError(
                f"has {count} queues, and with {cause} an exponent can be found for at most {MOST_GENERAL}; "
                "use probability",
                "model",
            )
        return super().geometry(event, finely=finely)

    def region_system(self, event: Event) -> JSQSystem:
        """Where the costs are exact, they are those of one server for each queue, as fast as all its own."""
        system = self.system(event)
        if not self.has_exact_costs(event):
            return system
        return replace(system, moves=tuple(replace(move, rate=full_rate(move)) for move in system.moves))

    def stability(self, event: Event) -> Stability:
        if self.instability() is None:
            return Stability("drains")
        return Stability("unstable", self.coordinates()) if event.loss is None else super().stability(event)

    def regions(self, event: Event) -> Sequence[Region]:
        return regions_of(self.model).listed() if self.has_own_rules(event) else super().regions(event)

    def goal(self, event: Event) -> Goal:
        if not self.has_own_rules(event):
            return super().goal(event)
        if event.wait is not None:
            return stay_of(self.model).goal(event.wait)
        if capacities := self.capacities(event):
            watched = [i for i, station in enumerate(stations(self.model)) if station.dedicated_rate]
            full = [Polyhedron(len(capacities), [at_least({i: 1.0}, capacities[i])]) for i in watched]
            return Goal(np.zeros(len(capacities)), tuple(full) or (Polyhedron.point(capacities),))
        return goal_of(self.resolve(event))

    def observed(self, segments: Sequence[PathSegment]) -> Sequence[PathSegment]:
        return stay_of(self.model).observed(segments) if _stay_in(segments) else segments

    def details(self, event: Event, segments: Sequence[PathSegment]) -> dict[str, Any]:
        if not (stay := _stay_in(segments)):
            return {}
        queue, first = stay
        return {
            "queue": queue + 1,
            "found": first.start[:-1].tolist(),
            "arrival_time": float(sum(segment.duration for segment in segments[: segments.index(first)])),
        }

    def story(self, event: Event, segments: Sequence[PathSegment]) -> str:
        if not (stay := _stay_in(segments)):
            return ""
        queue, first = stay
        if first.region is not stay_of(self.model).at(queue)[0]:
            return f"A customer joins queue {queue + 1} on an ordinary day, and its own service takes long."
        service = slow_service(first)
        return (
            f"A customer joins queue {queue + 1} behind a backlog of {first.start[queue]:.4g}. That queue is "
            f"then served at rate {service.rate:.4g} instead of {service.usual_rate:.4g}, until the "
            "customer leaves."
        )

    def notes(self, event: Event, segments: Sequence[PathSegment]) -> list[str]:
        if not (cause := self.instability()):
            return []
        if event.loss is not None:
            return [f"Losses are not rare, however large the buffers, since {cause}."]
        return lingering_note("is unstable", event, segments)


def _stay_in(segments: Sequence[PathSegment]) -> tuple[int, PathSegment] | None:
    """The queue at which a customer stays, and the first segment of that stay."""
    return next(((s.region.queue, s) for s in segments if isinstance(s.region, StayRegion)), None)
