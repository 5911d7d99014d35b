"""The dynamics of join the shortest queue, stated once. Its regions, chain and simulation read them here."""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from ..._base.errors import ProblemError
from ..._system.rates import evaluate
from ..._system.rounding import meant
from ..._system.states import EVERYWHERE, Clause, Comparison, StateSet, compare
from ..._system.system import MarkovSystem, Move
from ..servers import MAX_SERVERS, busy_rate, servers_at_each
from .model import JSQ

Capacities = tuple[float, ...] | None
"""The most that each queue holds, scaled like any level; None for no limit."""

_MOST_PASSED_OVER = 12
"""A queue may be joined past any subset of this many full ones, and each subset is a clause of its set."""


@dataclass(frozen=True, kw_only=True)
class JSQSystem(MarkovSystem):
    """A queue's *level* is its length over its weight."""

    weights: tuple[float, ...]
    capacities: Capacities


class Shortest(StateSet):
    """The states in which `queue` has room and the lowest level of those that do; a tie goes to the first.

    K queues make K² comparisons in all. The search needs none of them, so they are made on demand.
    """

    def __init__(self, queue: int, weights: tuple[float, ...], capacities: Capacities) -> None:
        self._queue, self._weights, self._capacities = queue, weights, capacities

    @cached_property
    def clauses(self) -> tuple[Clause, ...]:
        others = [j for j in range(len(self._weights)) if j != self._queue]
        reasons = [tuple(self._reasons_to_pass_over(j)) for j in others]
        if sum(len(one) > 1 for one in reasons) > _MOST_PASSED_OVER:
            raise ProblemError(
                f"differs between too many queues, counting their weights; give at most {_MOST_PASSED_OVER} "
                "queues a smaller buffer or weight than another",
                "event.loss",
            )
        room = with_room(self._queue, self._capacities)
        return tuple(room.where(*chosen).clauses[0] for chosen in itertools.product(*reasons))

    def _reasons_to_pass_over(self, other: int) -> Iterator[Comparison]:
        """It is higher, or it is full. Often a full queue is sure to be higher, and then one reason does."""
        own, weights, capacities = self._queue, self._weights, self._capacities
        ratio = meant(weights[own]) / meant(weights[other])
        yield compare({own: 1, other: -ratio}, "<" if other < own else "<=")
        if capacities and (ratio > 1 or meant(capacities[own]) > ratio * meant(capacities[other])):
            yield is_full(other, capacities[other])


def is_full(queue: int, capacity: float) -> Comparison:
    """One more customer would exceed the capacity."""
    return compare({queue: 1}, ">", level=capacity, offset=-1)


def with_room(queue: int, capacities: Capacities) -> StateSet:
    if capacities is None:
        return EVERYWHERE
    return EVERYWHERE.where(compare({queue: 1}, "<=", level=capacities[queue], offset=-1))


def full_rate(move: Move) -> float:
    """The move's rate while all the servers are busy."""
    if isinstance(move.rate, float):
        return move.rate
    return float(evaluate(move.rate, np.full(len(move.jump), MAX_SERVERS)))


def queue_names(model: JSQ) -> tuple[str, ...]:
    return tuple(f"queue {i + 1}" for i in range(len(model.service_rates)))


class Station(NamedTuple):
    """One queue's own keys, with the defaults filled in."""

    dedicated_rate: float
    service_rate: float
    servers: int

    @property
    def pooled_rate(self) -> float:
        return self.servers * self.service_rate


def stations(model: JSQ) -> list[Station]:
    count = len(model.service_rates)
    dedicated_rates, servers = model.dedicated_rates or (0.0,) * count, servers_at_each(model.servers, count)
    return list(map(Station, dedicated_rates, model.service_rates, servers))


@lru_cache(maxsize=4)
def jsq_system(model: JSQ, capacities: Capacities = None) -> JSQSystem:
    """For each queue in turn: the shared arrivals that join it, its own stream, and its service."""
    count = len(model.service_rates)
    weights = model.weights or (1.0,) * count
    moves = []
    for i, station in enumerate(stations(model)):
        up, down = ((0,) * i + (step,) + (0,) * (count - 1 - i) for step in (1, -1))
        shortest, room, n = Shortest(i, weights, capacities), with_room(i, capacities), i + 1
        service = busy_rate(i, station.service_rate, station.servers)
        moves += [
            Move(
                "arrivals",
                model.arrival_rate,
                up,
                shortest,
                key="model.arrival_rate",
                parameter=model.arrival_rate,
                label=f"arrivals to {n}",
            ),
            Move(
                f"dedicated {n}",
                station.dedicated_rate,
                up,
                room,
                key=f"model.dedicated_rates.{n}",
                parameter=station.dedicated_rate,
            ),
            Move(
                f"service {n}",
                service,
                down,
                key=f"model.service_rates.{n}",
                parameter=station.service_rate,
                offered=True,
            ),
        ]
    running = tuple(move for move in moves if move.rate)
    return JSQSystem(queue_names(model), running, weights=weights, capacities=capacities)
