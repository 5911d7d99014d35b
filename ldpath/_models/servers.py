"""The key `servers`: several servers at a queue, each with that queue's service rate."""

from collections.abc import Iterable
from typing import Annotated, cast

import numpy as np
from pydantic import BeforeValidator

from .._base.errors import ProblemError, under
from .._base.spec import Count, to_number
from .._system.rates import Operation, Rate, Variable

MAX_SERVERS = 10**9
"""Far more than a chain could fill, and well inside the 64 bits of a state."""


def _checked(value: object) -> int | tuple[int, ...]:
    """Check here: a failure inside the union would be reported once for each of its arms."""
    if not isinstance(value, list | tuple) and not np.ndim(value):  # type: ignore[arg-type]
        return _count(value, "")
    return tuple(_count(item, str(i)) for i, item in enumerate(cast(Iterable[object], value), 1))


def _count(value: object, key: str) -> int:
    try:
        number = to_number(value)
    except ProblemError as error:
        raise under(key, error) from None
    if not (number.is_integer() and 1 <= number <= MAX_SERVERS):
        raise ProblemError(f"must be a whole number from 1 to {MAX_SERVERS:,}", key, value)
    return int(number)


Servers = Annotated[Count | tuple[Count, ...], BeforeValidator(_checked)]
"""One number for all the queues, or one for each."""


def servers_at_each(servers: int | tuple[int, ...] | None, queues: int) -> tuple[int, ...]:
    return servers if isinstance(servers, tuple) else (servers or 1,) * queues


def busy_rate(queue: int, rate: float, servers: int) -> Rate:
    """`rate` for each server that has a customer. A move that takes one away needs one to be there."""
    if servers == 1:
        return rate
    return Operation("*", (rate, Operation("min", (Variable(queue), float(servers)))))
