"""Events that a system of sources cannot bring about at scale n.

Let M(k) be the most by which the arrivals can exceed the service in k slots. The sources are independent, so
it is the sum of what each can do alone. A single queue that starts at x is then at most x + max M(k), and at
time T it lies between x less the same for the service, and max(x + M(T), max M(k)). In polling that bounds
the total, and each queue as if the other handed nothing over.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .._base import clock
from .._geometry.polyhedra import Vector
from .._models.queue.system import SourceSystem
from .._sources import Constant, Markov, Source
from .._sources.superposition import Superposition, exceeds
from .._system.event import RareEvent, Timing
from .._system.states import Point, WholeTerms
from .buffers import ScaledBuffers

_SLOTS_FOLLOWED = 256
"""M(k) is exact up to here, which is more than the states of a Markov source, and a bound beyond."""
_ROUNDING = 1e-9
"""A level within this share of a bound counts as possible."""


class _Excess(NamedTuple):
    """Bounds on M."""

    at_end: float
    at_any_time: float


def why_impossible(system: SourceSystem, event: RareEvent, scale: float) -> str | None:
    """In a sentence, why the event has probability 0 at `scale`; None if these bounds do not show it."""
    buffers = ScaledBuffers.of(system, event, scale)
    unit, (arrivals, service) = float(buffers.unit or 1), system.total().groups
    rise = _excess(arrivals, service, buffers.event.time).at_any_time
    never_above = f"The backlog never exceeds {rise:.6g}"
    if buffers.limit is not None:
        return None if exceeds(rise, buffers.limit * unit) else f"{never_above}, so no work is lost."
    if buffers.wait is not None:
        least_served = -_excess((), service, buffers.wait).at_end
        return None if exceeds(rise, least_served) else f"{never_above}, which is served within the wait."
    if buffers.event.waits and not rise:
        return "The arrivals never exceed the service, so no busy period ever begins."
    ranges, clauses = _ranges(buffers), buffers.clauses()
    if isinstance(target := buffers.event.rare.target, Point):
        content, everything = sum(target.queues(buffers.event.scale)), range(len(system.arrivals))
        clauses[0] += [(tuple((i, sign) for i in everything), sign * content) for sign in (1, -1)]
    obstacles = [_obstacle(clause, ranges, unit) for clause in clauses]
    if not all(obstacles):
        return None
    return f"The target cannot be reached at this scale: {' and '.join(map(str, obstacles))}."


_Ranges = dict[tuple[int, ...], tuple[str, float, float]]
"""For the sum of some queues: its name, and its least and greatest value."""


def _ranges(buffers: ScaledBuffers) -> _Ranges:
    system, event = buffers.system, buffers.event
    start = event.start * float(buffers.unit or 1)

    def extremes(arrivals: Sequence[Source], service: Sequence[Source], start: float) -> tuple[float, float]:
        rise, fall = _excess(arrivals, service, event.time), _excess(service, arrivals, event.time)
        if event.timing == Timing.FIXED_TIME:
            return start - fall.at_end, max(start + rise.at_end, rise.at_any_time)
        return start - fall.at_any_time, start + rise.at_any_time

    arrivals, service = system.total().groups
    least, most = extremes(arrivals, service, start.sum())
    if system.capacity is None:
        return {(0,): ("the backlog", least, most)}
    first = extremes(system.arrivals[0], system.service, start[0])[1]
    second = extremes((*system.arrivals[1], *system.service), (Constant(value=system.capacity),), start[1])[1]
    return {
        (0,): ("queue 1", 0.0, min(first, most)),
        (1,): ("queue 2", 0.0, min(second, most)),
        (0, 1): ("the total backlog", least, most),
    }


def _obstacle(clause: Sequence[tuple[WholeTerms, float]], ranges: _Ranges, unit: float) -> str | None:
    """Why no backlogs within the ranges meet the clause, each of whose rows bounds a sum of queues."""
    for terms, bound in clause:
        name, least, most = ranges[tuple(i for i, _ in terms)]
        level, is_floor = abs(bound) * unit, terms[0][1] < 0
        if is_floor and most < level * (1 - _ROUNDING):
            return f"{name} is at most {most:.6g}"
        if not is_floor and least > level + _ROUNDING * (level or unit):
            return f"{name} is at least {least:.6g}"
    return None


def _excess(gains: Sequence[Source], losses: Sequence[Source], time: float) -> _Excess:
    """The most by which the sum of `gains` can exceed that of `losses` in `time`."""
    if not time:
        return _Excess(0.0, 0.0)
    peak, least = Superposition(gains).peak, Superposition(losses).least
    slope = peak - least if exceeds(peak, least) or exceeds(least, peak) else 0.0
    if slope == math.inf or (slope > 0 and time == math.inf):
        return _Excess(math.inf, math.inf)
    signed = [(source, sign) for group, sign in ((gains, 1), (losses, -1)) for source in group]
    each = [_lead(source, sign) for source, sign in signed if isinstance(source, Markov)]
    leads = sum(each, np.zeros(_SLOTS_FOLLOWED + 1))
    sums = slope * np.arange(_SLOTS_FOLLOWED + 1) + leads
    sums[np.abs(sums) <= _ROUNDING * leads] = 0.0
    if time <= _SLOTS_FOLLOWED and time % 1 == 0:
        return _Excess(float(sums[int(time)]), float(sums[: int(time) + 1].max()))
    # Past the slots followed, each source is at most its greatest lead ahead of its long-run extreme.
    lead = float(sum(own.max() for own in each))
    at_end = lead + (slope * time if slope else 0.0)
    followed = sums[: int(min(time, _SLOTS_FOLLOWED)) + 1].max()
    return _Excess(at_end, max(float(followed), at_end, lead + slope * min(time, _SLOTS_FOLLOWED)))


def _lead(source: Markov, sign: int) -> Vector:
    """For each k, the most by which `sign` × the amount of k slots exceeds k times its peak rate."""
    clock.check("finding what the sources can bring")
    rates = Superposition([source])
    gains = sign * (source.copies * np.array(source.values) - (rates.peak if sign > 0 else rates.least))
    steps = np.where(np.array(source.transitions) > 0, 0.0, -math.inf)
    best_from, leads = np.zeros(len(gains)), np.zeros(_SLOTS_FOLLOWED + 1)
    for k in range(1, len(leads)):
        best_from = gains + (steps + best_from).max(axis=1)
        leads[k] = best_from.max()
    return np.where(leads > _ROUNDING * np.abs(gains).max(), leads, 0.0)
