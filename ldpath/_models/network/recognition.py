"""Networks that are a built-in kind in other words. Their local costs are known to be the true ones.

The test is of the rates in every cell, so it does not matter how the conditions are written.
"""

from fractions import Fraction

import numpy as np

from ..._base.errors import ProblemError
from ..._geometry.markov.arrangement import Arrangement
from ..._geometry.markov.lattice import positions
from ..._geometry.markov.limits import SAME_RATE
from ..._geometry.markov.regions import patterns_of
from ..._geometry.polyhedra import Vector
from ..._system.rates import variables
from ..._system.system import MarkovSystem, Move
from ..jackson import Jackson
from ..jsq import JSQ
from ..model import Model

Rates = dict[tuple[int | None, int | None], Vector]
"""For each move of one customer from queue to queue (None is outside), its rate wherever it is possible."""


def recognise(system: MarkovSystem) -> Model | None:
    """The same system as a Jackson network or as JSQ (perhaps with other tie-breaking), if it is one."""
    if system.modes or not all(_moves_one_customer(move) for move in system.moves):
        return None
    patterns = patterns_of(system)
    arrangement = patterns.arrangement
    acting = patterns.rates[:, positions(patterns.offsets, arrangement.sides.astype(np.int64))]
    moves: Rates = {}
    for move, own in zip(system.moves, acting, strict=True):
        source, sink = (move.jump.index(step) if step in move.jump else None for step in (-1, 1))
        possible = own if source is None else own[arrangement.sides[:, source] > 0]
        moves[source, sink] = moves.get((source, sink), 0.0) + move.rate * possible
    try:
        return _jackson(moves, arrangement.dimension) or _jsq(moves, arrangement)
    except ProblemError:
        return None


def _moves_one_customer(move: Move) -> bool:
    """At a constant rate, and on a condition that counts no customers."""
    has_counts = any(comparison.offset for clause in move.when.clauses for comparison in clause)
    steps = sorted(filter(None, move.jump))
    return steps in ([-1], [1], [-1, 1]) and not variables(move.rate) and not has_counts


def _jackson(moves: Rates, count: int) -> Jackson | None:
    if not all(map(_is_constant, moves.values())):
        return None
    table = np.zeros((count + 1, count + 1))
    for (source, sink), rate in moves.items():
        table[count if source is None else source, count if sink is None else sink] = rate[0]
    service = table[:count].sum(axis=1)
    if not service.all():
        return None
    routing = table[:count, :count] / service[:, None]
    return Jackson(arrival_rates=tuple(table[count, :count]), service_rates=service, routing=routing)


def _jsq(moves: Rates, arrangement: Arrangement) -> JSQ | None:
    queues = range(arrangement.dimension)
    if moves.keys() != {move for i in queues for move in ((None, i), (i, None))}:
        return None
    arrivals = np.array([moves[None, i] for i in queues])
    if not all(map(_is_constant, [arrivals.sum(axis=0), *(moves[i, None] for i in queues)])):
        return None
    weights = _weights(arrangement)
    if weights is None:
        return None
    dedicated = arrivals.min(axis=1)
    routed = arrivals - dedicated[:, None]
    levels = np.array([[x / w for x, w in zip(g[:-1], weights, strict=True)] for g in arrangement.generators])
    ever_longer = arrangement.spans @ (levels > levels.min(axis=1, keepdims=True))
    if (routed.T[ever_longer] > SAME_RATE * routed.max()).any():
        return None
    return JSQ(
        arrival_rate=routed[:, 0].sum(),
        service_rates=tuple(moves[i, None][0] for i in queues),
        weights=tuple(map(float, weights)),
        dedicated_rates=dedicated,
    )


def _weights(arrangement: Arrangement) -> list[Fraction] | None:
    """The weights, from the planes that compare the first queue with each of the others."""
    weights = {0: Fraction(1)}
    for normal, level in arrangement.planes:
        others = [i for i, entry in enumerate(normal) if i and entry]
        if not level and normal[0] and len(others) == 1 and normal[others[0]] < 0:
            weights.setdefault(others[0], Fraction(normal[0], -normal[others[0]]))
    return [weights[i] for i in sorted(weights)] if len(weights) == arrangement.dimension else None


def _is_constant(rates: Vector) -> bool:
    return bool(np.ptp(rates) <= SAME_RATE * rates.max())
