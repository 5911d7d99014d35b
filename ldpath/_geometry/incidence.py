"""Which regions lie in which, and which lead to which: the region graph. Sets of regions are bit masks.

A path passes both ways between a region and its faces. Where modes cannot all reach each other, a shape has
one region for each class of modes, and a path may also pass one way from one of them to another.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cached_property, lru_cache

import networkx as nx

Mask = int

_REMEMBERED = 4096
"""Answers kept for each kind of question. A search asks about a few hundred sets of regions, many times."""


def members(mask: Mask) -> Iterator[int]:
    while mask:
        lowest = mask & -mask
        yield lowest.bit_length() - 1
        mask ^= lowest


def mask_of(regions: Iterable[int]) -> Mask:
    return sum(1 << i for i in set(regions))


def union(table: Sequence[Mask], mask: Mask) -> Mask:
    """All that the `table` lists for any region of the `mask`."""
    found = 0
    for i in members(mask):
        found |= table[i]
    return found


class Incidence:
    """The directed graph of some regions."""

    def __init__(
        self, faces: tuple[Mask, ...], dimensions: tuple[int, ...], successors: tuple[Mask, ...] = ()
    ) -> None:
        self.all: Mask = (1 << len(faces)) - 1
        self.dimensions = dimensions
        self.faces = faces
        """The regions that lie in each, itself included."""
        self.cofaces = _transposed(faces)
        """The regions that each lies in, itself included."""
        self.successors = successors or (0,) * len(faces)
        """The other regions of its shape to which each leads, with no way back inside that shape."""
        self.predecessors = _transposed(self.successors)
        self.is_directed = any(self.successors)
        self.onward = tuple([faces[i] | self.cofaces[i] | self.successors[i] for i in range(len(faces))])
        """The regions to which a path may pass from each, itself included."""
        self.backward = _transposed(self.onward)
        self.entrances = lru_cache(_REMEMBERED)(self._entrances)
        self.exits = lru_cache(_REMEMBERED)(self._exits)
        self.components = lru_cache(_REMEMBERED)(self._components)
        self.envelope = lru_cache(_REMEMBERED)(self._envelope)
        self.way = lru_cache(_REMEMBERED)(self._way)

    def minimal(self, mask: Mask) -> list[int]:
        return [i for i in members(mask) if self.faces[i] & mask == 1 << i]

    def maximal(self, mask: Mask) -> list[int]:
        return [i for i in members(mask) if self.cofaces[i] & mask == 1 << i]

    def leads_to(self, region: int, other: int) -> bool:
        """Whether a path may pass straight from one to the other."""
        return bool(self.onward[region] >> other & 1)

    def downstream(self, seeds: Mask, within: Mask) -> Mask:
        """The regions `within` that a path from the `seeds` can reach without leaving them."""
        return _spread(self.onward, seeds, within)

    def upstream(self, seeds: Mask, within: Mask) -> Mask:
        """The regions `within` from which a path can reach the `seeds` without leaving them."""
        return _spread(self.backward, seeds, within)

    def class_of(self, seed: Mask, within: Mask) -> Mask:
        """The regions `within` to which a path can go from the `seed`, and from which it can come back."""
        return self.downstream(seed, within) & self.upstream(seed, within)

    def classes(self, mask: Mask) -> list[Mask]:
        """The parts in which every region leads to every other."""
        return _partition(mask, lambda seed: self.class_of(seed, mask))

    @cached_property
    def _graph(self) -> nx.DiGraph:
        graph, dimensions = nx.empty_graph(len(self.faces), nx.DiGraph), self.dimensions
        for i, onward in enumerate(self.onward):
            for j in members(onward & ~(1 << i)):
                # Short ways prefer large regions, which constrain a path least.
                graph.add_edge(i, j, weight=4.0 ** -min(dimensions[i], dimensions[j], 20))
        return graph

    def _entrances(self, mask: Mask) -> Mask:
        """Where a path may be just before it is in these regions: their faces and their predecessors."""
        return union(self.faces, mask) | union(self.predecessors, mask)

    def _exits(self, mask: Mask) -> Mask:
        """Where it may be just after: their faces and their successors."""
        return union(self.faces, mask) | union(self.successors, mask)

    def _components(self, mask: Mask) -> list[Mask]:
        """The parts that no edge joins, in either direction."""
        steps = [onward | backward for onward, backward in zip(self.onward, self.backward, strict=True)]
        return _partition(mask, lambda seed: _spread(steps, seed, mask))

    def _envelope(self, mask: Mask) -> int | None:
        """The smallest region that holds all of these."""
        common = self.all
        for i in members(mask):
            common &= self.cofaces[i]
        return min(members(common), key=self.dimensions.__getitem__, default=None)

    def _way(self, mask: Mask, first: int, last: int) -> tuple[int, ...] | None:
        """The regions of `mask` to pass between two others; None if there is no way."""
        if self.leads_to(first, last):
            return ()
        try:
            within = self._graph.subgraph([first, last, *members(mask)])
            return tuple(nx.shortest_path(within, first, last, weight="weight")[1:-1])
        except nx.NetworkXNoPath:
            return None


def _transposed(table: Sequence[Mask]) -> tuple[Mask, ...]:
    found = [0] * len(table)
    for j, mask in enumerate(table):
        for i in members(mask):
            found[i] |= 1 << j
    return tuple(found)


def _partition(mask: Mask, part_of: Callable[[Mask], Mask]) -> list[Mask]:
    parts = []
    while mask:
        parts.append(part_of(mask & -mask))
        mask &= ~parts[-1]
    return sorted(parts)


def _spread(steps: Sequence[Mask], seeds: Mask, within: Mask) -> Mask:
    """Breadth-first search on masks, since NetworkX's subgraphs take seconds for nine queues."""
    found, new = 0, seeds
    while new := union(steps, new) & within & ~found:
        found |= new
    return found
