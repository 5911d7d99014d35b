"""Turns the engine's legs into the segments that users see, and reads sensitivities from them."""

from collections import defaultdict
from collections.abc import Mapping, Sequence

from .._geometry.path import PathSegment
from .._models.event import Event
from .result import Segment

JOINER = " / "
"""Between the regions of a segment that crosses from one into another without turning."""

_NOISE = 1e-9
"""In a derivative, what is less than this share of its neighbours is the solver's noise."""
_SAME_VELOCITY = 1e-7


def segments_of(legs: Sequence[PathSegment], visible: int) -> tuple[Segment, ...]:
    """`visible` is the number of coordinates to keep."""
    segments: list[Segment] = []
    for leg in legs:
        segment = _segment(leg, visible)
        if segments and _in_line(segments[-1], segment):
            segment = _merged(segments.pop(), segment)
        segments.append(segment)
    return tuple(segments)


def sensitivities_of(legs: Sequence[PathSegment], event: Event) -> dict[str, float]:
    """By the envelope theorem, the derivative of the exponent is that of −∫H dt at the optimal tilts."""
    terms: dict[str, list[float]] = defaultdict(list)
    faint = _NOISE * max((use.share * abs(use.tilt) for leg in legs for use in leg.usages), default=0.0)
    for leg in legs:
        for usage in leg.usages:
            share = usage.share if usage.share * abs(usage.tilt) > faint else 0.0
            for parameter in usage.flow.stream.parameters:
                change = usage.cumulant if parameter.scales == "rate" else usage.tilt * usage.rate
                terms[parameter.key].append(-leg.duration * share * change / parameter.value)
    found = {
        key: sum(own) if abs(sum(own)) > _NOISE * sum(map(abs, own)) else 0.0 for key, own in terms.items()
    }
    key, limit = ("event.time", event.time) if event.time else ("event.deadline", event.deadline)
    if limit and legs:
        in_time = sum(leg.duration for leg in legs) < limit * (1 - 1e-7)
        energy = sum(leg.duration * usage.share * usage.cumulant for leg in legs for usage in leg.usages)
        has_no_effect = in_time or abs(energy) < _NOISE * sum(leg.cost for leg in legs)
        found[key] = 0.0 if has_no_effect else 0.0 - energy / limit
    return dict(sorted(found.items()))


def _segment(leg: PathSegment, visible: int) -> Segment:
    rates: dict[str, float] = {}
    usual: dict[str, float] = {}
    for one, share, _, _, rate, usual_rate in leg.usages:
        if name := one.stream.name:
            rates[name] = rates.get(name, 0.0) + share * rate
            usual[name] = usual.get(name, 0.0) + share * usual_rate
        if one.label:
            rates[one.label] = rates.get(one.label, 0.0) + share * rate
    start, end, tilt = (tuple(vector[:visible].tolist()) for vector in (leg.start, leg.end, leg.tilt))
    return Segment(leg.region.name, start, end, leg.duration, leg.cost, tilt, rates, usual)


def _in_line(one: Segment, other: Segment) -> bool:
    first, second = (
        [(b - a) / s.duration for a, b in zip(s.start, s.end, strict=True)] for s in (one, other)
    )
    slack = _SAME_VELOCITY * max(map(abs, first + second))
    return all(abs(a - b) <= slack for a, b in zip(first, second, strict=True))


def _merged(one: Segment, other: Segment) -> Segment:
    duration = one.duration + other.duration
    share = one.duration / duration

    def mean(first: Mapping[str, float], second: Mapping[str, float]) -> dict[str, float]:
        return {
            name: share * first.get(name, 0.0) + (1 - share) * second.get(name, 0.0)
            for name in {**first, **second}
        }

    return Segment(
        one.region if one.region.split(JOINER)[-1] == other.region else one.region + JOINER + other.region,
        one.start,
        other.end,
        duration,
        one.cost + other.cost,
        tuple(share * a + (1 - share) * b for a, b in zip(one.tilt, other.tilt, strict=True)),
        mean(one.rates, other.rates),
        mean(one.usual_rates, other.usual_rates),
    )
