"""The formulas of Feng, "Large deviation bounds for a polling system with two queues and multiple servers".

Queue i has arrivals A_i, and is offered the service B_i by those of the m servers, each of capacity c, that
are at it. The paper bounds the decay rate of each backlog by way of a queue that has only A_i and B_i.
Queues count from 1.
"""

import math
from collections.abc import Callable
from numbers import Integral
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._base.errors import ProblemError
from .._models.kind import kind_of
from .._models.polling import Polling
from .._models.polling.model import PollingKind
from .._models.queue import Queue
from .._models.queue import formulas as queue_formulas
from .._sources.source import as_numbers, unwrap
from .._sources.superposition import Superposition

__all__ = [
    "bounds",
    "decay_rate",
    "departure_cumulant",
    "departure_rate_function",
    "isolated_queue",
    "service_chain",
    "service_cumulant",
]

MAX_SERVERS = 1000
"""The largest chain that `service_chain` writes out."""


def service_chain(model: Polling, queue: int = 1) -> NDArray[np.float64]:
    """The transition matrix of the number of servers at `queue`, from 0 to m (Proposition 2.3).

    The servers must share one schedule; otherwise their number is no Markov chain.

    Args:
        model: A `Polling` model.
        queue: Which queue, 1 or 2.

    Returns:
        A square array, whose row k is for k servers at the queue now.

    Example:
        >>> model = ld.Polling(servers=1, capacity=1, stay=[0.9, 0.6], arrivals=[ld.Poisson(rate=0.2)] * 2)
        >>> service_chain(model).round(6).tolist()
        [[0.6, 0.4], [0.1, 0.9]]
    """
    index = _index(model, queue)
    pair, count = _one_schedule(model), model.servers
    if count > MAX_SERVERS:
        reason = f"makes too large a matrix; the limit is {MAX_SERVERS}, but service_cumulant has none"
        raise ProblemError(reason, "model.servers", count)
    staying, coming = _binomials(count, pair[index]), _binomials(count, 1 - pair[1 - index])
    return np.array([np.convolve(staying[here], coming[count - here]) for here in range(count + 1)])


def service_cumulant(model: Polling, tilt: ArrayLike, queue: int = 1) -> Any:
    """Λ_B of the service offered to `queue`: the log spectral radius of Theorem 2.4, at each `tilt`.

    The servers are independent, so it is a sum over their two-state chains, whose schedules may differ.

    Args:
        model: A `Polling` model.
        tilt: A number or an array.
        queue: Which queue, 1 or 2.

    Returns:
        The cumulant per slot, in the shape of `tilt`.

    Example:
        >>> model = ld.Polling(servers=1, capacity=1, stay=[0.9, 0.6], arrivals=[ld.Poisson(rate=0.2)] * 2)
        >>> round(service_cumulant(model, -1), 6)
        -0.435974
    """
    index = _index(model, queue)
    return sum(group.cumulant(tilt) for group in PollingKind(model).visits(index, model.capacity))


def isolated_queue(model: Polling, queue: int = 1) -> Queue:
    """The G/MSP/m system of Section 4.1: `queue` alone, with none of the other queue's spare service.

    Args:
        model: A `Polling` model whose servers share one schedule.
        queue: Which queue, 1 or 2.

    Returns:
        A `Queue` with the same arrivals, and the visits of the servers as its service.

    Example:
        >>> model = ld.Polling(servers=1, capacity=1, stay=[0.9, 0.6], arrivals=[ld.Poisson(rate=0.2)] * 2)
        >>> round(decay_rate(isolated_queue(model)), 4)
        1.1876
    """
    index = _index(model, queue)
    _one_schedule(model)
    return Queue(
        arrivals=(model.arrivals[index],), service=PollingKind(model).visits(index, model.capacity)[0]
    )


def bounds(model: Polling, queue: int = 1) -> tuple[float, float]:
    """The roots of (14) and (16), between which the decay rate of `queue` lies (Theorem 3.1).

    The smaller comes first. An equation that has no root gives `inf`.

    Args:
        model: A stable `Polling` model.
        queue: Which queue, 1 or 2.

    Returns:
        The lower bound and the upper.

    Example:
        >>> model = ld.Polling(servers=1, capacity=1, stay=[0.9, 0.6], arrivals=[ld.Poisson(rate=0.2)] * 2)
        >>> [round(bound, 4) for bound in bounds(model)]
        [1.1876, 2.3367]
    """
    index = _index(model, queue)
    if not PollingKind(model).has_slack():
        reason = kind_of(model).instability() or "the arrivals take the whole capacity; add capacity"
        raise ProblemError(f"breaks the stability condition (9): {reason}", "model")
    smaller, larger = PollingKind(model).bounds(index)
    return smaller, larger


