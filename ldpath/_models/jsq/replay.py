"""Compares each span of a relaxed path with what the real system does under its rates."""

from itertools import permutations
from typing import NamedTuple

import numpy as np

from ..._engine.geometry import Vector
from ..._engine.solution import Solution
from .families import Family
from .filling import Motion, Rates, run
from .regions import Layout


class Worth(NamedTuple):
    """What a customer in each queue is worth, in each span."""

    tilts: Vector
    size: float
    lasting: list[int]
    """The spans that take time."""


class Replay(NamedTuple):
    """One span of the relaxed path, and the real system's answer to its rates."""

    motions: list[Motion]
    harm: float
    """Roughly what it costs to end the span where the real system does."""
    routed: Vector
    """The arrivals that each queue was given while none was empty."""
    emptiness: Vector
    """The time for which each queue was taken to be empty."""


def worth_of(relaxed: Solution, wanted: Vector) -> Worth:
    """`wanted` points towards the target."""
    total = sum(map(sum, relaxed.times))
    lasting = [k for k, times in enumerate(relaxed.times) if sum(times) > 1e-3 * total]
    # The covector of a span that takes no time is arbitrary, and may be huge. And where the relaxed
    # path is free, all covectors vanish, so that only the target tells what a customer is worth.
    size = float(np.abs(relaxed.tilts[lasting]).max(initial=0.0))
    tilts = relaxed.tilts.clip(-size, size) + 1e-3 * wanted / (np.abs(wanted).max() or 1.0)
    return Worth(tilts, size + 1e-3, lasting)


def replays(layout: Layout, family: Family, relaxed: Solution, worth: Worth, slack: float) -> list[Replay]:
    """Each span's two pieces, in the order that does less harm."""
    found = []
    for k, span in enumerate(family.spans):
        parts, routed = _rates(layout, relaxed, k, slack)
        emptiness = np.zeros(layout.count)
        if span.idle:
            choices = relaxed.option_times(k, 1)[1 : 1 + len(span.idle)]
            emptiness[sorted(span.idle)] = [times[-1] for times in choices]
        orders = []
        for order in permutations(parts):
            x, motions = relaxed.points[k].clip(0), []
            for rates, time in order:
                more, x = run(x, layout.weights, rates, time, slack)
                motions += more
            orders.append(Replay(motions, _harm(relaxed, worth, k, x), routed, emptiness))
        found.append(min(orders, key=lambda replay: replay.harm))
    return found


def _rates(
    layout: Layout, relaxed: Solution, k: int, slack: float
) -> tuple[list[tuple[Rates, float]], Vector]:
    """The rates and time of each piece of span k in which something happens, and the arrivals routed."""
    routed, parts = [0.0] * layout.count, []
    pieces = relaxed.program.plan.stages[k]
    for piece, time, amounts in zip(pieces, relaxed.times[k], relaxed.amounts[k], strict=True):
        arrivals, net = 0.0, [0.0] * layout.count
        for one, amount in zip(piece.flows, amounts, strict=True):
            queue, sign = layout.roles.get(one.stream.name, (None, 0))
            if queue is not None:
                net[queue] += sign * amount
            elif sign:
                arrivals += amount
                if one.jump[0][0] >= 0:
                    routed[one.jump[0][0]] += amount
        if arrivals + sum(map(abs, net)) > slack:
            parts.append((Rates(arrivals / time, np.array(net) / time), time))
    return parts, np.array(routed)


def _harm(relaxed: Solution, worth: Worth, k: int, x: Vector) -> float:
    excess = relaxed.points[k + 1] - x
    after = worth.tilts[next((j for j in worth.lasting if j > k), k)]
    outside = relaxed.program.plan.junctions[k].violation(x)
    return abs(float(after @ excess)) + worth.size * (outside + 0.2 * float(np.abs(excess).max()))
