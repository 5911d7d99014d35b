"""What a search needs to know of a model: how its paths are covered, split and named."""

import math
from collections.abc import Hashable, Iterable, Iterator, Sequence

from .._dual.family import Family, Topology
from .._dual.solution import Relaxation
from .._geometry.drift import Drift, drift_among
from .._geometry.goal import Goal
from .._geometry.path import Path, PathSegment
from .._geometry.polyhedra import Vector
from .._geometry.regions import Region

Node = Hashable
"""A family of paths. It holds no rates, levels or times, so it serves every problem of the same `layout`."""


class SearchSpace:
    """The paths to one goal, organised for branch and bound."""

    goal: Goal
    states_tell_regions = True
    """False where a path has phases that its state does not show."""
    long_search = math.inf
    """After this many programs, `quickly` repays the time that it takes to load."""

    def aim(self, goal: Goal) -> None:
        """Called once, before anything else."""
        self.goal = goal

    def layout(self) -> Hashable:
        """Equal for two search spaces only if the nodes that cover all paths in one do so in the other."""
        return object()

    def roots(self) -> Iterable[Node]:
        """Families that between them hold a cheapest path."""
        raise NotImplementedError

    def family(self, node: Node) -> Family | Topology:
        """A relaxation of the node's paths, or a topology if they are those of one topology."""
        raise NotImplementedError

    def quickly(self, paths: Node | Topology, cutoff: float, seconds: float) -> Relaxation | None:
        """The program of a family or a topology, solved by a method that pays only in a long search.

        None if there is no such method, if it fails, or if it is not ready within the `seconds` left.
        """
        return None

    def branch(self, node: Node, relaxed: Relaxation) -> Iterable[Node] | None:
        """Families that between them hold a cheapest path of the node; None if it cannot be split."""
        return None

    def advanced(self, node: Node) -> Node:
        """The same family, now that its bound is known to lie clearly above its parent's."""
        return node

    def other_splits(self, node: Node, relaxed: Relaxation) -> Iterable[Sequence[Node]]:
        """What `branch` could have given instead, for the search to try if that gains little."""
        return ()

    def rounded(self, node: Node, relaxed: Relaxation) -> Iterable[Topology]:
        """Topologies that resemble the node's relaxed path."""
        return ()

    def near(self, path: Path) -> Iterable[Topology]:
        """Topologies that differ a little from that of the path."""
        return ()

    def guesses(self) -> Iterable[Topology]:
        """Topologies to try before the search starts, however little time there is."""
        return ()

    def topologies(self) -> Iterator[Topology]:
        """Topologies to rank as candidates, the simple ones first."""
        raise NotImplementedError

    def completed(self, topology: Topology) -> Topology | None:
        """The topology to solve for the paths that spend their time in the regions of `topology`."""
        return topology

    def named(self, name: str) -> Region | None:
        raise NotImplementedError

    def around(self, x: Vector, slack: float) -> list[Region]:
        """The regions within `slack` of `x`, the smallest first."""
        raise NotImplementedError

    def locate(self, x: Vector, slack: float) -> Region | None:
        """The smallest region within `slack` of `x`."""
        return next(iter(self.around(x, slack)), None)

    def narrowed(self, segment: PathSegment, slack: float) -> Region:
        """The smallest region that the segment may be said to run in."""
        found = self.locate((segment.start + segment.end) / 2, slack)
        if found and found is not segment.region and found.shape.holds(segment.start, slack):
            return found if found.shape.holds(segment.end, slack) else segment.region
        return segment.region

    def drift(self, x: Vector, slack: float) -> Drift | None:
        """How the system moves from `x` when every stream runs as usual."""
        return drift_among(self.around(x, slack), x, slack)
