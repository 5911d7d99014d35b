"""The sum of the residuals over each window of a pilot run, and its gradient in the subsolution's unknowns.

The unknowns are corrections. Those of the tables of queues and planes are shared by all the pieces. Each
piece has its own for its tilt, its height in each layer, and its potential in the modes.
"""

import math
from typing import NamedTuple

import numpy as np

from ...._base.compiling import compiled
from ...._geometry.polyhedra import Vector
from ...compiled import make_move
from ...tables import Integers, MoveTable
from .limits import MOST_FITTED_MODES
from .rules import RunRules
from .subsolution import KnotGrid, LatticeSubsolution, View, cell_of, enter, layer_of, look_around, value_here
from .windows import Visits


class FitUnknowns(NamedTuple):
    """The shared unknowns come first, by knot and layer. Then each piece has a block."""

    shared: int
    queues: int
    layers: int
    first_mode_form: int
    last_mode_form: int
    """Many joint modes are corrected one mode at a time, and few all together."""
    block: int

    @classmethod
    def of(cls, grid: KnotGrid, queues: int) -> "FitUnknowns":
        first, last, layers = grid.first_mode_form, len(grid.forms), len(grid.layers)
        if last > first:
            is_few = grid.ends[last] - grid.ends[last - 1] <= MOST_FITTED_MODES
            first, last = (last - 1, last) if is_few else (first, last - 1)
            last = first if grid.ends[last] - grid.ends[first] > 2 * MOST_FITTED_MODES else last
        block = queues + layers + int(grid.ends[last] - grid.ends[first])
        return cls(int(grid.ends[grid.first_mode_form]) * layers, queues, layers, first, last, block)

    def corrected(self, subsolution: LatticeSubsolution, corrections: Vector) -> LatticeSubsolution:
        grid, values = subsolution.grid, subsolution.values.copy()
        values[: self.shared // self.layers] += corrections[: self.shared].reshape(-1, self.layers, 1)
        blocks = corrections[self.shared :].reshape(-1, self.block).T
        tilts, heights, potentials = np.split(blocks, [self.queues, self.queues + self.layers])
        for i, tilt in enumerate(tilts):
            own = slice(*grid.ends[i : i + 2])
            values[own] += grid.knots[own, None, None] * tilt
        values[: grid.ends[1]] += heights
        values[grid.ends[self.first_mode_form] : grid.ends[self.last_mode_form]] += potentials[:, None]
        return LatticeSubsolution(grid, values)


@compiled(allocates=False)
def add_residuals(
    table: MoveTable,
    rules: RunRules,
    subsolution: LatticeSubsolution,
    view: View,
    unknowns: FitUnknowns,
    visits: Visits,
    residuals: Vector,
    gradients: Vector,
) -> None:
    """Add each visit's part to its window's entry of `residuals` and, if it has rows, of `gradients`."""
    grid, state, here = subsolution.grid, view.state, len(view.factors)
    for v in range(len(visits.windows)):
        window, time, amount = visits.windows[v], visits.times[v], visits.amounts[v]
        enter(subsolution, view, visits.states[v])
        if not math.isnan(visits.known[v]):
            residuals[window] += visits.known[v] - value_here(grid, rules, view, time)
            _add_gradient(grid, rules, unknowns, view, here, state, time, -1.0, gradients, window)
            continue
        if rules.time < math.inf:
            residuals[window] += value_here(grid, rules, view, time + amount)
            _add_gradient(grid, rules, unknowns, view, here, state, time + amount, 1.0, gradients, window)
        value, usual, tilted = look_around(table, rules, subsolution, view, time)
        if rules.time < math.inf:
            residuals[window] += amount * (tilted - usual) - value
            per_rate, own = amount, 1 + amount * tilted
        else:
            residuals[window] += amount * math.log(tilted / usual)
            per_rate, own = amount / tilted, amount
        _add_gradient(grid, rules, unknowns, view, here, state, time, -own, gradients, window)
        for move in range(here if len(gradients) else 0):
            if view.factors[move]:
                for i in range(len(state)):
                    view.following[i] = state[i]
                make_move(table, move, view.following)
                weight = per_rate * view.rates[move]
                _add_gradient(
                    grid, rules, unknowns, view, move, view.following, time, weight, gradients, window
                )


@compiled(inner=True, allocates=False)
def _add_gradient(
    grid: KnotGrid,
    rules: RunRules,
    unknowns: FitUnknowns,
    view: View,
    move: int,
    state: Integers,
    time: float,
    weight: float,
    gradients: Vector,
    window: int,
) -> None:
    """Add `weight` times the gradient of each piece at `state`, times its term in row `move`."""
    if not len(gradients):
        return
    gradient, (layer, up), whole = gradients[window], layer_of(grid, rules, state, time), 0.0
    for k in range(view.terms.shape[1]):
        if not view.terms[move, k]:
            continue
        part, place = weight * view.terms[move, k], unknowns.shared + k * unknowns.block
        whole += part
        for i in range(unknowns.queues):
            gradient[place + i] += part * state[i]
        place += unknowns.queues
        gradient[place + layer] += part * (1 - up)
        gradient[place + layer + 1] += part * up
        place += unknowns.layers - grid.ends[unknowns.first_mode_form]
        for j in range(unknowns.first_mode_form, unknowns.last_mode_form):
            cell, fraction = cell_of(grid, j, state)
            gradient[place + cell + round(fraction)] += part
    for j in range(grid.first_mode_form):
        cell, fraction = cell_of(grid, j, state)
        for knot, part in ((cell, whole * (1 - fraction)), (cell + 1, whole * fraction)):
            gradient[knot * unknowns.layers + layer] += part * (1 - up)
            gradient[knot * unknowns.layers + layer + 1] += part * up
