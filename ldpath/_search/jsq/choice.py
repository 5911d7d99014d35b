"""Which of JSQ's own search spaces serves an event."""

from typing import Any

from ..._models.event import Event
from ..._models.jsq import JSQKind
from ..._models.jsq.regions import regions_of
from ..._models.jsq.stay import stay_of
from ..space import SearchSpace
from .loss import LossSpace
from .space import JSQSpace
from .wait import WaitSpace


def own_space(kind: JSQKind, event: Event) -> SearchSpace[Any] | None:
    """None if the event needs the general graph of regions."""
    if not kind.has_own_rules(event):
        return None
    if event.wait is not None:
        return WaitSpace(stay_of(kind.model))
    if (capacities := kind.capacities(event)) and not any(kind.model.dedicated_rates or ()):
        return LossSpace(kind.model, capacities)
    return JSQSpace(regions_of(kind.model))
