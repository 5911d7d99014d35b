"""The base of the kinds that are Markov chains on the lattice: all but their moves is derived."""

from abc import abstractmethod
from collections.abc import Sequence
from functools import lru_cache

from .._base import clock
from .._base.errors import ProblemError
from .._geometry.goal import Goal
from .._geometry.markov.planes import Wording
from .._geometry.markov.regions import MarkovRegions
from .._geometry.markov.stability import Stability, stability_of
from .._geometry.path import PathSegment
from .._geometry.regions import Region
from .._system.event import Timing
from .._system.states import Comparison
from .._system.system import MarkovSystem
from .event import Event
from .kind import LATTICE_KEYS, Kind, OwnModel, kind_of
from .model import Model
from .network_limits import lingering_note

FROM_EMPTY = Event(total=1)
"""An event that leaves the system as it is."""


class MarkovKind(Kind[OwnModel]):
    event_keys = LATTICE_KEYS

    @abstractmethod
    def system(self, event: Event) -> MarkovSystem: ...

    def region_system(self, event: Event) -> MarkovSystem:
        """A system with the same local costs, if there is a simpler one."""
        return self.system(event)

    def region_name(self, empty: list[int]) -> str | None:
        """The kind's own name for the face of the orthant where these queues, counted from 0, are empty."""
        return None

    def wordings(self) -> dict[Comparison, Wording]:
        """The user's words for comparisons, to name regions by."""
        return {}

    def geometry(self, event: Event, *, finely: bool = False) -> MarkovRegions:
        """The regions, at the least depth and ready to be deepened."""
        return MarkovRegions(
            self.region_system(event), self.resolve(event), self.wordings(), self.region_name, finely=finely
        )

    def regions(self, event: Event) -> Sequence[Region]:
        return self.geometry(event).all()

    def goal(self, event: Event) -> Goal:
        return self.geometry(event).goal()

    def has_exact_costs(self, event: Event) -> bool:
        return False

    def stability(self, event: Event) -> Stability:
        """What can be proved of the states within reach of the event's start."""
        try:
            return _stability(self.model, event)
        except (ProblemError, clock.TimeUp):
            # The exact method also takes systems that have no regions.
            return Stability("unknown")

    def instability(self) -> str | None:
        finding, queues = self.stability(FROM_EMPTY)
        if finding == "unstable":
            return f"the work in {' and '.join(queues)} does not fall when there is much of it; serve faster"
        return None

    def notes(self, event: Event, segments: Sequence[PathSegment]) -> list[str]:
        if self.timing(event) != Timing.BUSY_PERIOD or not segments:
            return []
        finding = self.stability(event).finding
        if finding == "drains":
            return []
        doubt = "could not be shown to drain to empty" if finding == "unknown" else "does not drain to empty"
        return lingering_note(doubt, event, segments)


@lru_cache(maxsize=16)
def _stability(model: Model, event: Event) -> Stability:
    kind = kind_of(model)
    assert isinstance(kind, MarkovKind)
    return stability_of(kind.geometry(event))
