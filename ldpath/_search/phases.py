"""Models whose paths run through phases, in an order that a directed acyclic graph gives."""

from collections.abc import Iterable, Iterator

import networkx as nx

from .._dual.family import Topology
from .._geometry.polyhedra import Vector
from .._geometry.regions import Region
from .space import SearchSpace


class PhaseGraph(SearchSpace[Topology]):
    """Every path follows the edges of `graph` from one of `first` to one of `last`.

    It may spend no time in a phase, and passes from one to the next at a point that lies in both.
    """

    states_tell_regions = False

    def __init__(self, graph: nx.DiGraph, first: Iterable[Region], last: Iterable[Region]) -> None:
        self.graph, self.first, self.last = graph, tuple(first), tuple(last)

    def roots(self) -> Iterator[Topology]:
        """The graph has no cycles, so its topologies can simply be listed."""
        return self.topologies()

    def family(self, node: Topology) -> Topology:
        return node

    def topologies(self) -> Iterator[Topology]:
        for first in self.first:
            for walk in nx.all_simple_paths(self.graph, first, set(self.last)):
                yield from (Topology(tuple(walk), target) for target in range(len(self.goal.targets)))

    def completed(self, topology: Topology) -> Topology | None:
        """A phase that a path skips still constrains it, so only the graph's own walks are topologies."""
        fitting = (
            whole
            for whole in self.topologies()
            if whole.target == topology.target and set(topology.regions) <= set(whole.regions)
        )
        return next(fitting, None)

    def named(self, name: str) -> Region | None:
        return next((region for region in self.graph if region.name == name), None)

    def locate(self, x: Vector, slack: float) -> None:
        """A state does not show its phase."""

    def drift(self, x: Vector, slack: float, after: Region | None = None) -> None:
        """Nor is there a usual motion from a state alone."""
