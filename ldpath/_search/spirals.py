"""Paths that wind out of a corner, or into one, in endlessly many turns.

Near a corner the regions are cones, so a cycle of them can be run again at any scale. A cheapest path may
then repeat one cycle for ever, each turn a fixed ratio smaller than the last, at a finite cost. A path of
finitely many turns is dearer by about the share of its smallest turn.
"""

from collections.abc import Hashable, Sequence
from typing import NamedTuple

from .._geometry.path import Path
from .tolerances import SAME_RATIO, SHRINKING


class Spiral(NamedTuple):
    """From segment number `first` on, a cycle of `period` segments is run `turns` times."""

    first: int
    period: int
    turns: int
    ratio: float
    """The duration of a turn over that of the next larger one, under 1."""


def repetition(items: Sequence[Hashable]) -> tuple[int, int, int] | None:
    """The longest stretch that runs through a cycle at least twice: its first place, period and length."""
    found = None
    for period in range(2, len(items) // 2 + 1):
        run = 0
        for k in range(period, len(items)):
            run = run + 1 if items[k] == items[k - period] else 0
            if run >= period and (found is None or run + period > found[2]):
                found = k + 1 - run - period, period, run + period
    return found


def spiral_of(path: Path) -> Spiral | None:
    """The part of a path that repeats one cycle on ever smaller scales, if it has one."""
    if (repeated := repetition([segment.region for segment in path.segments])) is None:
        return None
    first, period, length = repeated
    durations = [segment.duration for segment in path.segments[first : first + length]]
    # The segments at either end are cut short or drawn out to fit the rest of the path.
    if (later := durations[period + 1 : -1]) and min(durations[1:-1]) > 0:
        ratios = sorted(min(a / b, b / a) for a, b in zip(durations[1:], later, strict=False))
        ratio = ratios[len(ratios) // 2]
        alike = sum(abs(one - ratio) <= SAME_RATIO * ratio for one in ratios)
        if ratio < SHRINKING and 2 * alike >= len(ratios):
            return Spiral(first, period, length // period, ratio)
    return None
