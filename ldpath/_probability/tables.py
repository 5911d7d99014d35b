"""Sets of states and a system's moves at scale n, as arrays that compiled code can read (see compiled.py)."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._geometry.polyhedra import Vector
from .._system.rates import Operation, Rate, Variable
from .._system.rounding import meant
from .._system.states import States, StateSet, WholeTerms
from .._system.system import MarkovSystem

Integers = NDArray[np.int64]

NUMBER, VARIABLE, ADD, SUBTRACT, MULTIPLY, DIVIDE, MINIMUM, MAXIMUM = range(8)
"""The steps of a rate's formula. The first two push onto a stack, and the others combine its top two."""
_OPERATORS = {"+": ADD, "-": SUBTRACT, "*": MULTIPLY, "/": DIVIDE, "min": MINIMUM, "max": MAXIMUM}
_LARGEST_BOUND = 2**62
"""No state gets this far, so a larger bound means the same, and this one fits in 64 bits."""


class SetTable(NamedTuple):
    """Several sets of states. A row is Σ coefficient × state[position] ≤ bound, over its terms.

    Set k has the clauses from `clauses[k]` up to `clauses[k + 1]`. Likewise clause c has the rows from
    `rows[c]`, and row r the terms from `terms[r]`.
    """

    clauses: Integers
    rows: Integers
    terms: Integers
    positions: Integers
    coefficients: Integers
    bounds: NDArray[np.int64 | np.float64]


class MoveTable(NamedTuple):
    """The moves of a system, in its order. Move t takes a state to state × `keeps[t]` + `jumps[t]`."""

    enabled: SetTable
    """Set t has the states from which move t can be made."""
    jumps: Integers
    """A column for each queue, then for each mode. Where a move assigns a mode, this is the new value."""
    keeps: Integers
    """0 where a move assigns a mode, and 1 elsewhere."""
    formulas: Integers
    """Move t's rate has the steps from `formulas[t]` up to `formulas[t + 1]`; a constant has one."""
    steps: Integers
    arguments: Vector
    """For each step that pushes, the number or the position in the state."""

    def rate_buffer(self) -> Vector:
        """What `compiled.move_rates` fills: an entry for each move, and after them room for its stack."""
        return np.zeros(len(self.jumps) + int(np.diff(self.formulas).max(initial=0)))


def set_table(sets: Sequence[StateSet], scale: float | Fraction, *, whole: bool = True) -> SetTable:
    """The sets at `scale`. Unless `whole`, states are real: nothing is rounded, and the sets are closed."""
    clauses, rows, terms = [0], [0], [0]
    entries: list[tuple[int, int]] = []
    bounds: list[float] = []
    for one in sets:
        for clause in one.inequalities(scale) if whole else real_inequalities(one, scale):
            for row_terms, bound in clause:
                entries += row_terms
                bounds.append(max(-_LARGEST_BOUND, min(bound, _LARGEST_BOUND)) if whole else bound)
                terms.append(len(entries))
            rows.append(len(bounds))
        clauses.append(len(rows) - 1)
    positions, coefficients = np.array(entries, np.int64).reshape(-1, 2).T.copy()
    return SetTable(
        clauses=np.array(clauses, np.int64),
        rows=np.array(rows, np.int64),
        terms=np.array(terms, np.int64),
        positions=positions,
        coefficients=coefficients,
        bounds=np.array(bounds, np.int64 if whole else np.float64),
    )


def real_inequalities(states: StateSet, scale: float | Fraction) -> list[list[tuple[WholeTerms, float]]]:
    """`StateSet.inequalities` for states that lie on no lattice."""
    return [
        [
            (
                tuple((i, sign * c) for i, c in one.terms),
                float(sign * (meant(scale) * one.level + one.offset)),
            )
            for one in clause
            for sign in ((1, -1) if one.relation == "==" else (1,))
        ]
        for clause in states.clauses
    ]


def move_table(system: MarkovSystem, scale: float | Fraction) -> MoveTable:
    """The system's moves at `scale`."""
    width = len(system.coordinates) + len(system.modes)
    jumps = np.array([move.jump for move in system.moves], np.int64).reshape(-1, width)
    keeps = np.ones_like(jumps)
    for t, move in enumerate(system.moves):
        for position, value in move.assigns:
            jumps[t, position], keeps[t, position] = value, 0
    formulas = [list(_postfix(move.rate)) for move in system.moves]
    return MoveTable(
        set_table([system.enabled(move) for move in system.moves], scale),
        jumps,
        keeps,
        np.cumsum([0, *map(len, formulas)], dtype=np.int64),
        np.array([step for formula in formulas for step, _ in formula], np.int64),
        np.array([argument for formula in formulas for _, argument in formula], float),
    )


def require_sound_at(system: MarkovSystem, state: States, scale: float | Fraction) -> None:
    """Raise the `ProblemError` that names the faulty rate, where `compiled.move_rates` gave not a number."""
    for move in system.moves:
        system.rates(move, np.asarray(state, np.int64)[None], scale)


def _postfix(rate: Rate) -> Iterator[tuple[int, float]]:
    if isinstance(rate, Variable):
        yield VARIABLE, rate.position
    elif isinstance(rate, Operation):
        first, *others = rate.operands
        yield from _postfix(first)
        for operand in others:
            yield from _postfix(operand)
            yield _OPERATORS[rate.operator], 0
    else:
        yield NUMBER, rate
