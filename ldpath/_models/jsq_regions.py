"""The regions of join the shortest queue, made when they are first needed.

A region is the set S of weighted-shortest queues, and whether they are empty. With r_i the weights,

    H(θ) = λ(exp(max over S of θ_i) − 1) + Σ λ_i(exp(θ_i) − 1) + Σ μ_i(exp(−θ_i) − 1)

where a server's term is replaced by 0, if that is larger, when its queue is empty.
"""

from collections.abc import Iterable, Sequence
from functools import lru_cache
from itertools import combinations

import numpy as np

from .._engine.geometry import Constraint, Polyhedron, Vector, at_least, equal_to
from .._engine.regions import Choice, Hamiltonian, Parameter, Region, Stream, always, either, flow

Queues = frozenset[int]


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
        self._made: dict[tuple[Queues, bool], Region] = {}
        self.keys: dict[Region, tuple[Queues, bool]] = {}

    def hamiltonian(self, joined: Iterable[int], idle: Queues) -> Hamiltonian:
        """Arrivals may join any of `joined`, and the servers in `idle` may idle."""
        choices: list[Choice] = (
            [either(*(self._joins[i] for i in sorted(joined)))] if self.arrival_rate else []
        )
        choices.append(
            always(*self._dedicated, *(self._serves[i] for i in range(self.count) if i not in idle))
        )
        return (*choices, *(self._idles[i] for i in sorted(idle)))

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
            self._made[shortest, empty] = made
            self.keys[made] = shortest, empty
        return self._made[shortest, empty]

    def regions(self) -> list[Region]:
        subsets = [
            frozenset(s) for size in range(self.count) for s in combinations(range(self.count), size + 1)
        ]
        return [self.region(subset, empty) for subset in subsets for empty in (False, True)]

    def locate(self, x: Vector, slack: float) -> Region:
        """The smallest region within `slack` of `x`."""
        if (empty := x <= slack).any():
            return self.region(frozenset(np.flatnonzero(empty).tolist()), True)
        tied = x - self.weights * (x / self.weights).min() <= slack
        return self.region(frozenset(np.flatnonzero(tied).tolist()), False)

    def _name(self, shortest: Queues, empty: bool) -> str:
        if shortest == self.all:
            return "empty" if empty else "diagonal" if self.count > 1 else "busy"
        return f"{_list(shortest)} {'empty' if empty else 'shortest'}"


layout_of = lru_cache(maxsize=4)(Layout)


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
