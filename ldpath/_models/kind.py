"""What the rest of the package may ask of a model: its system, its regions and its words.

A `Model` is public, and has only the user's keys. Its `Kind` is private, so it is free to change.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from functools import singledispatch
from typing import Any, ClassVar, Generic, TypeVar

import numpy as np

from .._base.errors import ProblemError, within
from .._base.spec import require_length
from .._geometry.goal import Goal, goal_of
from .._geometry.path import PathSegment
from .._geometry.phases import Phases
from .._geometry.regions import Region
from .._system.event import RareEvent, Start, Timing
from .._system.states import NOWHERE, StateSet, compare, point
from .._system.system import System
from .conditions import Vocabulary, read_condition
from .event import STARTS, STEADY_TARGETS, TARGETS, Event
from .model import Model

OwnModel = TypeVar("OwnModel", bound=Model)

LEVEL_KEYS = frozenset({"start", "point", "buffer", "total", "time", "deadline", "stationary"})
"""Keys of `[event]` that need only scaled coordinates."""
LATTICE_KEYS = LEVEL_KEYS | {"reach", "avoid", "start_counts"}
"""Those, and the keys that may speak of single customers."""


class Kind(ABC, Generic[OwnModel]):
    """One model, seen from inside. Decorate a subclass with `@kind_of.register(its model's class)`."""

    event_keys: ClassVar[frozenset[str]] = LEVEL_KEYS
    """The keys of `[event]` that it takes."""
    stationary_by_default: ClassVar[bool] = False

    def __init__(self, model: OwnModel) -> None:
        self.model = model

    @abstractmethod
    def coordinates(self) -> tuple[str, ...]:
        """The names of the state's coordinates. A path's state may have hidden ones after these."""

    def vocabulary(self) -> Vocabulary:
        """The names that the event's conditions and tables may use."""
        return Vocabulary(tuple(f"q{i + 1}" for i in range(len(self.coordinates()))))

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
        self.check_keys(event)
        for key in ("start", "point", "buffer", "loss"):
            if isinstance(getattr(event, key), tuple):
                require_length(f"event.{key}", getattr(event, key), len(self.coordinates()))
        self.start(event)
        self.states_where(event, "avoid")
        if event.reach is not None and not self.states_where(event, "reach").clauses:
            raise ProblemError("holds in no state; correct it", "event.reach", event.reach)
        # Bounded buffers have a steady state at any load.
        if self.timing(event) == Timing.STATIONARY and event.loss is None and (cause := self.instability()):
            raise ProblemError(f"is unstable, so it has no steady state: {cause}", "model")

    def check_keys(self, event: Event) -> None:
        """Raise `ProblemError` for a key that is not among `event_keys`, or that the target cannot use."""
        given = {key: value for key, value in event if value is not None}
        for key in sorted(given.keys() - self.event_keys, key=lambda key: (key not in TARGETS, key)):
            *others, last = (target for target in TARGETS if target in self.event_keys)
            targets = f"{', '.join(others)} or {last}" if others else last
            remedy = f"give {targets}" if key in TARGETS else "remove it"
            raise ProblemError(f"does not apply to {self.model.kind}; {remedy}", f"event.{key}", given[key])
        for target in given.keys() & STEADY_TARGETS:
            for key in (*STARTS, "avoid", "time", "deadline", "stationary"):
                if given.get(key, True) is not True:
                    reason = f"does not apply to {target}, which is about the steady state; remove it"
                    raise ProblemError(reason, f"event.{key}", given[key])

    def timing(self, event: Event) -> Timing:
        if event.time is not None:
            return Timing.FIXED_TIME
        if event.deadline is not None:
            return Timing.DEADLINE
        if any(getattr(event, key) is not None for key in STEADY_TARGETS):
            return Timing.STATIONARY
        is_implied = event.stationary is None and event.start is None and self.stationary_by_default
        return Timing.STATIONARY if event.stationary or is_implied else Timing.BUSY_PERIOD

    def resolve(self, event: Event) -> RareEvent:
        """The event as sets of states. Nothing further down reads its keys."""
        time = event.time or event.deadline or math.inf
        avoid = self.states_where(event, "avoid")
        return RareEvent(self.start(event), self.target(event), self.timing(event), time, avoid)

    def start(self, event: Event) -> Start:
        counts = [0] * len(self.coordinates())
        with within("event.start_counts"):
            for _, queue, count in self.vocabulary().entries(event.start_counts or {}, queues=True):
                counts[queue] = count
        return Start(point(event.start or (0.0,) * len(counts)), tuple(counts))

    def states_where(self, event: Event, key: str) -> StateSet:
        """The states in which the event's condition `key` holds; none if it is not given."""
        text = getattr(event, key)
        with within(f"event.{key}"):
            return NOWHERE if text is None else read_condition(text, self.vocabulary()).states

    def target(self, event: Event) -> StateSet:
        """The target. That of `loss` is a full queue, and a kind that takes `wait` must say what that is."""
        count = len(self.coordinates())
        if event.reach is not None:
            return self.states_where(event, "reach")
        if event.point is not None:
            return point(event.point)
        if event.total is not None:
            return StateSet(((compare(dict.fromkeys(range(count), 1), ">=", level=event.total),),))
        limits = event.loss if event.buffer is None else event.buffer
        levels = enumerate(np.broadcast_to(np.asarray(limits), count).tolist())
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
