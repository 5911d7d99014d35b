"""Where the method stops, for Jackson networks and users' own: too many regions, and no way back to empty."""

from collections.abc import Sequence

from .._base.errors import ProblemError
from .._geometry.markov.limits import MAX_QUEUES, MAX_REGIONS
from .._geometry.path import PathSegment
from .event import Event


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
    return [
        f"The network {doubt}, so it may make very many attempts on the target, and the exponent is that of "
        "one attempt: the event may be far more likely than it says (give a deadline to avoid this)."
    ]
