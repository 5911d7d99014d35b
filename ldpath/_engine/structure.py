"""The dual program of a plan, as sparse matrices.

With a covector θ_k for each stage, an energy h, and multipliers u_k on the rows N_k x ≤ b_k of junction k:

    maximise    − θ_1·start − Σ b_k·u_k − hT
    subject to  H(θ_k + normals·ν) ≤ h        for each piece of stage k
                θ_k − θ_k+1 + N_kᵀ u_k = 0     (θ is 0 after the last stage), u_k ≥ 0 on inequalities

and h ≥ 0 if the path may stop early. A link has one multiplier, which enters the balance of each junction
that it reads and the tilt of each flow that it tallies. Each maximum in H becomes an epigraph variable. With
all the variables in z, every program has the same form:

    maximise c·z   subject to   B z + W Λ(A z) ≤ d,   E z = 0

The rows of A are the flows. Row 0 of B caps the objective, since an impossible plan has an unbounded dual.
Rates, levels and times enter only c, W and that row, so problems that differ in them share a structure.
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .geometry import Form, Terms, Vector
from .plan import LinkTerms
from .regions import Law, PieceForm

ENERGY = 0
"""The position of h in z."""
_Shifts = dict[int, list[tuple[int, float]]]
"""For each coordinate, the variables that add to its tilt, with their coefficients."""


class Pattern(NamedTuple):
    """Where a matrix has entries, row by row. Row i has the columns `columns[starts[i]:starts[i + 1]]`."""

    starts: tuple[int, ...]
    columns: tuple[int, ...]

    @property
    def rows(self) -> int:
        return len(self.starts) - 1


class Shape(NamedTuple):
    """A structure without the entries of its matrices. Programs of one shape share their CasADi functions."""

    variables: int
    jumps: Pattern
    linear: Pattern
    balance: Pattern
    flow_rows: tuple[int, ...]
    laws: tuple[Law, ...]


class PieceRows(NamedTuple):
    """Where to find a piece in the program. The multiplier of a row is the time spent on it."""

    row: int
    options: list[range]
    """The rows of each choice's options. A choice of one option has the piece's own row."""
    flows: slice


class _Matrix:
    def __init__(self) -> None:
        self.starts = [0]
        self.columns: list[int] = []
        self.values: list[float] = []

    def __len__(self) -> int:
        return len(self.starts) - 1

    def add_row(self, entries: list[tuple[int, float]]) -> None:
        """Append a row whose entries are in the order of their columns."""
        for column, value in entries:
            self.columns.append(column)
            self.values.append(value)
        self.starts.append(len(self.columns))

    def pattern(self) -> Pattern:
        return Pattern(tuple(self.starts), tuple(self.columns))


class Structure:
    """A, B and E. The variables are h, the covectors, the junctions' multipliers, then the pieces' own."""

    def __init__(
        self,
        dimension: int,
        stages: tuple[tuple[PieceForm, ...], ...],
        junctions: tuple[Form, ...],
        links: tuple[LinkTerms, ...],
        priced: tuple[int, ...],
        may_stop: bool,
    ) -> None:
        """`priced` are the rows, counted through the junctions and then the links, whose bound is not 0."""
        self.dimension = dimension
        self._jumps, self._linear, self._balance = _Matrix(), _Matrix(), _Matrix()
        self._laws: list[Law] = []
        self._flow_rows: list[int] = []
        self._variables = first_multiplier = self.tilt_of(len(stages))
        self._signed: list[int] = []
        self._lengths: list[float] = []
        tallies = self._add_balances(junctions, links)

        capped = [ENERGY, *range(1, 1 + dimension), *(first_multiplier + i for i in priced)]
        self._linear.add_row([(i, 0.0) for i in capped])
        self.pieces = [
            [self._add_piece(k, piece, tallies[k]) for piece in stage] for k, stage in enumerate(stages)
        ]
        self._first_sign = len(self._linear)
        self.signed = np.array(self._signed, dtype=np.intp)
        """The variables that may not be negative. The row h ≥ 0, if there is one, is the last."""
        for variable in self._signed + [ENERGY] * may_stop:
            self._linear.add_row([(variable, -1.0)])

        self.capped = np.array(capped)
        """The variables in the objective."""
        self.lengths = [self._lengths[i] for i in priced]
        """What each priced row was divided by."""
        self.jumps, self.linear, self.balance = (
            np.array(matrix.values) for matrix in (self._jumps, self._linear, self._balance)
        )
        patterns = self._jumps.pattern(), self._linear.pattern(), self._balance.pattern()
        self.shape = Shape(self._variables, *patterns, tuple(self._flow_rows), tuple(self._laws))
        self.flow_rows: NDArray[np.intp] = np.array(self._flow_rows, dtype=np.intp)
        columns = np.array(self._balance.columns, dtype=np.intp)
        own = columns >= first_multiplier
        rows = np.repeat(np.arange(len(self._balance)), np.diff(self._balance.starts))
        self.normals = rows[own], columns[own], self.balance[own]
        """The entries of all the N_kᵀ: their rows in E, their multipliers, and their values."""
        limits = np.array([law.tilt_limit for law in self._laws])
        self._limits = limits if np.isfinite(limits).any() else None
        del self._jumps, self._linear, self._balance, self._laws, self._flow_rows

    def tilt_of(self, stage: int) -> int:
        """The position in z at which a stage's covector starts."""
        return 1 + stage * self.dimension

    def allows(self, tilts: Vector) -> bool:
        """Whether each flow's cumulant is finite at its tilt."""
        return self._limits is None or bool((tilts < self._limits).all())

    def excess(self, inequalities: Vector) -> float:
        """By how much the largest Hamiltonian exceeds h, with each maximum taken exactly."""
        choices, pieces = self._groups
        if not len(pieces):
            return -np.inf
        maxima = np.maximum.reduceat(inequalities[: self._first_sign], choices)
        return float(np.add.reduceat(maxima, pieces).max())

    @cached_property
    def _groups(self) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
        """The first row of each piece and of each of its true choices, and the pieces' places in those."""
        choices: list[int] = []
        pieces = []
        for piece in (piece for stage in self.pieces for piece in stage):
            pieces.append(len(choices))
            choices += [piece.row, *(rows.start for rows in piece.options if len(rows) > 1)]
        return np.array(choices, dtype=np.intp), np.array(pieces, dtype=np.intp)

    def _variable(self) -> int:
        self._variables += 1
        return self._variables - 1

    def _multiplier(self, length: float, signed: bool) -> int:
        self._lengths.append(length)
        if signed:
            self._signed.append(self._variables)
        return self._variable()

    def _add_balances(self, junctions: tuple[Form, ...], links: tuple[LinkTerms, ...]) -> list[_Shifts]:
        """Returns the tilts of each stage's tallies."""
        size, count = self.dimension, len(junctions) * self.dimension
        rows = [[(1 + j, 1.0), (1 + j + size, -1.0)][: 1 + (j + size < count)] for j in range(count)]
        for k, junction in enumerate(junctions):
            for terms, equal in junction:
                multiplier = self._multiplier(length := max([abs(c) for _, c in terms]), not equal)
                for i, coefficient in terms:
                    rows[k * size + i].append((multiplier, coefficient / length))
        tallies: list[_Shifts] = [{} for _ in junctions]
        for link in links:
            multiplier = self._multiplier(length := max([abs(c) for _, _, c in link]), True)
            for k, i, coefficient in link:
                if i < size:
                    rows[k * size + i].append((multiplier, coefficient / length))
                else:
                    tallies[k].setdefault(i, []).append((multiplier, -coefficient / length))
        for row in rows:
            self._balance.add_row(row)
        return tallies

    def _add_piece(self, k: int, piece: PieceForm, tallies: _Shifts) -> PieceRows:
        choices, normals = piece
        across = dict(tallies)
        for normal in normals:
            length, variable = max(abs(c) for _, c in normal), self._variable()
            for i, coefficient in normal:
                across.setdefault(i, []).append((variable, coefficient / length))
        jumps = (jump for choice in choices for option in choice for jump, _ in option if jump[0][0] < 0)
        for stock in sorted({i for jump in jumps for i, _ in jump if i < 0}):
            self._signed.append(self._variable())
            across[stock] = [(self._signed[-1], -1.0)]
        maxima = [self._variable() for choice in choices if len(choice) > 1]
        row, first_flow, options = len(self._linear), len(self._laws), []
        self._linear.add_row([(ENERGY, -1.0), *((maximum, 1.0) for maximum in maxima)])
        unused = iter(maxima)
        for choice in choices:
            first = len(self._linear) if len(choice) > 1 else row
            options.append(range(first, first + len(choice)))
            if len(choice) > 1:
                entries = [(next(unused), -1.0)]
                for _ in choice:
                    self._linear.add_row(entries)
            for option_row, option in enumerate(choice, first):
                for jump, law in option:
                    self._jumps.add_row(_tilt_terms(jump, self.tilt_of(k), self.dimension, across))
                    self._laws.append(law)
                    self._flow_rows.append(option_row)
        return PieceRows(row, options, slice(first_flow, len(self._laws)))


def _tilt_terms(jump: Terms, tilt: int, dimension: int, across: _Shifts) -> list[tuple[int, float]]:
    """jump · (θ + normals·ν), as a row of A."""
    entries = [(tilt + i, amount) for i, amount in jump if 0 <= i < dimension]
    if across:
        shifts: dict[int, float] = {}
        for i, amount in jump:
            for variable, coefficient in across.get(i, ()):
                shifts[variable] = shifts.get(variable, 0.0) + amount * coefficient
        entries += sorted(item for item in shifts.items() if item[1])
    return entries
