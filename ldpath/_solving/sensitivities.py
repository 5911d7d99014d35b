"""The derivatives of the exponent in the rates and in the time, read from the optimal path."""

from collections import defaultdict
from collections.abc import Sequence

from .._geometry.path import PathSegment
from .._models.event import Event
from .tolerances import SAME_SHARE, SENSITIVITY_NOISE


def sensitivities_of(segments: Sequence[PathSegment], event: Event) -> dict[str, float]:
    """By the envelope theorem, the derivative of the exponent is that of −∫H dt at the optimal tilts."""
    terms: dict[str, list[float]] = defaultdict(list)
    faint = SENSITIVITY_NOISE * max(
        (use.share * abs(use.tilt) for segment in segments for use in segment.usages), default=0.0
    )
    for segment in segments:
        for usage in segment.usages:
            share = usage.share if usage.share * (usage.flow.stopped or abs(usage.tilt)) > faint else 0.0
            for parameter in usage.flow.stream.parameters:
                change = usage.cumulant if parameter.scales == "rate" else usage.tilt * usage.rate
                terms[parameter.key].append(-segment.duration * share * change / parameter.value)
    found = {
        key: sum(own) if abs(sum(own)) > SENSITIVITY_NOISE * sum(map(abs, own)) else 0.0
        for key, own in terms.items()
    }
    key, limit = ("event.time", event.time) if event.time else ("event.deadline", event.deadline)
    if limit and segments:
        in_time = sum(segment.duration for segment in segments) < limit * (1 - SAME_SHARE)
        energy = sum(
            segment.duration * usage.share * usage.cumulant
            for segment in segments
            for usage in segment.usages
        )
        has_no_effect = in_time or abs(energy) < SENSITIVITY_NOISE * sum(segment.cost for segment in segments)
        found[key] = 0.0 if has_no_effect else 0.0 - energy / limit
    return dict(sorted(found.items()))
