"""The regions that a chain can use from its start, without their rates: each a cell with a class of modes."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import networkx as nx
import numpy as np

from ..._base import clock
from ..._base.errors import ProblemError
from ..._system.states import StateSet
from ..polyhedra import Polyhedron
from .arrangement import Mask
from .lattice import Floats, Indices, spans
from .limits import MAX_REGIONS
from .patterns import Patterns


@dataclass(frozen=True, eq=False)
class Face:
    """A cell, and joint `modes` that can all reach each other near it."""

    cell: int
    walls: list[tuple[int, int]]
    shape: Polyhedron
    planes: Indices
    """Those that hold the cell."""
    modes: frozenset[int]
    exits: frozenset[int]
    """The joint modes that these lead to near the cell, themselves included."""
    patterns: Indices
    """Those near the cell, with these modes, that the chain can be in."""


class Faces:
    """What the chain can reach from a state near `cell` without entering `avoid`.

    If it is `idle`, the start is empty and `avoid` applies only after a queue has filled. A cell is split
    into classes by the modes or, `finely`, by the whole patterns: that also tells apart the two sides of a
    wall which can be crossed in only one direction, but may make many more faces.
    """

    def __init__(
        self,
        patterns: Patterns,
        cell: int,
        counts: tuple[int, ...],
        modes: tuple[int, ...],
        avoid: StateSet,
        idle: bool,
        finely: bool,
    ) -> None:
        self.patterns, self.start_cell, self._counts = patterns, cell, np.array(counts)
        self.labels: Indices = np.arange(len(patterns.rows)) if finely else patterns.modes
        """What the classes of the faces are sets of, for each pattern."""
        self.starts: Mask = np.zeros(len(patterns.rows), bool)
        self.starts[patterns.number(cell, self._counts, np.array(modes, np.int64))] = True
        if idle:
            is_empty = patterns.offsets[patterns.rows, : len(counts)].sum(axis=1) == 0
            self.starts = reached(patterns.edges, self.starts, is_empty)
        self._allowed = ~patterns.within(avoid)
        self.live = reached(patterns.edges, self.starts, self._allowed) & self._allowed
        """The patterns that the chain can come to, and go on from."""
        patterns.require_sound(self.live)

    def recurrent(self, among: Mask) -> Mask:
        """Those of the patterns from which no move among them leads away for good."""
        sources, targets = self.patterns.edges
        labels = strong_components(sources, targets, among)
        leaves = among[sources] & among[targets] & (labels[sources] != labels[targets])
        return among & ~np.isin(labels, labels[sources[leaves]])

    def classes_in(self, face: Face) -> list[Mask]:
        """The communicating classes of the face's patterns, the largest first."""
        labels = strong_components(*self.patterns.edges, np.isin(np.arange(len(self.live)), face.patterns))
        names, sizes = np.unique(labels[face.patterns], return_counts=True)
        return [labels == name for name in names[np.argsort(-sizes, kind="stable")]]

    def last_steps(self, within: Mask) -> Mask:
        """The live patterns that are `within` a target, or that lead into it where it meets `avoid`."""
        sources, targets = self.patterns.edges
        found = within.copy()
        found[sources[(within & ~self._allowed)[targets]]] = True
        return found & self.live

    @cached_property
    def limits(self) -> Floats:
        """The least and the greatest offset from each plane that the chain can have. They may be infinite."""
        patterns = self.patterns
        sides, acting = patterns.arrangement.sides[self.start_cell], self.live | self.starts
        ends = spans(patterns.offsets[patterns.rows[acting]], patterns.rulers)
        found = []
        for side, end in zip((-1, 1), ends, strict=True):
            at_start = side * patterns.normals @ self._counts
            furthest = np.select([sides == side, sides == 0], [np.inf, at_start], -1.0)
            for step, rates in zip(side * patterns.steps, patterns.rates[:, acting], strict=True):
                after = (side * end[rates > 0]).max(axis=0, initial=-np.inf) + step
                furthest = np.where(step > 0, np.maximum(furthest, after), furthest)
            found.append(side * furthest)
        return np.array(found)

    @cached_property
    def all(self) -> tuple[Face, ...]:
        """The faces, the highest dimensions first. None lies on a side that the chain cannot go far into."""
        sides = self.patterns.arrangement.sides
        is_closed = ((sides < 0) & (self.limits[0] > -np.inf)) | ((sides > 0) & (self.limits[1] < np.inf))
        found: list[Face] = []
        for cell in np.flatnonzero(~is_closed.any(axis=1)).tolist():
            clock.check("building the regions")
            found += self._faces_of(cell)
            if len(found) > MAX_REGIONS:
                raise ProblemError(
                    f"make over {MAX_REGIONS} regions, the limit, since they cannot all reach each other",
                    "model.modes",
                )
        return tuple(found)

    def whole(self, cell: int) -> Face:
        """The cell with all the patterns that the chain can have near it, whatever their classes."""
        arrangement, near = self.patterns.arrangement, np.flatnonzero(self.patterns.around(cell) & self.live)
        walls, modes = arrangement.walls(cell), frozenset(self.labels[near].tolist())
        planes = np.flatnonzero(arrangement.sides[cell] == 0)
        return Face(cell, walls, arrangement.shape(walls), planes, modes, modes, near)

    def _faces_of(self, cell: int) -> Iterator[Face]:
        whole = self.whole(cell)
        if len(whole.modes) == 1:
            yield whole
        elif whole.modes:
            for modes, exits in self._classes(np.isin(np.arange(len(self.live)), whole.patterns)):
                own = whole.patterns[np.isin(self.labels[whole.patterns], list(modes))]
                yield replace(whole, modes=modes, exits=exits, patterns=own)

    def _classes(self, near: Mask) -> list[tuple[frozenset[int], frozenset[int]]]:
        """The communicating classes of the labels, each with all that it leads to."""
        (sources, targets), modes = self.patterns.edges, self.labels
        inside = near[sources] & near[targets]
        graph = nx.DiGraph(
            set(zip(modes[sources[inside]].tolist(), modes[targets[inside]].tolist(), strict=True))
        )
        graph.add_nodes_from(np.unique(modes[near]).tolist())
        classes = sorted(map(frozenset, nx.strongly_connected_components(graph)), key=min)
        return [(own, own | nx.descendants(graph, min(own))) for own in classes]


def strong_components(sources: Indices, targets: Indices, nodes: Mask) -> Indices:
    """A label for each node's strongly connected component, by the edges among `nodes`."""
    from scipy import sparse
    from scipy.sparse.csgraph import connected_components

    among = nodes[sources] & nodes[targets]
    graph = sparse.csr_array((np.ones(among.sum()), (sources[among], targets[among])), (len(nodes),) * 2)
    return np.asarray(connected_components(graph, connection="strong")[1])


def reached(edges: tuple[Indices, Indices], starts: Mask, through: Mask) -> Mask:
    """The nodes that `starts` lead to, by edges out of those in `through`."""
    sources, targets = (ends[through[edges[0]]] for ends in edges)
    found, newest = starts.copy(), starts
    while len(fresh := targets[newest[sources] & ~found[targets]]):
        newest = np.zeros_like(found)
        found[fresh] = newest[fresh] = True
    return found
