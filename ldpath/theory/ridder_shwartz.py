"""The closed forms of Ridder and Shwartz, "Large deviations without principle: Join the shortest queue".

Arrivals at rate λ join the queue with the least level x_i / r_i, and server i works at rate μ_i. The
diagonal is where all levels are equal. Along it the total |x| behaves as the pooled M/M/1 queue, which has
arrival rate λ and service rate μ = Σ μ_i. The paper has no dedicated streams, so these functions refuse them.
A queue with several servers counts as one server with all their rates.
"""

import math

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._base.errors import ProblemError, under
from .._base.spec import require_length, to_number
from .._models.event import Event
from .._models.jsq import JSQ
from .._models.jsq.system import stations
from .._models.kind import kind_of

__all__ = [
    "direct_cost",
    "drift",
    "drifts_off_diagonal",
    "most_likely_duration",
    "overflow_exponent",
    "pooled_cost",
]

_Vector = NDArray[np.float64]
_TIE = 1e-9
"""Levels that differ by less than this share of the highest one count as equal."""


def drift(model: JSQ, state: ArrayLike) -> _Vector:
    """The velocity of the most likely behaviour at `state` (Lemmas 1 to 5, and Section 5.1).

    Args:
        model: A `JSQ` without dedicated streams.
        state: The length of each queue.

    Returns:
        The speed of each queue.

    Example:
        >>> model = ld.JSQ(arrival_rate=1, service_rates=[1, 2])
        >>> drift(model, [1, 1]).tolist()
        [-1.0, -1.0]
    """
    arrival, service, weights = _rates(model)
    levels = _state(model, "state", state) / weights
    group = sorted(np.flatnonzero(_shortest(levels)), key=lambda i: service[i] / weights[i])
    while True:
        speed = (arrival - service[group].sum()) / weights[group].sum()
        if len(group) == 1 or speed >= -service[group[0]] / weights[group[0]]:
            break
        group.pop(0)  # Even with no arrivals it falls more slowly than the group, which leaves it behind.
    velocity = -service
    velocity[group] = speed * weights[group]
    return np.where(_empty(levels), velocity.clip(0), velocity)


def drifts_off_diagonal(model: JSQ) -> bool:
    """Whether the most likely behaviour moves down and away from the diagonal: Theorem 4's hypothesis.

    Args:
        model: A `JSQ` without dedicated streams.

    Returns:
        True if the queues do not stay level as they drain.

    Example:
        >>> model = ld.JSQ(arrival_rate=1, service_rates=[1.2, 6])
        >>> drifts_off_diagonal(model)
        True
    """
    weights = _rates(model)[2]
    speeds = drift(model, weights) / weights
    return bool(np.ptp(speeds) > _TIE * np.abs(speeds).max())


def pooled_cost(model: JSQ, change: float, time: float) -> float:
    """J of equation (9): what it costs the pooled queue to change by `change` in `time` without emptying.

    That is the cost of a direct path up the diagonal (Corollary 1). The paper says the same of paths down
    it, but there it can be too low: see `direct_cost`.

    Args:
        model: A `JSQ` without dedicated streams.
        change: By how much the sum of the queues rises; negative if it falls.
        time: How long that takes.

    Returns:
        The cost.

    Example:
        >>> model = ld.JSQ(arrival_rate=1, service_rates=[1, 2])
        >>> round(pooled_cost(model, 2, 1), 6)
        2.197225
    """
    arrival, service, _ = _rates(model)
    try:
        change = to_number(change)
    except ProblemError as error:
        raise under("change", error) from None
    if math.isinf(change):
        raise ProblemError("must be finite", "change", change)
    time = _time(time)
    return time * _mm1_rate(arrival, float(service.sum()), change / time)


def direct_cost(model: JSQ, start: ArrayLike, end: ArrayLike, time: float) -> float:
    """The cost of a straight path on which the same queues stay shortest (Corollary 1 and its remark).

    The queues that receive arrivals pay as one pooled M/M/1 queue, and each other one as a Poisson process.
    A shortest queue receives none if, at the pooled queue's rates, it would need a negative number.

    Args:
        model: A `JSQ` without dedicated streams.
        start: The lengths at the beginning.
        end: The lengths at the end.
        time: How long the path takes.

    Returns:
        The cost; infinite if a queue that is not shortest would have to rise.

    Example:
        >>> model = ld.JSQ(arrival_rate=1, service_rates=[1, 2])
        >>> round(direct_cost(model, [1, 1], [2, 2], 1), 6)
        2.197225
    """
    arrival, service, weights = _rates(model)
    first, last = _state(model, "start", start), _state(model, "end", end)
    time = _time(time)
    velocity = (last - first) / time
    group = _shortest(first / weights) & _shortest(last / weights)
    if not group.any():
        raise ProblemError(
            "has other shortest queues than start; split the path, or use path_cost", "end", end
        )
    if _empty((first + last) / weights).any():
        shared = max(math.sqrt(arrival) - math.sqrt(service[group].sum()), 0.0) ** 2
    else:
        group = _receivers(arrival, service, velocity, group)
        shared = _mm1_rate(arrival, service[group].sum(), velocity[group].sum())
    return float(time * (shared + sum(map(_poisson_rate, service[~group], -velocity[~group]))))


