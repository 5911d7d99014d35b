"""A lower bound from any values of the variables, by weak duality. It owes nothing to the iteration."""

import math

import numpy as np

from ...._geometry.polyhedra import Vector
from .corners import Moves, Rows
from .jit import inner
from .pieces import Pieces, evaluate


@inner
def certified(
    form: Pieces,
    moves: Moves,
    rows: Rows,
    unknowns: int,
    z: Vector,
    u: Vector,
    longest: float,
    may_stop: bool,
) -> float:
    """The bound for paths that last `longest`, or no longer if they `may_stop`.

    Signs are put right. The tilts are then changed, from the last span back, until no unknown has a price.
    The clocks, and the last row if that limits them, give way to the largest Hamiltonian.
    """
    z, prices, value = z.copy(), np.zeros(unknowns + 1), 0.0
    for r in range(len(rows.bounds) - may_stop):
        multiplier = max(u[r], 0.0)
        value -= multiplier * rows.bounds[r]
        for e in range(rows.starts[r], rows.starts[r + 1]):
            prices[rows.unknowns[e]] += multiplier * rows.values[e]
    for k in range(len(moves.tilts) - 1, -1, -1):
        clock = moves.firsts[k + 1] - 1
        z[clock] = 0.0
        for n in range(moves.firsts[k], moves.tilts[k]):
            z[n] = max(z[n], 0.0)
        for n in range(moves.tilts[k], clock):
            prices[moves.plus[n]] += moves.scales[n] * z[n]
        for n in range(moves.tilts[k], clock):
            if moves.plus[n] < unknowns:
                z[n] -= prices[moves.plus[n]] / moves.scales[n]
                prices[moves.plus[n]] = 0.0
            prices[moves.minus[n]] -= moves.scales[n] * z[n]
            value += moves.constants[n] * z[n]

    values = np.zeros((4, len(form.rates)))
    evaluate(form, z, values)
    energy = 0.0 if may_stop else -math.inf
    for k in range(len(moves.tilts)):
        for p in range(form.spans[k], form.spans[k + 1] - (moves.tilts[k] - moves.firsts[k])):
            hamiltonian = 0.0
            for c in range(form.pieces[p], form.pieces[p + 1]):
                largest = -math.inf
                for o in range(form.choices[c], form.choices[c + 1]):
                    if not math.isfinite(values[1, o]):
                        return 0.0
                    largest = max(largest, values[1, o])
                hamiltonian += largest
            energy = max(energy, hamiltonian)
    bound = value - energy * longest
    return bound if 0 < bound < math.inf else 0.0
