"""The Hamiltonians of join the shortest queue, of size O(K), read from its system.

Where the queues S are the shortest,

    H(θ) = λ(exp(max over S of θ_i) − 1) + Σ λ_i(exp(θ_i) − 1) + Σ μ_i(exp(−θ_i) − 1)

and a server's term is replaced by 0, if that is larger, when its queue is empty. μ_i is the rate of all the
servers of queue i together, since they are all busy but for a few customers' distance from empty.

The search also needs two relaxations, each of which covers many regions at once. docs/method.md says why.
"""

from collections.abc import Iterable

import numpy as np

from ..._geometry.law import STEADY
from ..._geometry.polyhedra import Vector
from ..._geometry.regions import Choice, Flow, Hamiltonian, Parameter, Piece, Stream, always, either, flow
from .system import JSQSystem, Shortest, full_rate

Queues = frozenset[int]

_SHARED_STOCK = -1


class Hamiltonians:
    """The system's moves as flows, and what is built from them. A path has `dimension` coordinates."""

    def __init__(self, system: JSQSystem, dimension: int) -> None:
        self._count, self._dimension = len(system.coordinates), dimension
        self.joining: dict[int, Flow] = {}
        """For each queue, the shared arrivals that join it; empty if there are none."""
        self.dedicated: dict[int, Flow] = {}
        self.service: dict[int, Flow] = {}
        self.owners: dict[str, tuple[int, int]] = {}
        """By the name of a stream that is not shared, its queue and its step."""
        for move in system.moves:
            step = 1 if 1 in move.jump else -1
            queue, rate = move.jump.index(step), full_rate(move)
            stream = Stream(move.name, rate, parameters=(Parameter(move.key, move.parameter or rate),))
            is_shared = isinstance(move.when, Shortest)
            flows = self.joining if is_shared else self.dedicated if step > 0 else self.service
            flows[queue] = flow(stream, {queue: step}, move.label)
            if not is_shared:
                self.owners[move.name] = queue, step
        self.arrival_rate = self.joining[0].stream.rate if self.joining else 0.0
        self.dedicated_rates, self.service_rates = self._rates(self.dedicated), self._rates(self.service)
        self._serving_or_idle = [either(one, flow(one.stream, {})) for one in self.service.values()]

    def _rates(self, flows: dict[int, Flow]) -> Vector:
        return np.array([flows[i].stream.rate if i in flows else 0.0 for i in range(self._count)])

    def of_region(self, joined: Iterable[int], idle: Queues) -> Hamiltonian:
        """Arrivals may join any of `joined`, and the servers in `idle` may idle."""
        busy = (one for i, one in self.service.items() if i not in idle)
        idling = (self._serving_or_idle[i] for i in sorted(idle))
        return (*self._routing(joined), always(*self.dedicated.values(), *busy), *idling)

    def gain_tally(self, queue: int) -> int:
        """The tally of what a queue's own stream adds, less its service, while that is positive."""
        return self._dimension + queue

    def while_none_is_empty(self, joined: Queues, tallied: Queues) -> Piece:
        """Arrivals go to any of `joined`. The gains of the `tallied` queues are counted."""
        return Piece((*self._routing(joined), *(self._busy(i, tallied) for i in range(self._count))))

    def while_some_are_empty(self, idle: Queues, barred: frozenset[Queues], tallied: Queues) -> Piece:
        """Each queue of `idle` has the option to be empty, but not all those of a `barred` set at once.

        Three kinds of stock say what that means. The empty queues take all the shared arrivals, and their
        service must keep up with those. It must also keep up with each one's dedicated stream. And the stock
        of a barred set rises only while all its queues are empty.
        """
        barred_stocks = {_SHARED_STOCK - k: queues for k, queues in enumerate(sorted(barred, key=sorted), 1)}
        first_own_stock = _SHARED_STOCK - len(barred_stocks) - 1
        # Any rate would do. This one gives the stocks of barred sets the size of the others.
        clock = Stream("", float(self.service_rates.max()) / 4, STEADY)
        certain = [flow(self.joining[0].stream, {_SHARED_STOCK: 1})] if self.joining else []
        if barred_stocks:
            certain.append(flow(clock, {stock: 1 - len(queues) for stock, queues in barred_stocks.items()}))
        choices: list[Choice] = [always(*certain)]
        for i in sorted(idle):
            stocks = [_SHARED_STOCK, first_own_stock - i] if i in self.dedicated else [_SHARED_STOCK]
            empty = self._own_flows(i, stocks)
            if counted := {stock: 1 for stock, queues in barred_stocks.items() if i in queues}:
                empty += (flow(clock, counted),)
            choices.append((*self._busy(i, tallied), empty))
        return Piece((*choices, *(self._busy(i, tallied) for i in range(self._count) if i not in idle)))

    def _routing(self, joined: Iterable[int]) -> list[Choice]:
        return [either(*(self.joining[i] for i in sorted(joined)))] if self.joining else []

    def _busy(self, queue: int, tallied: Queues) -> Choice:
        """How a queue that is not empty moves by itself. A tallied one may count that as its gain."""
        plain = self._own_flows(queue, [queue])
        if queue not in tallied:
            return (plain,)
        return plain, self._own_flows(queue, [queue, self.gain_tally(queue)])

    def _own_flows(self, queue: int, coordinates: list[int]) -> tuple[Flow, ...]:
        """A queue's service and its dedicated stream, which move these coordinates."""
        steps = ((self.service, -1), (self.dedicated, 1))
        return tuple(
            flow(flows[queue].stream, dict.fromkeys(coordinates, step))
            for flows, step in steps
            if queue in flows
        )
