"""The key `servers`: several servers at a queue, each with that queue's service rate."""

from typing import Annotated

from .._base.errors import ProblemError
from .._base.spec import Count, one_or_each, to_number
from .._system.rates import Operation, Rate, Variable

MAX_SERVERS = 10**9
"""Far more than a chain could fill, and well inside the 64 bits of a state."""


def _count(value: object) -> int:
    number = to_number(value)
    if not (number.is_integer() and 1 <= number <= MAX_SERVERS):
        raise ProblemError(f"must be a whole number from 1 to {MAX_SERVERS:,}", value=value)
    return int(number)


Servers = Annotated[Count | tuple[Count, ...], one_or_each(_count)]
"""One number for all the queues, or one for each."""


def servers_at_each(servers: int | tuple[int, ...] | None, queues: int) -> tuple[int, ...]:
    return servers if isinstance(servers, tuple) else (servers or 1,) * queues


def busy_rate(queue: int, rate: float, servers: int) -> Rate:
    """`rate` for each server that has a customer. A move that takes one away needs one to be there."""
    if servers == 1:
        return rate
    return Operation("*", (rate, Operation("min", (Variable(queue), float(servers)))))
