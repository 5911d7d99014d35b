"""The function V that steers, as tables, and how compiled code reads it around a state.

    V(x, t) = log Σ over the pieces k  exp Σ over the forms j  table[j, k](form_j · x, progress)

A *form* is a linear function of the state that the system or the event looks at: a queue, the difference that
a rule compares, a mode. *Progress* runs from 0 to 1: it is t over the event's time, or with no such time the
part of the distance to the target that is covered. Each table is linear between its knots, and beyond them.
So a piece can hold a tilt, and the potential of the local chain at each wall and in each mode.
"""

import math
from typing import NamedTuple

import numpy as np

from ...._base.compiling import compiled
from ...._geometry.polyhedra import Vector
from ...compiled import make_move, move_rates
from ...tables import Integers, MoveTable
from .limits import GREATEST_TILT, NO_SAY
from .rules import RunRules, distance_to_target, ends_in_vain, inlined, is_waiting


class KnotGrid(NamedTuple):
    """Where the tables have their entries."""

    forms: Vector
    """One row each: the queues, then the other planes, then from `first_mode_form` on the modes."""
    first_mode_form: int
    ends: Integers
    """Form j has the knots from `ends[j]` up to `ends[j + 1]`: at least two, in rising order."""
    knots: Vector
    layers: Vector
    """The knots of progress, from 0 to 1."""
    distance: float
    """From the start to the target."""
    changed: Integers
    """For each move, the forms that it may change, and then −1."""


class LatticeSubsolution(NamedTuple):
    grid: KnotGrid
    values: Vector
    """By knot, layer and piece."""


class View(NamedTuple):
    """Room for what is known about one state and its neighbours."""

    state: Integers
    following: Integers
    cells: Integers
    """For each form, the knot at or below the state."""
    fractions: Vector
    """How far the state is from that knot towards the next."""
    sums: Vector
    """Each piece's value at the state, in each layer."""
    rates: Vector
    factors: Vector
    """exp(V(next) − V(state)) for each move; 0 if it cannot be made, or would end the run in vain."""
    terms: Vector
    """The part of each piece in each move's factor. The last row has its share in the state itself."""
    order: Integers
    """The pieces, beginning with those that have a say in the state itself."""

    @classmethod
    def of(cls, table: MoveTable, subsolution: LatticeSubsolution) -> "View":
        moves, width = table.jumps.shape
        forms, pieces = len(subsolution.grid.forms), subsolution.values.shape[2]
        return cls(
            state=np.zeros(width, np.int64),
            following=np.zeros(width, np.int64),
            cells=np.zeros(forms, np.int64),
            fractions=np.zeros(forms),
            sums=np.zeros(subsolution.values.shape[1:]),
            rates=table.rate_buffer(),
            factors=np.zeros(moves),
            terms=np.zeros((moves + 1, pieces)),
            order=np.zeros(pieces, np.int64),
        )


@inlined
def locate(knots: Vector, first: int, last: int, value: float) -> tuple[int, float]:
    """Among the knots from `first` up to `last`, the one that begins `value`'s interval, and the fraction."""
    low, high = first, last - 1
    while high - low > 1:
        middle = (low + high) >> 1
        low, high = (middle, high) if knots[middle] <= value else (low, middle)
    return low, (value - knots[low]) / (knots[high] - knots[low])


@inlined
def cell_of(grid: KnotGrid, j: int, state: Integers) -> tuple[int, float]:
    """`locate` the value of form j."""
    value = 0.0
    for i in range(len(state)):
        value += grid.forms[j, i] * state[i]
    return locate(grid.knots, grid.ends[j], grid.ends[j + 1], value)


@inlined
def layer_of(grid: KnotGrid, rules: RunRules, state: Integers, time: float) -> tuple[int, float]:
    """`locate` the progress."""
    if rules.time < math.inf:
        progress = time / rules.time
    else:
        progress = max(1 - distance_to_target(rules.sets, state) / grid.distance, 0.0)
    return locate(grid.layers, 0, len(grid.layers), progress)


@compiled(inner=True, allocates=False)
def enter(subsolution: LatticeSubsolution, view: View, state: Integers) -> None:
    """Put the view at `state`."""
    view.sums[:] = 0.0
    for i in range(len(state)):
        view.state[i] = state[i]
    for j in range(len(view.cells)):
        view.cells[j], view.fractions[j] = cell_of(subsolution.grid, j, state)
        _add_form(subsolution.values, view, j, 1.0)


