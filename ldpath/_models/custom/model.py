"""The base class of users' models, and the kind that reads their methods."""

from collections.abc import Iterable, Sequence
from typing import ClassVar

import numpy as np

from ..._base.errors import ProblemError
from ..._geometry.markov.limits import MAX_REGIONS
from ..._geometry.path import PathSegment
from ..._geometry.regions import Region
from ..conditions import check_name
from ..event import Event
from ..kind import Kind, kind_of
from ..model import Model
from ..network_limits import lingering_note, require_few_queues
from .parts import CustomRegion
from .tiling import tile


class CustomModel(Model):
    """`extend.Model`: a queueing system. Annotated fields become its checked arguments.

    A subclass defines `coordinates` and `regions`, and should define `instability`.

    Example:
        >>> from ldpath import extend
        >>> class Link(extend.Model):
        ...     traffic: extend.Source
        ...     def coordinates(self):
        ...         return ["backlog"]
        ...     def regions(self):
        ...         arrive = extend.Flow("traffic", self.traffic, {"backlog": 1})
        ...         send = extend.Flow("link", ld.Constant(value=2), {"backlog": -1})
        ...         yield extend.Region("busy", None, [arrive, send])
        ...         yield extend.Region("empty", "backlog == 0", [arrive, extend.Either(send, [])])
        >>> link = Link(traffic=ld.Gaussian(mean=1, variance=4))
        >>> round(ld.solve(ld.Problem(link, ld.Event(buffer=1))).exponent, 5)  # 2 (2 - 1) / 4
        0.5
    """

    kind: ClassVar[str] = "custom"
    """What results call the model."""
    exact: ClassVar[bool] = False
    """Set this only if a theorem says that the regions' Hamiltonians give the true local costs."""

    def coordinates(self) -> Sequence[str]:
        """The names of the state's coordinates, as conditions and jumps use them."""
        raise ProblemError("has no method coordinates(); add one that returns names", type(self).__name__)

    def regions(self) -> Iterable[CustomRegion]:
        """Regions that cover the states and do not overlap, and every face that two of them share."""
        raise ProblemError("has no method regions(); add one that returns Regions", type(self).__name__)

    def instability(self) -> str | None:
        """Why the system does not drain to empty, or None if it does."""
        return None

    def _check(self) -> None:
        names = self.coordinates()
        if isinstance(names, str) or not names or not all(isinstance(name, str) for name in names):
            raise ProblemError('must be a list of names, such as ["a", "b"]', "coordinates", names)
        require_few_queues("coordinates", names)
        for name in names:
            check_name(name, "coordinates")
        if len({name.lower() for name in names}) < len(names):
            raise ProblemError("has a name twice, letter case aside; rename one", "coordinates", names)
        CustomKind(self).tiles()


@kind_of.register(CustomModel)
class CustomKind(Kind[CustomModel]):
    def coordinates(self) -> tuple[str, ...]:
        return tuple(self.model.coordinates())

    def regions(self, event: Event) -> list[Region]:
        return self.tiles()

    def tiles(self) -> list[Region]:
        regions = list(self.model.regions() or ())
        if not regions or not all(isinstance(region, CustomRegion) for region in regions):
            raise ProblemError("must be a list of ldpath.extend.Region", "regions", regions)
        if len(regions) > MAX_REGIONS:
            raise ProblemError(f"are {len(regions)}, and the limit is {MAX_REGIONS}; use fewer", "regions")
        return tile(regions, self.coordinates())

    def instability(self) -> str | None:
        return self.model.instability()

    def has_exact_costs(self, event: Event) -> bool:
        return self.model.exact

    def check_event(self, event: Event) -> None:
        super().check_event(event)
        start = np.array(event.start or [0.0] * len(self.coordinates()))
        if not any(region.shape.holds(start) for region in self.tiles()):
            raise ProblemError("lies in none of the model's regions; start in one", "event.start", start)

    def notes(self, event: Event, segments: Sequence[PathSegment]) -> list[str]:
        if type(self.model).instability is CustomModel.instability:
            return lingering_note(
                "has no method instability() to say that it drains to empty", event, segments
            )
        return lingering_note("is unstable", event, segments) if self.model.instability() else []
