"""The closed forms of Xia and Tse, "On the large deviations of resequencing queue size: 2-M/M/1 case".

Path i is an M/M/1 queue with arrival rate λ_i and service rate μ_i. The resequencing buffer holds n packets
or more with probability exp(−n·exponent + o(n)). Paths count from 1.
"""

import math

from .._base.errors import ProblemError
from .._base.spec import Count, NonNegative, Spec
from .._models.kind import kind_of
from .._models.resequencing import Resequencing
from .._sources.roots import increasing_root

__all__ = ["decay_ratios", "holding_exponents", "oldest_packet_tail", "overflow_exponent"]


class _Packet(Spec):
    path: Count
    age: NonNegative


def decay_ratios(model: Resequencing) -> tuple[float, float]:
    """The two terms of Theorem 1, for two paths. The probability falls as the n-th power of the larger.

    In the first, the path with less spare capacity μ − λ holds the oldest packet; in the second, the other.

    Args:
        model: A stable `Resequencing` model of two paths.

    Returns:
        The two ratios.

    Example:
        >>> model = ld.Resequencing(arrival_rates=[1, 1], service_rates=[2, 3])
        >>> [round(ratio, 6) for ratio in decay_ratios(model)]
        [0.5, 0.32]
    """
    paths = _paths(model)
    if len(paths) != 2 or not all(model.arrival_rates):
        reason = "Theorem 1 is for two paths that both carry traffic; use overflow_exponent"
        raise ProblemError(reason, "model.arrival_rates", model.arrival_rates)
    (arrival_1, service_1), (arrival_2, service_2) = sorted(paths, key=lambda path: path[1] - path[0])
    return (
        arrival_2 / (arrival_2 + service_1 - arrival_1),
        4 * arrival_1 * service_1 / (arrival_1 + service_1 + service_2 - arrival_2) ** 2,
    )


def holding_exponents(model: Resequencing) -> tuple[float, ...]:
    """For each path i, the exponent of an overflow in which it holds the oldest packet.

    It is the root of Σ_{j≠i} Λ_j(θ) = μ_i − λ_i, where Λ_j is the cumulant of the packets that both enter and
    leave path j. For two paths this is Theorem 2; the paper leaves more paths open.

    Args:
        model: A stable `Resequencing` model.

    Returns:
        One exponent for each path; infinite if it, or every other path, carries nothing.

    Example:
        >>> model = ld.Resequencing(arrival_rates=[1, 1], service_rates=[2, 3])
        >>> [round(exponent, 6) for exponent in holding_exponents(model)]
        [0.693147, 1.139434]
    """
    paths = _paths(model)
    return tuple(_holding_exponent(paths[i], paths[:i] + paths[i + 1 :]) for i in range(len(paths)))


def overflow_exponent(model: Resequencing) -> float:
    """The exponent of a buffer of 1, for any number of paths: Theorem 1 where there are two.

    Args:
        model: A stable `Resequencing` model.

    Returns:
        The least of `holding_exponents`.

    Example:
        >>> model = ld.Resequencing(arrival_rates=[1, 1], service_rates=[2, 3])
        >>> round(overflow_exponent(model), 6)
        0.693147
    """
    return min(holding_exponents(model))


def oldest_packet_tail(model: Resequencing, path: int, age: float) -> float:
    """The probability that `path` has a packet older than `age`: ρ exp(−(μ − λ)·age), from equation (4).

    Args:
        model: A stable `Resequencing` model.
        path: Which path, from 1.
        age: The time since the packet was sent.

    Returns:
        The probability, in the steady state.

    Example:
        >>> model = ld.Resequencing(arrival_rates=[1, 1], service_rates=[2, 3])
        >>> round(oldest_packet_tail(model, 1, age=1), 6)
        0.18394
    """
    paths, given = _paths(model), _Packet(path=path, age=age)
    if given.path > len(paths):
        raise ProblemError(f"is not a path of this model; choose from 1 to {len(paths)}", "path", path)
    arrival, service = paths[given.path - 1]
    return arrival / service * math.exp((arrival - service) * given.age)


def _holding_exponent(holder: tuple[float, float], others: list[tuple[float, float]]) -> float:
    others = [path for path in others if path[0]]
    if not holder[0] or not others:
        return math.inf

    def excess(tilt: float) -> tuple[float, float]:
        values, slopes = zip(*(_deliveries(*path, tilt) for path in others), strict=True)
        return math.fsum([*values, holder[0], -holder[1]]), sum(slopes)

    high = 1.0
    while excess(high)[0] < 0:
        high *= 2
    return increasing_root(excess, 0.0, high)


def _deliveries(arrival: float, service: float, tilt: float) -> tuple[float, float]:
    """Λ and Λ′. Once the tilted arrivals outrun the server, both must speed up."""
    if tilt <= math.log(service / arrival):
        return arrival * math.expm1(tilt), arrival * math.exp(tilt)
    rate = math.sqrt(arrival * service) * math.exp(tilt / 2)
    return 2 * rate - arrival - service, rate


def _paths(model: Resequencing) -> list[tuple[float, float]]:
    if not isinstance(model, Resequencing):
        raise ProblemError("must be an ldpath.Resequencing(...)", "model", model)
    if cause := kind_of(model).instability():
        raise ProblemError(f"is unstable, so it has no steady state: {cause}", "model")
    return list(zip(model.arrival_rates, model.service_rates, strict=True))
