"""The upper bound: one path that meets the goal exactly, and what it costs.

A Poisson move of rate r that is made m times in the time t costs m log(m / rt) − m + rt.
"""

from collections.abc import Sequence
from fractions import Fraction

from .._geometry.incidence import members
from .._system.rounding import meant
from .intervals import log_above
from .schema import SegmentProof, require
from .setting import Setting
from .shapes import Row


def path_cost_above(path: Sequence[SegmentProof], setting: Setting) -> Fraction:
    """At least the path's cost. Raises `Rejected` unless it leads from the start into a target in time."""
    graph, here, regions, cost = setting.graph, setting.start, setting.starts, Fraction(0)
    for number, segment in enumerate(path, 1):
        name, end = f"segment {number} of its path", (*segment.end, Fraction(1))
        require(segment.region < len(setting.regions) and len(end) == len(here), f"{name} is malformed")
        can_enter = segment.region in members(graph.downstream(regions, setting.holding(here)))
        require(can_enter and setting.shapes[segment.region].holds(end), f"{name} is not in its region")
        cost += _segment_cost(segment, here, setting, name)
        here, regions = end, 1 << segment.region

    regions = graph.downstream(regions, setting.holding(here))
    targets = zip(setting.targets, setting.final, strict=True)
    require(
        any(target.holds(here) and regions & final for target, final in targets), "its path misses the target"
    )
    if limit := setting.time_limit:
        duration = sum(segment.duration for segment in path)
        require(duration <= limit if setting.goal.may_stop else duration == limit, "its path is not on time")
    return cost


def _segment_cost(segment: SegmentProof, start: Row, setting: Setting, name: str) -> Fraction:
    choices = setting.regions[segment.region].hamiltonian
    options = [option for choice in choices for option in choice]
    fits = len(segment.times) == len(options) and len(segment.counts) == sum(map(len, options))
    require(fits and min(segment.duration, *segment.times, *segment.counts) >= 0, f"{name} is malformed")

    times, counts = iter(segment.times), iter(segment.counts)
    position, cost = list(start[:-1]), Fraction(0)
    for choice in choices:
        spent = Fraction(0)
        for option, time in zip(choice, times, strict=False):
            spent += time
            for move, count in zip(option, counts, strict=False):
                usual = meant(move.stream.rate) * time
                require(not (move.gain or move.stopped), f"{name} runs through a local chain")
                require(usual or not count, f"{name} makes a move in no time")
                cost += usual - count + (count * log_above(count / usual) if count else 0)
                for i, step in move.jump:
                    position[i] += meant(step) * count
        require(spent == segment.duration, f"the times of {name} do not add up")
    require(tuple(position) == segment.end, f"the moves of {name} do not lead to its end")
    return cost