@inlined
def follow(table: MoveTable, subsolution: LatticeSubsolution, view: View, move: int) -> None:
    """Take the view along a move."""
    make_move(table, move, view.state)
    for j in subsolution.grid.changed[move]:
        if j < 0:
            break
        _add_form(subsolution.values, view, j, -1.0)
        view.cells[j], view.fractions[j] = cell_of(subsolution.grid, j, view.state)
        _add_form(subsolution.values, view, j, 1.0)


@inlined
def _add_form(values: Vector, view: View, j: int, sign: float) -> None:
    cell, upper = view.cells[j], sign * view.fractions[j]
    for layer in range(values.shape[1]):
        for k in range(values.shape[2]):
            view.sums[layer, k] += (sign - upper) * values[cell, layer, k] + upper * values[
                cell + 1, layer, k
            ]


@inlined
def value_here(grid: KnotGrid, rules: RunRules, view: View, time: float) -> float:
    """V at the view's state. Fills the last row of `terms`."""
    layer, up = layer_of(grid, rules, view.state, time)
    shares, top, total = view.terms[-1], -math.inf, 0.0
    for k in range(len(shares)):
        shares[k] = (1 - up) * view.sums[layer, k] + up * view.sums[layer + 1, k]
        top = max(top, shares[k])
    for k in range(len(shares)):
        shares[k] = math.exp(shares[k] - top) if shares[k] > top - NO_SAY else 0.0
        total += shares[k]
    for k in range(len(shares)):
        shares[k] /= total
    return top + math.log(total)


@inlined
def look_around(
    table: MoveTable, rules: RunRules, subsolution: LatticeSubsolution, view: View, time: float
) -> tuple[float, float, float]:
    """Fill the view's rates, factors and terms. Returns V, the total rate, and the total tilted rate."""
    grid, values = subsolution
    state, following, cells, fractions, sums, rates, factors, terms, order = view
    usual, value = move_rates(table, state, rates), value_here(grid, rules, view, time)
    waits, leading, tilted = is_waiting(rules, state), _put_in_order(view), 0.0
    for move in range(len(factors)):
        factors[move] = 0.0
        if not rates[move] > 0:
            continue
        for i in range(len(state)):
            following[i] = state[i]
        make_move(table, move, following)
        if ends_in_vain(rules, following, waits):
            continue
        layer, up = layer_of(grid, rules, following, time)
        # A piece that has no say in these modes may be the only one that has in the next.
        count = len(order) if _switches_modes(grid, move) else leading
        for u in range(count, len(order)):
            terms[move, order[u]] = 0.0
        for u in range(count):
            k = order[u]
            terms[move, k] = (1 - up) * sums[layer, k] + up * sums[layer + 1, k] - value
        for j in grid.changed[move]:
            if j < 0:
                break
            cell, fraction = cell_of(grid, j, following)
            for u in range(count):
                k = order[u]
                terms[move, k] += _entry(values, cell, fraction, layer, up, k)
                terms[move, k] -= _entry(values, cells[j], fractions[j], layer, up, k)
        for u in range(count):
            k = order[u]
            terms[move, k] = math.exp(min(max(terms[move, k], -GREATEST_TILT), GREATEST_TILT))
            factors[move] += terms[move, k]
        if rules.ceiling < math.inf:
            room = min(max(rules.ceiling - value, -GREATEST_TILT), GREATEST_TILT)
            factors[move] = min(factors[move], math.exp(room)) * (math.exp(-room) if room < 0 else 1.0)
        tilted += rates[move] * factors[move]
    return value, usual, tilted


@inlined
def _put_in_order(view: View) -> int:
    """Fill the view's `order`. Returns how many pieces have a say."""
    leading, last = 0, len(view.order) - 1
    for k in range(len(view.order)):
        if view.terms[-1, k]:
            view.order[leading] = k
            leading += 1
        else:
            view.order[last] = k
            last -= 1
    return leading


@inlined
def _switches_modes(grid: KnotGrid, move: int) -> bool:
    switches = False
    for j in grid.changed[move]:
        switches |= j >= grid.first_mode_form
    return switches


@inlined
def _entry(values: Vector, cell: int, fraction: float, layer: int, up: float, k: int) -> float:
    below = (1 - up) * values[cell, layer, k] + up * values[cell, layer + 1, k]
    above = (1 - up) * values[cell + 1, layer, k] + up * values[cell + 1, layer + 1, k]
    return float(below + fraction * (above - below))
