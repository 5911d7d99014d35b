"""A path of buffers that sources fill and drain, in sentences."""

import math
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from ..._geometry.path import PathSegment

_MOST_CAUSES = 4
_UNNOTICED = 1e-4
"""A relative change that the four digits of a sentence would not show."""


def narrate(segments: Sequence[PathSegment], happening: Callable[[PathSegment], str]) -> str:
    """A sentence for each segment: how long it lasts, what happens, and which streams stray to cause it."""
    lines, sentences = _straightened(segments), []
    for k, segment in enumerate(lines):
        opening = "For" if len(lines) == 1 else "Then, for" if k else "First, for"
        sentences.append(
            f"{opening} a time of {segment.duration:.4g}, {happening(segment)}{_causes(segment)}."
        )
    return " ".join(sentences)


def movement(segment: PathSegment, queue: int) -> str:
    """What one queue does along a segment."""
    floor = 1e-7 * max(*segment.start, *segment.end)
    start, end = (level if level > floor else 0.0 for level in (segment.start[queue], segment.end[queue]))
    if math.isclose(start, end, rel_tol=_UNNOTICED):
        return f"stays at {end:.4g}" if end else "stays empty"
    if end > start:
        return f"fills from {start:.4g} to {end:.4g}" if start else f"fills to {end:.4g}"
    return f"drains from {start:.4g} to {end:.4g}" if end else f"drains from {start:.4g} until it is empty"


def _straightened(segments: Sequence[PathSegment]) -> list[PathSegment]:
    """Neighbours on one line at one speed as one segment, as a result shows them."""
    lines: list[PathSegment] = []
    for segment in segments:
        if lines:
            before, after = ((one.end - one.start) / one.duration for one in (lines[-1], segment))
            if np.abs(after - before).max() <= _UNNOTICED * np.abs(before).max():
                last = lines.pop()
                segment = replace(segment, start=last.start, duration=last.duration + segment.duration)
        lines.append(segment)
    return lines


def _causes(segment: PathSegment) -> str:
    rates: dict[str, float] = defaultdict(float)
    usual: dict[str, float] = defaultdict(float)
    costs: dict[str, float] = defaultdict(float)
    for usage in segment.usages:
        if name := usage.flow.stream.name:
            rates[name] += usage.share * usage.rate
            usual[name] += usage.share * usage.usual_rate
            costs[name] += usage.share * (usage.tilt * usage.rate - usage.cumulant)
    margin = 1e-7 * max(map(abs, rates.values()), default=0.0)
    strays = [n for n in rates if not math.isclose(rates[n], usual[n], rel_tol=_UNNOTICED, abs_tol=margin)]
    if not strays:
        return ", with every stream near its usual rate"
    dearest = sorted(strays, key=lambda name: -costs[name])[:_MOST_CAUSES]
    parts = [f"{name} at {rates[name]:.4g} (usually {usual[name]:.4g})" for name in strays if name in dearest]
    if len(strays) > len(dearest):
        parts.append(f"{len(strays) - len(dearest)} more off the usual rate")
    return ", with " + " and ".join(filter(None, [", ".join(parts[:-1]), parts[-1]]))
