"""Where the method stops, for Jackson networks and users' own: too many regions, and no way back to empty."""

from collections.abc import Sequence

from .._base.errors import ProblemError
from .._geometry.path import PathSegment
from .event import Event

MAX_QUEUES = 10
MAX_REGIONS = 2**MAX_QUEUES
"""Regions of all dimensions. K queues make 2^K before any condition cuts them."""


def require_few_queues(key: str, queues: Sequence[object]) -> None:
    """Raise if the faces of the orthant alone are too many regions."""
    if len(queues) > MAX_QUEUES:
        raise ProblemError(
            f"has {len(queues)} queues, which make 2^{len(queues)} regions, and the limit is {MAX_REGIONS}; "
            f"use at most {MAX_QUEUES} queues",
            key,
            queues,
        )


def lingering_note(doubt: str, event: Event, segments: Sequence[PathSegment]) -> list[str]:
    """The warning for a free-time path in a network of which `doubt` is said.

    The cheapest path prices one attempt on the target. A network that stays away from empty for an
    exponentially long time makes exponentially many.
    """
    if event.time is not None or event.deadline is not None or sum(segment.cost for segment in segments) <= 0:
        return []
    remedy = "replace stationary by a deadline" if event.stationary else "give a deadline"
    return [
        f"The network {doubt}, so it may make very many attempts on the target, and the exponent is that of "
        f"one attempt: the event may be far more likely than it says ({remedy} to avoid this)."
    ]
