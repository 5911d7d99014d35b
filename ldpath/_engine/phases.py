"""Models whose paths run through phases, in an order that a directed acyclic graph gives."""

from collections.abc import Iterable, Iterator

import networkx as nx

from .atlas import Atlas, Node
from .geometry import Vector
from .plan import Route
from .regions import Region


class PhaseGraph(Atlas):
    """Every path follows the edges of `graph` from one of `first` to one of `last`.

    It may spend no time in a phase, and passes from one to the next at a point that lies in both.
    """

    states_tell_regions = False

    def __init__(self, graph: nx.DiGraph, first: Iterable[Region], last: Iterable[Region]) -> None:
        self.graph, self.first, self.last = graph, tuple(first), tuple(last)

    def roots(self) -> Iterator[Node]:
        """The graph has no cycles, so its topologies can simply be listed."""
        return self.routes()

    def family(self, node: Node) -> Route:
        assert isinstance(node, Route)
        return node

    def routes(self) -> Iterator[Route]:
        for first in self.first:
            for walk in nx.all_simple_paths(self.graph, first, set(self.last)):
                yield from (Route(tuple(walk), target) for target in range(len(self.goal.targets)))

    def completed(self, route: Route) -> Route | None:
        """A phase that a path skips still constrains it, so only the graph's own walks are topologies."""
        fitting = (
            whole
            for whole in self.routes()
            if whole.target == route.target and set(route.regions) <= set(whole.regions)
        )
        return next(fitting, None)

    def named(self, name: str) -> Region | None:
        return next((region for region in self.graph if region.name == name), None)

    def around(self, x: Vector, slack: float) -> list[Region]:
        return []
