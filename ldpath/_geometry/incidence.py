"""Which regions lie in which: the region graph. Sets of regions are the bits of an integer."""

from collections.abc import Iterator
from functools import lru_cache

import networkx as nx

Mask = int


def members(mask: Mask) -> Iterator[int]:
    while mask:
        lowest = mask & -mask
        yield lowest.bit_length() - 1
        mask ^= lowest


class Incidence:
    """The graph of some regions, joined where one lies in the other."""

    def __init__(self, faces: tuple[Mask, ...], dimensions: tuple[int, ...]) -> None:
        self.all: Mask = (1 << len(faces)) - 1
        self.dimensions = dimensions
        self.faces = faces
        """The regions that lie in each, itself included."""
        self.cofaces: list[Mask] = [0] * len(faces)
        """The regions that each lies in, itself included."""
        self.graph = nx.Graph()
        self.graph.add_nodes_from(range(len(faces)))
        for j, within in enumerate(faces):
            for i in members(within):
                self.cofaces[i] |= 1 << j
                if i != j:
                    # Short ways prefer large regions, which constrain a path least.
                    self.graph.add_edge(i, j, weight=4.0 ** -min(dimensions[i], 20))
        self.closure = lru_cache(maxsize=4096)(self._closure)
        self.components = lru_cache(maxsize=4096)(self._components)
        self.envelope = lru_cache(maxsize=4096)(self._envelope)
        self.way = lru_cache(maxsize=4096)(self._way)

    def minimal(self, mask: Mask) -> list[int]:
        return [i for i in members(mask) if self.faces[i] & mask == 1 << i]

    def maximal(self, mask: Mask) -> list[int]:
        return [i for i in members(mask) if self.cofaces[i] & mask == 1 << i]

    def _closure(self, mask: Mask) -> Mask:
        """The regions that lie in one of these."""
        found = 0
        for i in members(mask):
            found |= self.faces[i]
        return found

    def _components(self, mask: Mask) -> list[Mask]:
        parts = nx.connected_components(self.graph.subgraph(members(mask)))
        return sorted(sum(1 << i for i in part) for part in parts)

    def _envelope(self, mask: Mask) -> int | None:
        """The smallest region that holds all of these."""
        common = self.all
        for i in members(mask):
            common &= self.cofaces[i]
        return min(members(common), key=self.dimensions.__getitem__, default=None)

    def _way(self, mask: Mask, first: int, last: int) -> list[int]:
        """The regions of `mask` to pass between two others."""
        if self.graph.has_edge(first, last) or first == last:
            return []
        try:
            within = self.graph.subgraph([first, last, *members(mask)])
            return list(nx.shortest_path(within, first, last, weight="weight")[1:-1])
        except nx.NetworkXNoPath:
            return []
