"""The search space of a loss in finite buffers, where no queue has a stream of its own."""

from collections.abc import Iterator

from ..._dual.family import Family, Topology
from ..._geometry.drift import Drift, drift_among
from ..._geometry.polyhedra import ROUNDING, Vector
from ..._geometry.regions import Region
from ..._models.jsq.loss import filling_order
from ..._models.jsq.model import JSQ
from ..._models.jsq.regions import regions_of
from ..space import SearchSpace


class LossSpace(SearchSpace[int]):
    """One node and one topology do.

    Until all the queues are full, every arrival joins one of them, and an empty one if there is one. So the
    relaxation with free routing holds every path. Filling the queues in order meets its bound.
    """

    def __init__(self, model: JSQ, capacities: tuple[float, ...]) -> None:
        self._unbounded = regions_of(model)
        *self._filling, full = filling_order(model, capacities)
        self._regions = [self._unbounded.region(self._unbounded.queues, True), full, *self._filling]

    def roots(self) -> list[int]:
        return [0]

    def family(self, node: int) -> Family:
        flows, queues, none = self._unbounded.hamiltonians, self._unbounded.queues, frozenset[int]()
        stage = flows.while_none_is_empty(queues, none), flows.while_some_are_empty(queues, frozenset(), none)
        return Family((stage,), self.goal.targets, 0)

    def guesses(self) -> Iterator[Topology]:
        return self.topologies()

    def topologies(self) -> Iterator[Topology]:
        yield Topology(tuple(self._filling), 0)

    def completed(self, topology: Topology) -> Topology:
        return next(self.topologies())

    def named(self, name: str) -> Region | None:
        return next((region for region in self._regions if region.name == name), None)

    def locate(self, x: Vector, slack: float) -> Region | None:
        return next(iter(self._around(x, slack)), None)

    def drift(self, x: Vector, slack: float, after: Region | None = None) -> Drift | None:
        return drift_among(self._around(x, slack), x, slack)

    def _around(self, x: Vector, slack: float) -> list[Region]:
        """The points come first."""
        return [one for one in self._regions if one.shape.holds(x, slack + ROUNDING * float(x.max()))]
