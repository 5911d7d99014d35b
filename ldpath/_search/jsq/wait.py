"""The search space of a long stay: any path of the queues, and then the stay of one customer."""

from collections.abc import Iterator

from ..._dual.family import Family, Topology
from ..._dual.solution import Solution
from ..._geometry.path import PathSegment
from ..._geometry.polyhedra import Polyhedron, at_least
from ..._geometry.regions import Region
from ..._models.jsq.stay import MEANWHILE, Stay, StayRegion
from .nodes import JSQCorner, JSQNode
from .space import JSQSpace


class WaitSpace(JSQSpace):
    """A node describes the path up to the customer's arrival, and its target tells which queue that joins."""

    def __init__(self, stay: Stay) -> None:
        super().__init__(stay.regions)
        self._stay = stay

    def _parts_of_stay(self, number: int) -> tuple[StayRegion, ...]:
        return self._stay.at(self._stay.queues[number])

    def _last_corner(self, number: int) -> JSQCorner:
        return JSQCorner(self._stay.must_be_shortest(self._stay.queues[number]))

    def _into_target(self, family: Family) -> Family:
        stay = Topology(self._parts_of_stay(family.target), family.target).family(self.goal)
        return Family(family.stages + stay.stages, family.corners + stay.corners, family.target, family.links)

    def is_possible(self, node: JSQNode) -> bool:
        """The start is empty, which suits any corner, and a customer may arrive there."""
        return True

    def _queues_target(self, node: JSQNode, solution: Solution) -> Polyhedron:
        queue = self._stay.queues[node.target]
        return Polyhedron(
            self.regions.count, [at_least({queue: 1.0}, solution.points[len(node.stages), queue])]
        )

    def guesses(self) -> Iterator[Topology]:
        """Also no backlog at all. Where one is dear, the best is too small to be told from none."""
        slowest = self._targets_by_height()[0]
        yield Topology(self._parts_of_stay(slowest)[-1:], slowest)
        yield from super().guesses()

    def topologies(self) -> Iterator[Topology]:
        return self._climbs()

    def _targets_by_height(self) -> list[int]:
        """The slowest server first."""
        rates = [self._stay.stations[queue].service_rate for queue in self._stay.queues]
        return sorted(range(len(rates)), key=rates.__getitem__)

    def _topology(self, passed: list[Region], number: int) -> Topology:
        return Topology((*super()._topology(passed, number).regions, *self._parts_of_stay(number)), number)

    def completed(self, topology: Topology) -> Topology | None:
        parts = self._parts_of_stay(topology.target)
        before = [region for region in topology.regions if not isinstance(region, StayRegion)]
        during = [region for region in topology.regions if isinstance(region, StayRegion)]
        if not during or not set(during) <= set(parts):
            return None
        return Topology((*before, *(part for part in parts if part in during)), topology.target)

    def named(self, name: str) -> Region | None:
        part = name.partition(MEANWHILE)[0]
        parts = (
            one
            for queue in self._stay.queues
            if part.endswith(f" {queue + 1}")
            for one in self._stay.at(queue)
        )
        return next((one for one in parts if one.name == part), None) or super().named(name)

    def narrowed(self, segment: PathSegment, slack: float) -> Region:
        return segment.region if isinstance(segment.region, StayRegion) else super().narrowed(segment, slack)
