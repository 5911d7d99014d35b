"""A piece's rows of the dual program, worked out once for all the programs that have it."""

from functools import lru_cache
from typing import NamedTuple

from .._geometry.polyhedra import Terms
from .._geometry.regions import Law, PieceForm

Shifts = dict[int, list[tuple[int, float]]]
"""For each coordinate, the variables that add to its tilt, with their coefficients."""


class Rows:
    """A sparse matrix, row by row."""

    def __init__(self) -> None:
        self.lengths: list[int] = []
        self.columns: list[int] = []
        self.values: list[float] = []

    def __len__(self) -> int:
        return len(self.lengths)

    def add_row(self, entries: list[tuple[int, float]]) -> None:
        """Append a row whose entries are in the order of their columns."""
        for column, value in entries:
            self.columns.append(column)
            self.values.append(value)
        self.lengths.append(len(entries))

    def add_singles(self, columns: list[int], value: float) -> None:
        """Append a row of one entry for each column."""
        self.lengths += [1] * len(columns)
        self.columns += columns
        self.values += [value] * len(columns)

    def add_rows(self, other: "Rows", places: list[int]) -> None:
        """Append the rows of `other`, with its column j at `places[j]`."""
        self.lengths += other.lengths
        self.columns += [places[j] for j in other.columns]
        self.values += other.values

    def insert(self, row: int, position: int, entries: list[tuple[int, float]]) -> None:
        """`position` counts all the entries of the matrix."""
        self.lengths[row] += len(entries)
        self.columns[position:position] = [column for column, _ in entries]
        self.values[position:position] = [value for _, value in entries]


class Tallied(NamedTuple):
    """A flow that moves tallies, and where the multipliers of their links belong among the entries of A."""

    flow: int
    position: int
    jump: Terms


class Block:
    """Its columns are h, the stage's covector, then the piece's own variables. Its first row is H ≤ h."""

    def __init__(self, form: PieceForm, dimension: int) -> None:
        self._dimension, self.variables = dimension, 0
        self.jumps, self.linear = Rows(), Rows()
        self.laws: list[Law] = []
        self.flow_rows: list[int] = []
        self.tallied: list[Tallied] = []
        self.options: list[range] = []
        """The rows of each choice's options. A choice of one option has the first row."""

        across: Shifts = {}
        for normal in form.normals:
            length, variable = max(abs(c) for _, c in normal), self._variable()
            for i, coefficient in normal:
                across.setdefault(i, []).append((variable, coefficient / length))
        flows = [one for choice in form.choices for option in choice for one in option]
        stocks = {i: self._variable() for i in sorted({i for jump, _, _ in flows for i, _ in jump if i < 0})}
        potentials = {j: self._variable() for j in sorted({j for _, gain, _ in flows for j, _ in gain})}
        across |= {i: [(variable, -1.0)] for i, variable in stocks.items()}
        self.signed = list(stocks.values())
        maxima = [self._variable() for choice in form.choices if len(choice) > 1]
        self.linear.add_row([(0, -1.0), *((maximum, 1.0) for maximum in maxima)])
        unused = iter(maxima)
        for choice in form.choices:
            first = len(self.linear) if len(choice) > 1 else 0
            self.options.append(range(first, first + len(choice)))
            if len(choice) > 1:
                entries = [(next(unused), -1.0)]
                for _ in choice:
                    self.linear.add_row(entries)
            for row, option in enumerate(choice, first):
                for jump, gain, law in option:
                    self._add_flow(row, jump, [(potentials[j], c) for j, c in gain], law, across)
        self.groups = [0, *(rows.start for rows in self.options if len(rows) > 1)]
        """The first row, and that of each true choice."""

    def _variable(self) -> int:
        self.variables += 1
        return self._dimension + self.variables

    def _add_flow(
        self, row: int, jump: Terms, gain: list[tuple[int, float]], law: Law, across: Shifts
    ) -> None:
        """jump · (θ + normals·ν) + gain · u, as a row of A."""
        entries = [(1 + i, amount) for i, amount in jump if 0 <= i < self._dimension]
        if jump and jump[-1][0] >= self._dimension:
            self.tallied.append(Tallied(len(self.laws), len(self.jumps.columns) + len(entries), jump))
        self.jumps.add_row(entries + shifted(jump, across) + gain)
        self.laws.append(law)
        self.flow_rows.append(row)


block_of = lru_cache(maxsize=512)(Block)


def shifted(jump: Terms, shifts: Shifts) -> list[tuple[int, float]]:
    """What each variable adds to the tilt of a flow, in the order of the variables."""
    total: dict[int, float] = {}
    for i, amount in jump:
        for variable, coefficient in shifts.get(i, ()):
            total[variable] = total.get(variable, 0.0) + amount * coefficient
    return sorted([item for item in total.items() if item[1]])
