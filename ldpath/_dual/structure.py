"""The dual program of a family, as sparse matrices.

With a covector θ_k for each stage, an energy h, and multipliers u_k on the rows N_k x ≤ b_k of corner k:

    maximise    − θ_1·start − Σ b_k·u_k − hT
    subject to  H(θ_k + normals·ν) ≤ h        for each piece of stage k
                θ_k − θ_k+1 + N_kᵀ u_k = 0     (θ is 0 after the last stage), u_k ≥ 0 on inequalities

and h ≥ 0 if the path may stop early. A link has one multiplier, which enters the balance of each corner
that it reads and the tilt of each flow that it tallies. Each maximum in H becomes an epigraph variable. With
all the variables in z, every program has the same form:

    maximise c·z   subject to   B z + W Λ(A z) ≤ d,   E z = 0

The rows of A are the flows. Row 0 of B caps the objective, since an impossible family has an unbounded dual.
Rates, levels and times enter only c, W and that row, so problems that differ in them share a structure.
"""

from functools import cached_property
from itertools import accumulate
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._geometry.polyhedra import Form, Vector
from .._geometry.regions import Law, PieceForm
from .blocks import Block, Rows, Shifts, block_of, shifted
from .family import LinkTerms

ENERGY = 0
"""The position of h in z."""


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
    block: Block
    flows: slice

    @property
    def options(self) -> list[range]:
        """The rows of each choice's options. A choice of one option has the piece's own row."""
        return [range(self.row + rows.start, self.row + rows.stop) for rows in self.block.options]


class Structure:
    """A, B and E. The variables are h, the covectors, the corners' multipliers, then the pieces' own."""

    def __init__(
        self,
        dimension: int,
        stages: tuple[tuple[PieceForm, ...], ...],
        corners: tuple[Form, ...],
        links: tuple[LinkTerms, ...],
        priced: tuple[int, ...],
        may_stop: bool,
    ) -> None:
        """`priced` are the rows, counted through the corners and then the links, whose bound is not 0."""
        self.dimension = dimension
        self._jumps, self._linear, self._balance = Rows(), Rows(), Rows()
        self._laws: list[Law] = []
        self._flow_rows: list[int] = []
        self._variables = first_multiplier = self.tilt_of(len(stages))
        self._signed: list[int] = []
        self._lengths: list[float] = []
        tallies = self._add_balances(corners, links)

        capped = [ENERGY, *range(1, 1 + dimension), *(first_multiplier + i for i in priced)]
        self._linear.add_row([(i, 0.0) for i in capped])
        self.pieces = [
            [self._add_piece(k, piece, tallies[k]) for piece in stage] for k, stage in enumerate(stages)
        ]
        self._first_sign = len(self._linear)
        self.signed = np.array(self._signed, dtype=np.intp)
        """The variables that may not be negative. The row h ≥ 0, if there is one, is the last."""
        self._linear.add_singles(self._signed + [ENERGY] * may_stop, -1.0)

        self.capped = np.array(capped)
        """The variables in the objective."""
        self.lengths = [self._lengths[i] for i in priced]
        """What each priced row was divided by."""
        self.jumps, self.linear, self.balance = (
            np.array(matrix.values) for matrix in (self._jumps, self._linear, self._balance)
        )
        patterns = _pattern(self._jumps), _pattern(self._linear), _pattern(self._balance)
        self.shape = Shape(self._variables, *patterns, tuple(self._flow_rows), tuple(self._laws))
        self.flow_rows: NDArray[np.intp] = np.array(self._flow_rows, dtype=np.intp)
        columns = np.array(self._balance.columns, dtype=np.intp)
        own = columns >= first_multiplier
        rows = np.repeat(np.arange(len(self._balance)), self._balance.lengths)
        self.normals = rows[own], columns[own], self.balance[own]
        """The entries of all the N_kᵀ: their rows in E, their multipliers, and their values."""
        has_poles = any(law.tilt_limit < np.inf for law in set(self._laws))
        self._limits = np.array([law.tilt_limit for law in self._laws]) if has_poles else None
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
            choices += [piece.row + j for j in piece.block.groups]
        return np.array(choices, dtype=np.intp), np.array(pieces, dtype=np.intp)

    def _multiplier(self, length: float, signed: bool) -> int:
        self._lengths.append(length)
        if signed:
            self._signed.append(self._variables)
        self._variables += 1
        return self._variables - 1

    def _add_balances(self, corners: tuple[Form, ...], links: tuple[LinkTerms, ...]) -> list[Shifts]:
        """Returns the tilts of each stage's tallies."""
        size, count = self.dimension, len(corners) * self.dimension
        rows = [[(1 + j, 1.0), (1 + j + size, -1.0)][: 1 + (j + size < count)] for j in range(count)]
        for k, corner in enumerate(corners):
            for terms, equal in corner:
                multiplier = self._multiplier(length := max([abs(c) for _, c in terms]), not equal)
                for i, coefficient in terms:
                    rows[k * size + i].append((multiplier, coefficient / length))
        tallies: list[Shifts] = [{} for _ in corners]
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

    def _add_piece(self, k: int, form: PieceForm, tallies: Shifts) -> PieceRows:
        block, first = block_of(form, self.dimension), self._variables
        self._variables += block.variables
        places = [ENERGY, *range(self.tilt_of(k), self.tilt_of(k + 1)), *range(first, self._variables)]
        row, flow, entry = len(self._linear), len(self._laws), len(self._jumps.columns)
        self._linear.add_rows(block.linear, places)
        self._jumps.add_rows(block.jumps, places)
        for one in reversed(block.tallied):
            self._jumps.insert(flow + one.flow, entry + one.position, shifted(one.jump, tallies))
        self._signed += [places[j] for j in block.signed]
        self._laws += block.laws
        self._flow_rows += [row + j for j in block.flow_rows]
        return PieceRows(row, block, slice(flow, len(self._laws)))


def _pattern(matrix: Rows) -> Pattern:
    return Pattern((0, *accumulate(matrix.lengths)), tuple(matrix.columns))