def most_likely_duration(model: JSQ, point: ArrayLike, *, start: ArrayLike | None = None) -> float:
    """The best time for a climb of the diagonal to `point`: T₀* of Theorem 1, or from `start`, T_d.

    Up to this time the direct path is optimal (Theorem 1 (i) and Theorem 3 (i)).

    Args:
        model: A stable `JSQ` without dedicated streams.
        point: Lengths on the diagonal.
        start: Lower lengths on the diagonal; empty by default.

    Returns:
        The duration of the cheapest climb.

    Example:
        >>> model = ld.JSQ(arrival_rate=1, service_rates=[1, 2])
        >>> most_likely_duration(model, [1, 1])
        1.0
    """
    arrival, service = _stable_rates(model)
    rise = _diagonal_total(model, "point", point)
    if start is not None:
        rise -= _diagonal_total(model, "start", start)
    if rise < 0:
        raise ProblemError("lies below the start; give a point further up the diagonal", "point", point)
    return rise / (service - arrival)


def overflow_exponent(model: JSQ, point: ArrayLike, *, time: float | None = None) -> float:
    """The exponent of reaching `point`, on the diagonal, from empty at `time` (Theorem 1).

    With no time it is |x| log(μ / λ) (Corollary 2), which is also the exponent from any start if the time is
    long enough (Theorem 3 (ii)).

    Args:
        model: A stable `JSQ` without dedicated streams.
        point: Lengths on the diagonal.
        time: When the system is to be there; free by default.

    Returns:
        The exponent.

    Example:
        >>> model = ld.JSQ(arrival_rate=1, service_rates=[1, 2])
        >>> round(overflow_exponent(model, [1, 1]), 6)
        2.197225
    """
    arrival, service = _stable_rates(model)
    total = _diagonal_total(model, "point", point)
    if time is not None and _time(time) < most_likely_duration(model, point):
        return pooled_cost(model, total, time)
    return total * math.log(service / arrival)


def _poisson_rate(usual: float, rate: float) -> float:
    """The cost in unit time of running a Poisson process at `rate`."""
    if rate <= 0:
        return usual if rate == 0 else math.inf
    excess = rate - usual
    # Near the usual rate the two terms all but cancel, so the logarithm must keep every digit.
    tilt = math.log1p(excess / usual) if 2 * rate > usual else math.log(rate / usual)
    return max(rate * tilt - excess, 0.0)


def _mm1_flows(arrival: float, service: float, speed: float) -> tuple[float, float]:
    """The likeliest arrival and service rates that differ by `speed`. Their product is the usual one."""
    larger = (abs(speed) + math.hypot(speed, 2 * math.sqrt(arrival * service))) / 2
    smaller = arrival * service / larger
    return (larger, smaller) if speed >= 0 else (smaller, larger)


def _mm1_rate(arrival: float, service: float, speed: float) -> float:
    arriving, leaving = _mm1_flows(arrival, service, speed)
    return _poisson_rate(arrival, arriving) + _poisson_rate(service, leaving)


def _receivers(
    arrival: float, service: _Vector, velocity: _Vector, group: NDArray[np.bool_]
) -> NDArray[np.bool_]:
    """The queues of `group` that receive arrivals. Dropping one slows the other servers, so none returns."""
    while True:
        pooled = service[group].sum()
        leaving = _mm1_flows(arrival, pooled, velocity[group].sum())[1]
        kept = group & (service * leaving / pooled + velocity >= 0)
        if (kept == group).all() or not kept.any():
            return group
        group = kept


def _shortest(levels: _Vector) -> NDArray[np.bool_]:
    return levels <= levels.min() + _TIE * levels.max()


def _empty(levels: _Vector) -> NDArray[np.bool_]:
    return levels <= _TIE * levels.max()


def _rates(model: JSQ) -> tuple[float, _Vector, _Vector]:
    if not isinstance(model, JSQ):
        raise ProblemError("must be an ldpath.JSQ(...)", "model", model)
    if any(model.dedicated_rates or ()):
        reason = "are beyond the paper's formulas; use ldpath.solve"
        raise ProblemError(reason, "model.dedicated_rates", model.dedicated_rates)
    service = np.array([station.pooled_rate for station in stations(model)])
    return model.arrival_rate, service, np.array(model.weights or np.ones(len(service)))


def _stable_rates(model: JSQ) -> tuple[float, float]:
    arrival, service, _ = _rates(model)
    if reason := kind_of(model).instability():
        raise ProblemError(f"is unstable, so overflow is not rare: {reason}", "model")
    return arrival, float(service.sum())


def _state(model: JSQ, key: str, value: ArrayLike) -> _Vector:
    if value is None:
        raise ProblemError("must be a list with one length for each queue", key, value)
    try:
        state = Event(point=value).point
    except ProblemError as error:
        raise ProblemError(error.reason, error.key.replace("point", key), error.value) from None
    require_length(key, state, len(model.service_rates))
    return np.array(state)


def _time(value: float) -> float:
    time = Event(total=0, time=value).time
    if time is None:
        raise ProblemError("must be a positive number", "time", value)
    return time


def _diagonal_total(model: JSQ, key: str, value: ArrayLike) -> float:
    state, weights = _state(model, key, value), _rates(model)[2]
    if not _shortest(state / weights).all():
        raise ProblemError("is off the diagonal; give a multiple of the weights, or use solve", key, value)
    return float(state.sum())
