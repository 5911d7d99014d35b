"""The program of `formulation` as sparse matrices. With all the variables in z, it has the form

    maximise c·z   subject to   B z + W Λ(A z) ≤ d,   E z = 0

The rows of A are the flows, and W adds each into its option's row. The rows of B are a cap on the objective,
the Hamiltonians, the poles and the signs. Rates, levels and times enter only c, d, W and the cap, so
problems that differ in them share a structure.
"""

import math
from collections import defaultdict
from typing import NamedTuple

import numpy as np

from .._geometry.law import Law
from .._geometry.polyhedra import Vector
from .._geometry.regions import PieceForm
from .blocks import ENERGY, Block, block_of
from .family import LinkTerms
from .sparse import Entries, Entry, Pattern

Tallies = dict[tuple[int, int], list[tuple[int, float]]]
"""The tilt along each (stage, tally), as (variable, coefficient) pairs."""


class ProgramShape(NamedTuple):
    """A structure without the entries of its matrices. Programs of one shape share their CasADi functions."""

    variables: int
    jumps: Pattern
    linear: Pattern
    balance: Pattern
    flow_rows: tuple[int, ...]
    laws: tuple[Law, ...]


class PlacedPiece(NamedTuple):
    """Where to find a piece in the program. The multiplier of a row is the time spent on it."""

    block: Block
    row: int
    flows: slice
    variables: slice


