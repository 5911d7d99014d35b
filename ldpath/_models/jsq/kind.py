"""Join the shortest queue, seen from inside: its system, its events and its words."""

import math
from collections.abc import Sequence
from dataclasses import replace

from ..._base.errors import ProblemError
from ..._geometry.path import PathSegment
from ..._geometry.regions import Region
from ..._system.event import RareEvent, Reward
from ..._system.states import EVERYWHERE, StateSet
from ..event import Event
from ..kind import LATTICE_KEYS, Kind, kind_of
from ..network_limits import lingering_note
from .model import JSQ
from .regions import regions_of
from .sojourn import LongStay
from .system import Capacities, JSQSystem, Shortest, is_full, jsq_system, queue_names, stations


@kind_of.register(JSQ)
class JSQKind(Kind[JSQ]):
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

    def regions(self, event: Event) -> list[Region]:
        if event.wait or event.loss or event.reach or event.avoid:
            raise ProblemError("has no exponent yet; use the exact method", "event")
        return regions_of(self.model).listed()

    def notes(self, event: Event, segments: Sequence[PathSegment]) -> list[str]:
        if event.loss is None and self.instability():
            return lingering_note("is unstable", event, segments)
        return []
