"""The split of traffic over paths that makes a full resequencing buffer least likely.

With z = exp(θ), a split has an exponent of at least θ if Σ_{j≠i} Λ_j ≤ μ_i − λ_i for every path i in use:

    Λ_j = λ_j(z − 1) − (√(λ_j z) − √μ_j)₊²

That is not convex in the split. But only the path with the least spare capacity can have a positive square,
for its Λ then exceeds that capacity. Once that path and its traffic are chosen, the rest is linear, and the
others should be the fastest of those left. The search tries every such choice and bisects on θ. The path
solver then finds the exponent of the split that wins.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Annotated, Any

import numpy as np
from pydantic import Field

from .._base.errors import ProblemError
from .._base.spec import Positive, Positives, Probability, Spec
from .._geometry.polyhedra import Vector
from .._models.event import Event
from .._models.resequencing import MAX_PATHS, Resequencing
from .._problem.problem import Problem
from .._solving.result import Result
from .._solving.solve import solve

_ROUNDING = 1e-13
"""Of shares of a traffic of 1: some hundreds of roundings."""
_LARGEST_EXPONENT = 300.0
"""The bisection starts here, where exp(θ) and its square are still floats."""


@dataclass(frozen=True)
class Split:
    """The traffic on each path, and how a buffer of 1 then overflows."""

    arrival_rates: tuple[float, ...]
    shares: tuple[float, ...]
    exponent: float
    """Infinite if one path takes everything, since packets then stay in order."""
    result: Result = field(repr=False)


class _Request(Spec):
    arrival_rate: Positive
    service_rates: Annotated[Positives, Field(min_length=2, max_length=MAX_PATHS)]
    least_share: Probability


def best_split(arrival_rate: float, service_rates: Sequence[float], *, least_share: float = 0.0) -> Split:
    """The split of `arrival_rate` over paths with these `service_rates` that makes the exponent largest.

    Args:
        arrival_rate: That of all the packets.
        service_rates: One for each path.
        least_share: What each path must have of the traffic. With 0, a slow path may be left unused.

    Returns:
        The `arrival_rates` and `shares` of the paths, the `exponent` for a buffer of 1, and its `result`.

    Example:
        >>> [round(share, 3) for share in ld.best_split(3, [2, 2]).shares]
        [0.5, 0.5]
    """
    keys: dict[str, Any] = {
        "arrival_rate": arrival_rate,
        "service_rates": service_rates,
        "least_share": least_share,
    }
    given = _Request(**keys)
    capacities, least = np.array(given.service_rates) / given.arrival_rate, given.least_share
    if capacities.sum() <= 1:
        reason = f"no split is stable, as the service rates add up to {sum(given.service_rates):g}; lower it"
        raise ProblemError(reason, "arrival_rate", arrival_rate)
    if least * len(capacities) > 1 + _ROUNDING or least >= capacities.min():
        most = min(1 / len(capacities), capacities.min())
        raise ProblemError(
            f"is more than every path can take; keep it below {most:.6g}", "least_share", least_share
        )
    shares = _best_shares(capacities, least)
    rates = tuple((given.arrival_rate * shares).tolist())
    result = solve(
        Problem(
            Resequencing(arrival_rates=rates, service_rates=given.service_rates),
            Event(buffer=1),
        )
    )
    return Split(rates, tuple(shares.tolist()), result.exponent, result)


def _best_shares(capacities: Vector, least: float) -> Vector:
    """The best split of a traffic of 1."""
    best, exponent = np.zeros(len(capacities)), 0.0
    if not least and capacities.max() > 1:
        best[capacities.argmax()] = 1.0
        return best
    for paths in _choices(capacities, use_all=least > 0):
        low, high = exponent * (1 + 1e-10) + 1e-15, _LARGEST_EXPONENT
        if (shares := _shares(capacities[paths], least, low)) is None:
            continue
        while high > low * (1 + 1e-12):
            middle = math.sqrt(low * high)
            if (better := _shares(capacities[paths], least, middle)) is None:
                high = middle
            else:
                low, shares = middle, better
        best[:], exponent = 0.0, low
        best[paths] = shares
    if not exponent:
        raise ProblemError("leaves the paths too little spare capacity to split it; lower it", "arrival_rate")
    return best / best.sum()


def _choices(capacities: Vector, use_all: bool) -> Iterator[list[int]]:
    """Sets of paths, small ones first, each led by the path whose server may have to speed up."""
    fastest = np.argsort(-capacities, kind="stable").tolist()
    for count in range(len(fastest) - 1 if use_all else 1, len(fastest)):
        for first in fastest:
            yield [first, *[i for i in fastest if i != first][:count]]


def _shares(capacities: Vector, least: float, exponent: float) -> Vector | None:
    """A split with at least this exponent in which only the first path has a square, if there is one."""
    excess, own, others = math.expm1(exponent), capacities[0], capacities[1:]
    slope = 1 - excess or _ROUNDING
    # Path i needs slope·λ_i ≤ μ_i − excess + square, but the first does not gain by its own square.
    limit, low, high = (own - excess) / slope, least, 1 - least * len(others)
    low, high = (low, min(high, limit)) if slope > 0 else (max(low, limit), high)
    if low > high + _ROUNDING:
        return None
    # More on the first path only helps the others if slope > 0. If not, what they need in all is concave in
    # it, between the kinks at which one of them is down to the least share.
    kinks = (math.sqrt(own) + np.sqrt(np.maximum(excess + slope * least - others, 0))) ** 2 / (1 + excess)
    for first in [high] if slope > 0 else [high, low, *kinks[(low < kinks) & (kinks < high)].tolist()]:
        square = max(math.sqrt(max(first, 0.0) * (1 + excess)) - math.sqrt(own), 0.0) ** 2
        limits = (others - excess + square) / slope
        lows = np.maximum(limits if slope < 0 else np.zeros(len(others)), least)
        highs = np.minimum(limits if slope > 0 else np.ones(len(others)), 1.0)
        spare, room = 1 - first - lows.sum(), highs - lows
        if room.min() >= 0 and -_ROUNDING <= spare <= room.sum():
            return np.array([max(first, least), *(lows + max(spare, 0.0) * room / (room.sum() or 1.0))])
    return None
