"""What the rest of the package may ask of a model: its system, its regions and its words.

A `Model` is public, and has only the user's keys. Its `Kind` is private, so it is free to change.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from functools import singledispatch
from typing import Any, ClassVar, Generic, TypeVar

import numpy as np

from .._base.errors import ProblemError
from .._base.spec import require_length
from .._geometry.goal import Goal, goal_of
from .._geometry.path import PathSegment
from .._geometry.phases import Phases
from .._geometry.regions import Region
from .._system.event import RareEvent, Start, Timing
from .._system.states import StateSet, compare, point
from .._system.system import System
from .event import Event
from .model import Model

OwnModel = TypeVar("OwnModel", bound=Model)


class Kind(ABC, Generic[OwnModel]):
    """One model, seen from inside. Decorate a subclass with `@kind_of.register(its model's class)`."""

    stationary_by_default: ClassVar[bool] = False

    def __init__(self, model: OwnModel) -> None:
        self.model = model

    @abstractmethod
    def coordinates(self) -> tuple[str, ...]:
        """The names of the state's coordinates. A path's state may have hidden ones after these."""

    def system(self, event: Event) -> System:
        """The dynamics. They depend on the event only where it bounds the buffers."""
        return System(self.coordinates())

    @abstractmethod
    def regions(self, event: Event) -> Sequence[Region] | Phases:
        """Closed polyhedra that cover the states, with every face that two of them share; or else phases."""

    def instability(self) -> str | None:
        """Why the system has no steady state, with the figures and the remedy; None if it has one."""
        return None

    def has_exact_costs(self, event: Event) -> bool:
        """Whether a theorem says that the regions' Hamiltonians give the true local costs."""
        return True

    def check_event(self, event: Event) -> None:
        """Raise `ProblemError`, with keys from the top of the file, if the event does not fit the model."""
        for key in ("traffic_class", "wait"):
            if getattr(event, key) is not None:
                reason = (
                    f"belongs to priority models; give a {self.model.kind} model a point, buffer or total"
                )
                raise ProblemError(reason, f"event.{key}", getattr(event, key))
        for key in ("start", "point", "buffer"):
            if isinstance(getattr(event, key), tuple):
                require_length(f"event.{key}", getattr(event, key), len(self.coordinates()))
        if self.timing(event) == Timing.STATIONARY and (cause := self.instability()):
            raise ProblemError(f"is unstable, so it has no steady state: {cause}", "model")

    def timing(self, event: Event) -> Timing:
        if event.time is not None:
            return Timing.FIXED_TIME
        if event.deadline is not None:
            return Timing.DEADLINE
        is_implied = event.stationary is None and event.start is None and self.stationary_by_default
        return Timing.STATIONARY if event.stationary or is_implied else Timing.BUSY_PERIOD

    def resolve(self, event: Event) -> RareEvent:
        """The event as sets of states. Nothing further down reads its keys."""
        count = len(self.coordinates())
        start = Start(point(event.start or (0.0,) * count), (0,) * count)
        time = event.time or event.deadline or math.inf
        return RareEvent(start, self.target(event), self.timing(event), time)

    def target(self, event: Event) -> StateSet:
        count = len(self.coordinates())
        if event.point is not None:
            return point(event.point)
        if event.total is not None:
            return StateSet(((compare(dict.fromkeys(range(count), 1), ">=", level=event.total),),))
        levels = enumerate(np.broadcast_to(np.asarray(event.buffer), count).tolist())
        return StateSet(
            tuple((compare({i: 1}, ">=", level=level),) for i, level in levels if level < math.inf)
        )

    def goal(self, event: Event) -> Goal:
        """The event in the coordinates of the regions."""
        return goal_of(self.resolve(event))

    def details(self, event: Event, segments: Sequence[PathSegment]) -> dict[str, Any]:
        """Further figures for `Result.details`: numbers, strings and lists of them."""
        return {}

    def notes(self, event: Event, segments: Sequence[PathSegment]) -> list[str]:
        """Warnings to go with a result, one sentence each."""
        return []

    def observed(self, segments: Sequence[PathSegment]) -> Sequence[PathSegment]:
        """The segments as a user sees them, where a named coordinate is not linear in the path's state."""
        return segments

    def story(self, event: Event, segments: Sequence[PathSegment]) -> str:
        """The path in the model's own words, where the names of its regions do not say enough."""
        return ""


@singledispatch
def kind_of(model: Model) -> Kind[Any]:
    """The inside view of a model."""
    raise ProblemError("must be a model, such as ldpath.JSQ(...)", "model", model)
