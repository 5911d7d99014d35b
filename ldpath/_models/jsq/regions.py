"""The 2(2^K − 1) regions of join the shortest queue, each made when it is first needed.

A region is the set of shortest queues, and whether they are empty. The regions that `_geometry` derives from
the same system are finer, since they also order the other queues. A test holds the two to the same costs.
"""

import re
from functools import lru_cache
from itertools import combinations

import numpy as np
from numpy.typing import NDArray

from ..._geometry.polyhedra import Constraint, Polyhedron, Vector, at_least, equal_to
from ..._geometry.regions import Region
from .hamiltonians import Hamiltonians, Queues
from .model import JSQ
from .system import JSQSystem, jsq_system

RegionKey = tuple[Queues, bool]
"""A region's shortest queues, and whether they are empty."""


class JSQRegions:
    """The regions of one system with unbounded buffers. After the queues come `hidden` coordinates, all 0."""

    def __init__(self, system: JSQSystem, hidden: int = 0) -> None:
        self.count = len(system.coordinates)
        self.dimension = self.count + hidden
        self.queues: Queues = frozenset(range(self.count))
        self.hamiltonians = Hamiltonians(system, self.dimension)
        self.weights = np.array(system.weights) / max(system.weights)
        self._given_weights = system.weights
        self._made: dict[RegionKey, Region] = {}

    def shape(self, shortest: Queues, empty: bool) -> Polyhedron:
        """Where the queues `shortest` are among the shortest, and `empty` if so marked."""
        rows: list[Constraint]
        if empty and shortest == self.queues:
            return Polyhedron.point([0.0] * self.dimension)
        if empty or not shortest:
            rows = [(equal_to if i in shortest else at_least)({i: 1.0}) for i in range(self.count)]
        else:
            first, weights = min(shortest), self._given_weights
            rows = [at_least({first: 1.0})]
            for i in sorted(self.queues - {first}):
                # With the weights as given and no division, a certificate can read the plane exactly.
                lead = {i: weights[first], first: -weights[i]}
                rows.append((equal_to if i in shortest else at_least)(lead))
        return Polyhedron(self.dimension, rows)

    def region(self, shortest: Queues, empty: bool) -> Region:
        if (shortest, empty) not in self._made:
            inside = np.zeros(self.dimension)
            inside[: self.count] = [(1.0 if i in shortest else 2.0) - empty for i in range(self.count)]
            inside[: self.count] *= self.weights
            hamiltonian = self.hamiltonians.of_region(shortest, shortest if empty else frozenset())
            name, shape = self._name(shortest, empty), self.shape(shortest, empty)
            self._made[shortest, empty] = Region(name, shape, hamiltonian, inside)
        return self._made[shortest, empty]

    def listed(self) -> list[Region]:
        """All of them, which is for a few queues only."""
        subsets = (s for size in range(self.count) for s in combinations(range(self.count), size + 1))
        return [self.region(frozenset(subset), empty) for subset in subsets for empty in (False, True)]

    def key_at(self, point: Vector, slack: float) -> RegionKey:
        """The queues within `slack` of being shortest at the point, and whether they are empty."""
        lengths = point[: self.count]
        if (empty := lengths <= slack).any():
            return _queues_in(empty), True
        return _queues_in(lengths - self.weights * (lengths / self.weights).min() <= slack), False

    def named(self, name: str) -> Region | None:
        runs = re.findall(r"(\d{1,9})(?:-(\d{1,9}))?", name)
        queues = frozenset(i for i in self.queues for a, b in runs if int(a) <= i + 1 <= int(b or a))
        found = self.region(queues or self.queues, name.endswith("empty"))
        return found if found.name == name else None

    def _name(self, shortest: Queues, empty: bool) -> str:
        if shortest == self.queues:
            return "empty" if empty else "diagonal" if self.count > 1 else "busy"
        return f"{in_words(shortest)} {'empty' if empty else 'shortest'}"


@lru_cache(maxsize=4)
def regions_of(model: JSQ, hidden: int = 0) -> JSQRegions:
    """Kept, so that a sweep over events reuses the regions and their programs."""
    return JSQRegions(jsq_system(model), hidden)


def in_words(queues: Queues) -> str:
    """As in "queue 2" and "queues 1, 3-6"."""
    runs: list[list[int]] = []
    for number in sorted(i + 1 for i in queues):
        if runs and runs[-1][-1] == number - 1:
            runs[-1].append(number)
        else:
            runs.append([number])
    words = [f"{run[0]}-{run[-1]}" if len(run) > 2 else ", ".join(map(str, run)) for run in runs]
    return f"queue{'s' if len(queues) > 1 else ''} {', '.join(words)}"


def _queues_in(mask: NDArray[np.bool_]) -> Queues:
    return frozenset(np.flatnonzero(mask).tolist())
