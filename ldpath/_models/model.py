"""What every model provides. Only `_coordinates` and `_regions` have no default."""

import math
from collections.abc import Sequence
from typing import Any, ClassVar

import numpy as np

from .._base.errors import ProblemError
from .._base.spec import Spec, require_length
from .._geometry.goal import Goal
from .._geometry.path import PathSegment
from .._geometry.polyhedra import Polyhedron, at_least
from .._geometry.regions import Region
from .._search.graph import RegionGraph
from .._search.space import SearchSpace
from .event import Event
from .transitions import Transition


class Model(Spec):
    """A queueing system. Its fields are the keys of `[model]`."""

    kind: ClassVar[str]
    _stationary_by_default: ClassVar[bool] = False

    def _coordinates(self) -> tuple[str, ...]:
        """The names of the state's coordinates. The engine's state may have hidden ones after these."""
        raise NotImplementedError

    def _regions(self) -> Sequence[Region]:
        """Closed polyhedra that cover the state space, with every face that two of them share.

        A region's Hamiltonian must be at least that of each region that it lies in.
        """
        raise NotImplementedError

    def _space(self, event: Event) -> SearchSpace:
        """How the search is to cover the paths. Models with phases return a `PhaseGraph`."""
        return RegionGraph(self._regions())

    def _transitions(self) -> Sequence[Transition] | None:
        """The model as a Markov chain on the lattice, if it is one."""
        return None

    def _instability(self) -> str | None:
        """Why the system has no steady state, with the figures and the remedy; None if it has one."""
        return None

    def _rate_function(self) -> str:
        """`exact`, or `lower_bound` where no theorem says that the local costs are the true ones."""
        return "exact"

    def _details(self, event: Event, segments: Sequence[PathSegment]) -> dict[str, Any]:
        """Further figures for `Result.details`: numbers, strings and lists of them."""
        return {}

    def _notes(self, event: Event, segments: Sequence[PathSegment]) -> list[str]:
        """Warnings to go with a result, one sentence each."""
        return []

    def _observed(self, segments: Sequence[PathSegment]) -> Sequence[PathSegment]:
        """The segments as a user sees them, where a named coordinate is not linear in the engine's state."""
        return segments

    def _story(self, event: Event, segments: Sequence[PathSegment]) -> str:
        """The path in the model's own words, where the names of its regions do not say enough."""
        return ""

    def _is_stationary(self, event: Event) -> bool:
        if event.stationary is not None:
            return event.stationary
        return self._stationary_by_default and (event.start, event.time, event.deadline) == (None, None, None)

    def _check_event(self, event: Event) -> None:
        """Raise `ProblemError`, with keys from the top of the file, if the event does not fit the model."""
        for key in ("traffic_class", "wait"):
            if getattr(event, key) is not None:
                reason = f"belongs to priority models; give a {self.kind} model a point, buffer or total"
                raise ProblemError(reason, f"event.{key}", getattr(event, key))
        for key in ("start", "point", "buffer"):
            if isinstance(getattr(event, key), tuple):
                require_length(f"event.{key}", getattr(event, key), len(self._coordinates()))
        if self._is_stationary(event) and (cause := self._instability()):
            raise ProblemError(f"is unstable, so it has no steady state: {cause}", "model")

    def _goal(self, event: Event) -> Goal:
        """The event in the engine's coordinates."""
        count = len(self._coordinates())
        if event.point is not None:
            targets = [Polyhedron.point(event.point)]
        elif event.total is not None:
            targets = [Polyhedron(count, [at_least(dict.fromkeys(range(count), 1.0), event.total)])]
        else:
            levels = np.broadcast_to(np.asarray(event.buffer), count).tolist()
            targets = [
                Polyhedron(count, [at_least({i: 1.0}, b)]) for i, b in enumerate(levels) if b < math.inf
            ]
        start = np.zeros(count) if event.start is None else np.array(event.start)
        return Goal(start, tuple(targets), event.time, event.deadline)
