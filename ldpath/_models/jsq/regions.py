"""The regions of join the shortest queue, made when they are first needed.

A region is the set S of weighted-shortest queues, and whether they are empty. With r_i the weights,

    H(θ) = λ(exp(max over S of θ_i) − 1) + Σ λ_i(exp(θ_i) − 1) + Σ μ_i(exp(−θ_i) − 1)

where a server's term is replaced by 0, if that is larger, when its queue is empty.
"""

import re
from collections.abc import Iterable, Sequence
from functools import lru_cache
from itertools import combinations

import numpy as np
from numpy.typing import NDArray

from ..._geometry.polyhedra import ROUNDING, Constraint, Polyhedron, Vector, at_least, equal_to
from ..._geometry.regions import (
    STEADY,
    Choice,
    Hamiltonian,
    Parameter,
    Piece,
    Region,
    Stream,
    always,
    either,
    flow,
)

Queues = frozenset[int]
Key = tuple[Queues, bool]
"""A region: its shortest queues, and whether they are empty."""


class Layout:
    """The rates and weights of one system, and the geometry and Hamiltonians that follow from them."""

    def __init__(
        self,
        arrival_rate: float,
        service_rates: Sequence[float],
        weights: Sequence[float],
        own: Sequence[float],
    ) -> None:
        self.count = len(service_rates)
        self.all: Queues = frozenset(range(self.count))
        self.arrival_rate = arrival_rate
        self.service_rates, self.dedicated_rates = np.array(service_rates), np.array(own)
        self.weights = np.array(weights) / max(weights)
        self._inverse: list[float] = (1 / self.weights).tolist()
        arrivals = _stream("arrivals", "arrival_rate", arrival_rate)
        self._arrivals = arrivals
        self._joins = [flow(arrivals, {i: 1}, f"arrivals to {i + 1}") for i in range(self.count)]
        servers = [
            _stream(f"service {i}", f"service_rates.{i}", rate) for i, rate in enumerate(service_rates, 1)
        ]
        self._serves = [flow(server, {i: -1}) for i, server in enumerate(servers)]
        self._idles = [either(serve, flow(serve.stream, {})) for serve in self._serves]
        self._dedicated = [
            flow(_stream(f"dedicated {i}", f"dedicated_rates.{i}", rate), {i - 1: 1})
            for i, rate in enumerate(own, 1)
            if rate
        ]
        self._made: dict[Key, Region] = {}
        self._keys: dict[Region, Key] = {}
        self.rests_when_empty = bool(
            (self.dedicated_rates <= service_rates).all() and arrival_rate + sum(own) <= sum(service_rates)
        )
        self.roles: dict[str, tuple[int | None, int]] = {arrivals.name: (None, 1)}
        """By a stream's name, the queue that it belongs to and whether it fills or drains."""
        self.roles |= {
            one.stream.name: (one.jump[0][0], int(one.jump[0][1])) for one in self._serves + self._dedicated
        }

    def hamiltonian(self, joined: Iterable[int], idle: Queues) -> Hamiltonian:
        """Arrivals may join any of `joined`, and the servers in `idle` may idle."""
        choices: list[Choice] = (
            [either(*(self._joins[i] for i in sorted(joined)))] if self.arrival_rate else []
        )
        choices.append(
            always(*self._dedicated, *(self._serves[i] for i in range(self.count) if i not in idle))
        )
        return (*choices, *(self._idles[i] for i in sorted(idle)))

    def gain(self, queue: int) -> int:
        """The tally of what a queue's own stream adds, less its service, while that is positive."""
        return self.count + queue

    def _busy_options(self, queue: int, tallied: Queues) -> Choice:
        """How a queue that is not empty moves by itself. A `tallied` one may count that as its gain."""
        own = (self._serves[queue], *(one for one in self._dedicated if one.jump[0][0] == queue))
        if queue not in tallied:
            return (own,)
        coordinates = (queue, self.gain(queue))
        return own, tuple(flow(one.stream, dict.fromkeys(coordinates, one.jump[0][1])) for one in own)

    def busy_piece(self, joined: Queues, tallied: Queues) -> Piece:
        """All the regions with no empty queue at once: arrivals go to any of `joined`."""
        routing = [either(*(self._joins[i] for i in sorted(joined)))] if self.arrival_rate else []
        return Piece((*routing, *(self._busy_options(i, tallied) for i in range(self.count))))

    def emptying_piece(self, idle: Queues, barred: frozenset[Queues], tallied: Queues) -> Piece:
        """All the regions with an empty queue at once.

        Each queue of `idle` has the option to be empty. The empty ones take all the arrivals, and their
        service must keep up: that is the first stock. Each `barred` set has a stock too, which rises only
        if all its queues are empty. So has each dedicated stream, which no other server can keep up with.
        """
        own = {one.jump[0][0]: one for one in self._dedicated}
        stocks = dict(enumerate(sorted(barred, key=sorted), 2))
        clock = Stream("", float(self.service_rates.max()) / 4, STEADY)
        busy = [(self._serves[i], *([own[i]] if i in own else [])) for i in range(self.count)]
        certain = [flow(self._arrivals, {-1: 1})] if self.arrival_rate else []
        certain += [flow(clock, {-k: 1 - len(queues) for k, queues in stocks.items()})] if stocks else []
        choices: list[Choice] = [always(*certain)]
        for i in sorted(idle):
            kept = [-1, *([-2 - len(stocks) - i] if i in own else [])]
            empty = [flow(one.stream, dict.fromkeys(kept, one.jump[0][1])) for one in busy[i]]
            if counted := {-k: 1 for k, queues in stocks.items() if i in queues}:
                empty.append(flow(clock, counted))
            choices.append((*self._busy_options(i, tallied), tuple(empty)))
        return Piece((*choices, *(self._busy_options(i, tallied) for i in sorted(self.all - idle))))

    def shape(self, shortest: Queues, empty: bool) -> Polyhedron:
        """Where the queues `shortest` are among the shortest, and `empty` if so marked."""
        rows: list[Constraint]
        if empty:
            rows = [(equal_to if i in shortest else at_least)({i: 1.0}) for i in range(self.count)]
        else:
            first = min(shortest)
            rows = [at_least({first: 1.0})]
            for i in sorted(self.all - {first}):
                difference = {i: self._inverse[i], first: -self._inverse[first]}
                rows.append((equal_to if i in shortest else at_least)(difference))
        return Polyhedron(self.count, rows)

    def region(self, shortest: Queues, empty: bool) -> Region:
        if (shortest, empty) not in self._made:
            levels = np.array([1.0 if i in shortest else 2.0 for i in range(self.count)]) - empty
            hamiltonian = self.hamiltonian(shortest, shortest if empty else frozenset())
            made = Region(
                self._name(shortest, empty), self.shape(shortest, empty), hamiltonian, levels * self.weights
            )
            self._keys[made] = shortest, empty
            self._made[shortest, empty] = made
        return self._made[shortest, empty]

    def regions(self) -> list[Region]:
        subsets = [
            frozenset(s) for size in range(self.count) for s in combinations(range(self.count), size + 1)
        ]
        return [self.region(subset, empty) for subset in subsets for empty in (False, True)]

    def key_at(self, x: Vector, slack: float) -> Key:
        """The queues within `slack` of being shortest at `x`, and whether they are empty."""
        if (empty := x <= slack).any():
            return queues_in(empty), True
        return queues_in(x - self.weights * (x / self.weights).min() <= slack), False

    def key_of(self, region: Region) -> Key:
        return self._keys[region]

    def clearance(self, x: Vector) -> float:
        """The least step from 0 to a queue's level, or between two levels, that is more than rounding."""
        steps = np.diff(np.sort(x / self.weights), prepend=0.0)
        return float(steps[steps > 10 * ROUNDING * steps.sum()].min(initial=np.inf) * self.weights.min())

    def named(self, name: str) -> Region | None:
        runs = re.findall(r"(\d{1,9})(?:-(\d{1,9}))?", name)
        queues = frozenset(i for i in self.all for a, b in runs if int(a) <= i + 1 <= int(b or a))
        found = self.region(queues or self.all, name.endswith("empty"))
        return found if found.name == name else None

    def _name(self, shortest: Queues, empty: bool) -> str:
        if shortest == self.all:
            return "empty" if empty else "diagonal" if self.count > 1 else "busy"
        return f"{_list(shortest)} {'empty' if empty else 'shortest'}"


layout_of = lru_cache(maxsize=4)(Layout)


def queues_in(mask: NDArray[np.bool_]) -> Queues:
    return frozenset(np.flatnonzero(mask).tolist())


def _stream(name: str, key: str, rate: float) -> Stream:
    return Stream(name, rate, parameters=(Parameter(f"model.{key}", rate),))


def _list(queues: Queues) -> str:
    """As in "queue 2" and "queues 1, 3-6"."""
    runs: list[list[int]] = []
    for number in sorted(i + 1 for i in queues):
        if runs and runs[-1][-1] == number - 1:
            runs[-1].append(number)
        else:
            runs.append([number])
    words = [f"{run[0]}-{run[-1]}" if len(run) > 2 else ", ".join(map(str, run)) for run in runs]
    return f"queue{'s' if len(queues) > 1 else ''} {', '.join(words)}"