class Structure:
    """A, B and E. The variables are h, the covectors, the multipliers u, and then the pieces' own."""

    def __init__(
        self,
        dimension: int,
        stages: tuple[tuple[PieceForm, ...], ...],
        rows: tuple[tuple[LinkTerms, bool], ...],
        may_stop: bool,
    ) -> None:
        """`rows` are those of `Family.rows`, without their bounds."""
        self.dimension = dimension
        self.covectors = slice(1, 1 + len(stages) * dimension)
        self.multipliers = slice(self.covectors.stop, self.covectors.stop + len(rows))
        self._lengths = [0.0] + [1.0] * (len(stages) * dimension)
        self._signed: list[int] = []
        tallies = self._add_balances(rows)
        hamiltonians, laws = self._add_pieces(stages, tallies)

        self.lengths = np.array(self._lengths)
        """For each variable, the length that its column was divided by; 0 for h and the maxima."""
        self.signed = np.array(self._signed + [ENERGY] * may_stop, np.intp)
        """The variables that may not be negative."""
        self.laws = frozenset(laws)
        has_poles = any(law.tilt_limit < math.inf for law in self.laws)
        poles = [f for f, law in enumerate(laws) if law.tilt_limit < math.inf] if has_poles else []
        self.pole_flows = np.array(poles, np.intp)
        self.poles = np.array([laws[f].tilt_limit for f in poles])
        self.pole_rows = slice(self.hamiltonian_rows.stop, self.hamiltonian_rows.stop + len(poles))
        self.sign_rows = slice(self.pole_rows.stop, self.pole_rows.stop + len(self.signed))

        priced = np.arange(self.multipliers.stop)
        cap = Entries(np.zeros_like(priced), priced, np.zeros(len(priced)))
        signs = Entries(
            np.arange(self.sign_rows.start, self.sign_rows.stop), self.signed, np.full(len(self.signed), -1.0)
        )
        self.linear = Entries.sum([cap, *hamiltonians, signs, *([self._pole_entries()] if poles else [])])
        self.cap_entries = self.linear.rows == 0
        variables = len(self.lengths)
        self.shape = ProgramShape(
            variables,
            self.jumps.pattern(len(laws), variables),
            self.linear.pattern(self.sign_rows.stop, variables),
            self.balance.pattern(len(stages) * dimension, variables),
            tuple(self.flow_rows.tolist()),
            tuple(laws),
        )

    def balanced(self, z: Vector) -> Vector:
        """`z` with its signs put right, and its covectors recomputed from u so that E z = 0."""
        z = z.copy()
        z[self.signed] = np.maximum(z[self.signed], 0.0)
        z[self.covectors] = -self.from_the_end(self.reactions.times(z, self.shape.balance.rows))
        return z

    def from_the_end(self, by_stage: Vector) -> Vector:
        """For each stage and coordinate, the sum over that stage and the later ones."""
        return by_stage.reshape(-1, self.dimension)[::-1].cumsum(axis=0)[::-1].ravel()

    def by_row(self, terms: Vector) -> Vector:
        """The sum of the flows' `terms` in each row."""
        return np.bincount(self.flow_rows, terms, self.hamiltonian_rows.stop).astype(float, copy=False)

    def hamiltonians(self, options: Vector) -> Vector:
        """Each piece's H, with its maxima taken exactly, from the value of the flows in each row."""
        if not len(self.piece_rows):
            return np.zeros(0)
        maxima = np.maximum.reduceat(options[: self.hamiltonian_rows.stop], self._groups)
        return np.add.reduceat(maxima, self._first_groups)

    def _add_balances(self, rows: tuple[tuple[LinkTerms, bool], ...]) -> Tallies:
        """E: θ_k − θ_k+1 + N_kᵀ u_k, with a row for each stage and coordinate."""
        reactions: list[Entry] = []
        tallies: Tallies = defaultdict(list)
        for multiplier, (terms, equal) in enumerate(rows, self.multipliers.start):
            self._lengths.append(length := max([abs(c) for _, _, c in terms]))
            if not equal:
                self._signed.append(multiplier)
            for k, i, coefficient in terms:
                if i < self.dimension:
                    reactions.append((k * self.dimension + i, multiplier, coefficient / length))
                else:
                    tallies[k, i].append((multiplier, -coefficient / length))
        self.reactions = Entries.of(reactions)
        own = np.arange(self.covectors.start, self.covectors.stop)
        later, ones = own[self.dimension :], np.ones(len(own))
        following = Entries(later - 1 - self.dimension, later, -ones[self.dimension :])
        self.balance = Entries.sum([Entries(own - 1, own, ones), following, self.reactions])
        return tallies

    def _add_pieces(
        self, stages: tuple[tuple[PieceForm, ...], ...], tallies: Tallies
    ) -> tuple[list[Entries], list[Law]]:
        """A, from the pieces' blocks. Returns their rows of B, and the law of each flow."""
        jumps, linear, flow_rows = [], [], [np.zeros(0, np.intp)]
        tallied: list[Entry] = []
        laws: list[Law] = []
        groups: list[int] = []
        first_groups, row = [], 1
        self.pieces: list[list[PlacedPiece]] = [[] for _ in stages]
        for k, stage in enumerate(stages):
            shared = [ENERGY, *range(1 + k * self.dimension, 1 + (k + 1) * self.dimension)]
            for form in stage:
                block, flow, first = block_of(form, self.dimension), len(laws), len(self._lengths)
                self._lengths += block.lengths
                self._signed += [first + j for j in block.stocks]
                columns = np.array([*shared, *range(first, len(self._lengths))], np.intp)
                jumps.append(block.jumps.placed(flow, columns))
                linear.append(block.linear.placed(row, columns))
                tallied += [
                    (flow + f, multiplier, amount * coefficient)
                    for f, tally, amount in block.tallied
                    for multiplier, coefficient in tallies[k, tally]
                ]
                laws += block.laws
                flow_rows.append(block.flow_rows + row)
                first_groups.append(len(groups))
                groups += [row + j for j in block.groups]
                self.pieces[k].append(
                    PlacedPiece(block, row, slice(flow, len(laws)), slice(first, len(self._lengths)))
                )
                row += block.rows
        self.jumps = Entries.sum([*jumps, Entries.of(tallied)])
        self.flow_rows = np.concatenate(flow_rows)
        self.hamiltonian_rows = slice(1, row)
        self._groups, self._first_groups = np.array(groups, np.intp), np.array(first_groups, np.intp)
        self.piece_rows = self._groups[self._first_groups]
        return linear, laws

    def _pole_entries(self) -> Entries:
        """A copy of the row of A of each flow that has a pole."""
        rows, columns, values = self.jumps
        kept = np.isin(rows, self.pole_flows)
        return Entries(
            self.pole_rows.start + self.pole_flows.searchsorted(rows[kept]), columns[kept], values[kept]
        )