def decay_rate(model: Queue) -> float:
    """δ* of Theorem 4.1, the positive root of Λ_A(θ) + Λ_B(−θ); `inf` if the queue cannot fill.

    Args:
        model: A stable `Queue`, such as `isolated_queue` gives.

    Returns:
        The exponent of a backlog of 1 in the steady state.

    Example:
        >>> model = ld.Queue(arrivals=[ld.Gaussian(mean=1, variance=1)], service=ld.Constant(value=2))
        >>> round(decay_rate(model), 6)
        2.0
    """
    return queue_formulas.decay_rate(*_stable(model))


def departure_cumulant(model: Queue, tilt: ArrayLike, *, stationary: bool = True) -> Any:
    """Λ_D of the departures in the steady state, or else Λ_E from an empty start (Theorems 4.2 and 4.3).

    For a tilt θ ≥ 0, Λ_E is the least Λ_A(u) + Λ_B(θ − u) over 0 ≤ u ≤ θ, and Λ_D also has u ≤ δ*.

    Args:
        model: A stable `Queue`, such as `isolated_queue` gives.
        tilt: A number or an array, at least 0.
        stationary: Whether the queue is in its steady state, or starts empty.

    Returns:
        The cumulant per slot, in the shape of `tilt`.

    Example:
        >>> model = ld.Queue(arrivals=[ld.Gaussian(mean=1, variance=1)], service=ld.Constant(value=2))
        >>> round(departure_cumulant(model, 0.5), 6)
        0.625
    """
    arrivals, service = _stable(model)
    tilts = as_numbers(tilt, "tilt")
    if (tilts < 0).any():
        raise ProblemError("must be at least 0; the theorems cover only the upper tail", "tilt", tilt)
    cap = decay_rate(model) if stationary else math.inf
    return _at_each(lambda one: queue_formulas.departures(arrivals, service, one, cap)[0], tilts)


def departure_rate_function(model: Queue, rate: ArrayLike, *, stationary: bool = True) -> Any:
    """Λ*_D, or else Λ*_E, of Theorem 4.2: the cost per slot of departures at each `rate` or faster.

    In the steady state a stored backlog can leave faster than work ever arrives. The paper's table makes
    that impossible; this function follows the formula above the table.

    Args:
        model: A stable `Queue`, such as `isolated_queue` gives.
        rate: The departures per slot: a number or an array.
        stationary: Whether the queue is in its steady state, or starts empty.

    Returns:
        The cost per slot, in the shape of `rate`.

    Example:
        >>> model = ld.Queue(arrivals=[ld.Gaussian(mean=1, variance=1)], service=ld.Constant(value=2))
        >>> round(departure_rate_function(model, 1.5), 6)
        0.125
    """
    arrivals, service = _stable(model)
    cap = decay_rate(model) if stationary else math.inf

    def cost(one: float) -> float:
        return _upper_tail(arrivals, one, cap) + _upper_tail(service, one, math.inf)

    return _at_each(cost, as_numbers(rate, "rate"))


def _upper_tail(total: Superposition, rate: float, cap: float) -> float:
    """The greatest θ·rate − Λ(θ) over 0 ≤ θ ≤ `cap`."""
    if rate <= total.mean:
        return 0.0
    if cap < math.inf and total.at(cap)[1] <= rate:
        return cap * rate - total.at(cap)[0]
    return total.rate_function(rate)


def _at_each(function: Callable[[float], float], numbers: NDArray[np.float64]) -> Any:
    return unwrap(np.reshape([function(one) for one in numbers.ravel().tolist()], numbers.shape))


def _binomials(count: int, chance: float) -> list[NDArray[np.float64]]:
    """The laws of the number of successes in 0 to `count` trials."""
    laws = [np.ones(1)]
    for _ in range(count):
        laws.append(np.convolve(laws[-1], [1 - chance, chance]))
    return laws


def _index(model: Polling, queue: int) -> int:
    if not isinstance(model, Polling):
        raise ProblemError("must be an ldpath.Polling model", "model", model)
    if isinstance(queue, bool) or not isinstance(queue, Integral) or queue not in (1, 2):
        raise ProblemError("must be 1 or 2", "queue", queue)
    return int(queue) - 1


def _one_schedule(model: Polling) -> tuple[float, float]:
    pair, *others = PollingKind(model).schedules()
    if others:
        reason = "differs between the servers, so their number at a queue is no Markov chain; give one pair"
        raise ProblemError(reason, "model.stay", model.stay)
    return pair


def _stable(model: Queue) -> tuple[Superposition, Superposition]:
    if not isinstance(model, Queue):
        raise ProblemError("must be an ldpath.Queue; for polling, see isolated_queue", "model", model)
    if reason := kind_of(model).instability():
        raise ProblemError(f"is unstable, so it has no steady state: {reason}", "model")
    return Superposition(model.arrivals), Superposition([model.service])
