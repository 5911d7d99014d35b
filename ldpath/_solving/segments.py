"""Turns the segments of a solved path into those that users see."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

from .._geometry.path import PathSegment
from .result import Segment
from .tolerances import SAME_SHARE

if TYPE_CHECKING:
    from .._geometry.markov.realisation import Run

JOINER = " / "
"""Between the regions of a segment that crosses from one into another without turning."""


def segments_of(
    path: Sequence[PathSegment], visible: int, runs: "Sequence[Run] | None" = None
) -> tuple[Segment, ...]:
    """`visible` is the number of coordinates to keep. With `runs`, the rates and shares are theirs."""
    segments: list[Segment] = []
    for k, solved in enumerate(path):
        segment = _segment(solved, visible)
        if runs:
            regime, usual = runs[k].regime, runs[k].usual()
            segment = replace(
                segment,
                rates=runs[k].streams(regime),
                usual_rates=runs[k].streams(usual, labelled=False),
                mode_shares=runs[k].mode_shares(regime),
                usual_mode_shares=runs[k].mode_shares(usual),
            )
        if segments and _in_line(segments[-1], segment):
            segment = _merged(segments.pop(), segment)
        segments.append(segment)
    return tuple(segments)


def _segment(solved: PathSegment, visible: int) -> Segment:
    rates: dict[str, float] = {}
    usual: dict[str, float] = {}
    for one, share, _, _, rate, usual_rate in solved.usages:
        if name := one.stream.name:
            rates[name] = rates.get(name, 0.0) + share * rate
            usual[name] = usual.get(name, 0.0) + share * usual_rate
        if one.label:
            rates[one.label] = rates.get(one.label, 0.0) + share * rate
    start, end, tilt = (
        tuple(vector[:visible].tolist()) for vector in (solved.start, solved.end, solved.tilt)
    )
    return Segment(solved.region.name, start, end, solved.duration, solved.cost, tilt, rates, usual)


def _in_line(one: Segment, other: Segment) -> bool:
    first, second = (
        [(b - a) / s.duration for a, b in zip(s.start, s.end, strict=True)] for s in (one, other)
    )
    slack = SAME_SHARE * max(map(abs, first + second))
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
        {mode: mean(own, other.mode_shares[mode]) for mode, own in one.mode_shares.items()},
        {mode: mean(own, other.usual_mode_shares[mode]) for mode, own in one.usual_mode_shares.items()},
    )
