"""A span's Hamiltonians as flat tables: those of `Layout.busy_piece` and `Layout.emptying_piece`.

A span has variables of its own. In order, they are the price of each barred set's stock, that of the stock
of arrivals, the covector, the tilts of the gains, and minus the energy. Each *piece* is a constraint: the
sum over its *choices* of the largest of their *options* is at most 0. An option is

    up (exp(a) − 1) + down (exp(−a) − 1) + a linear part,    where a is a sum of variables, or `floor` if more

The floor stands for the stock of a dedicated stream, whose best price is known. A piece of one option keeps
each price from being negative.
"""

import math
from typing import NamedTuple

import numpy as np

from ...._geometry.polyhedra import Vector
from ...._models.jsq.regions import Layout, Queues

OPTION_COLUMNS = ENTRIES, BEGINS, UP, DOWN, FLOOR = range(5)
CHOICE, PIECE, SPAN = 1, 2, 3
"""The largest part that an option `BEGINS`, or else 0."""

TOPOLOGYD, ABSORBED, BUSY, EMPTY = range(4)
"""What an option stands for: shared arrivals to a queue or to the empty ones, or a queue's own streams."""


class Role(NamedTuple):
    option: int
    piece: int
    kind: int
    queue: int = 0


class Table(NamedTuple):
    options: Vector
    entries: Vector
    """Each is a variable, its coefficient in a, and that in the linear part."""
    prices: int
    pieces: list[int]
    """For each Hamiltonian, an option that has no rival, and so takes all its time."""
    roles: list[Role]


def table_of(
    joined: Queues, idle: Queues, sets: frozenset[Queues], has_gains: bool, layout: Layout, unit: float
) -> Table:
    """The first three are the span's. Rates are multiplied by `unit`."""
    barred = sorted(sets, key=sorted)
    stock, first = len(barred), len(barred) + bool(idle)
    service, own = (layout.service_rates * unit).tolist(), (layout.dedicated_rates * unit).tolist()
    gaining = [i for i in range(layout.count) if has_gains and own[i]]
    gains = {i: first + layout.count + n for n, i in enumerate(gaining)}
    energy = (first + layout.count + len(gains), 0.0, 1.0)
    arrivals, clock = layout.arrival_rate * unit, max(service) / 4
    options: list[float] = []
    entries: list[float] = []
    roles: list[Role] = []

    def add(begins: int, terms: list[tuple[int, float, float]], *rates: float) -> int:
        options.extend((len(terms), begins, *(rates or (0.0, 0.0, -math.inf))))
        for term in terms:
            entries.extend(term)
        return len(options) // len(OPTION_COLUMNS) - 1

    def add_busy(piece: int, i: int) -> None:
        tilt, rates = [(first + i, 1.0, 0.0)], (own[i], service[i], -math.inf)
        roles.append(Role(add(CHOICE, tilt, *rates), piece, BUSY, i))
        if i in gains:
            roles.append(Role(add(0, [*tilt, (gains[i], 1.0, 0.0)], *rates), piece, BUSY, i))

    pieces = [add(SPAN, [energy])]
    for n, i in enumerate(sorted(joined) if arrivals else ()):
        option = add(0 if n else CHOICE, [(first + i, 1.0, 0.0)], arrivals, 0.0, -math.inf)
        roles.append(Role(option, 0, TOPOLOGYD, i))
    for i in range(layout.count):
        add_busy(0, i)
    if idle:
        tolls = [(n, 0.0, clock * (len(queues) - 1)) for n, queues in enumerate(barred)]
        option = add(PIECE, [*tolls, (stock, -1.0, 0.0), energy], arrivals, 0.0, -math.inf)
        pieces.append(option)
        roles.append(Role(option, 1, ABSORBED))
        for i in range(layout.count):
            add_busy(1, i)
            if i in idle:
                tolls = [(n, 0.0, -clock) for n, queues in enumerate(barred) if i in queues]
                floor = math.log(own[i] / service[i]) / 2 if own[i] > service[i] else -math.inf
                option = add(0, [*tolls, (stock, 1.0, 0.0)], service[i], own[i], floor)
                roles.append(Role(option, 1, EMPTY, i))
    for price in range(first):
        add(PIECE, [(price, 0.0, -1.0)])
    return Table(np.array(options), np.array(entries), first, pieces, roles)
