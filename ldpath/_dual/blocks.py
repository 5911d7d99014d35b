"""A piece's rows of the dual program, worked out once for all the programs that have the piece."""

from collections import defaultdict
from functools import lru_cache

import numpy as np

from .._geometry.law import Law
from .._geometry.regions import PieceForm
from .sparse import Entries, Entry

ENERGY = 0
"""The position of h among the variables."""


class Block:
    """The columns are h, the stage's covector, and then the piece's own variables.

    Those are its normals' shifts, its stocks' prices, its potentials, and a maximum for each true choice.
    Row 0 is H ≤ h, and each option of a true choice has a row that keeps it under the choice's maximum.
    """

    def __init__(self, form: PieceForm, dimension: int) -> None:
        lengths = [max([abs(c) for _, c in normal]) for normal in form.normals]
        first_stock = 1 + dimension + len(form.normals)
        first_potential = first_stock + len(form.stocks)
        first_maximum = first_potential + len(form.potentials)

        self.options: list[range] = []
        """The rows of each choice's options. A choice of one option has row 0."""
        linear: list[Entry] = [(0, ENERGY, -1.0)]
        self.rows, maximum = 1, first_maximum
        for choice in form.choices:
            if len(choice) == 1:
                self.options.append(range(1))
                continue
            self.options.append(rows := range(self.rows, self.rows + len(choice)))
            linear += [(0, maximum, 1.0), *[(row, maximum, -1.0) for row in rows]]
            self.rows, maximum = rows.stop, maximum + 1
        self.linear = Entries.of(linear)
        self.groups = [0, *[rows.start for rows in self.options if rows.start]]
        """Row 0, and the first row of each true choice. H sums the largest option of each group."""

        self.lengths = [*lengths, *[1.0] * (first_maximum - first_stock), *[0.0] * (maximum - first_maximum)]
        """For each own variable, the length that its column was divided by; 0 for a maximum."""
        self.stocks = range(len(form.normals), len(form.normals) + len(form.stocks))
        """Their places among the own variables."""

        # The tilt along a coordinate, as (column, coefficient) pairs.
        tilts: dict[int, list[tuple[int, float]]] = defaultdict(list)
        for column, (normal, length) in enumerate(zip(form.normals, lengths, strict=True), 1 + dimension):
            for i, coefficient in normal:
                tilts[i].append((column, coefficient / length))
        for column, i in enumerate(form.stocks, first_stock):
            tilts[i].append((column, -1.0))
        potentials = {j: column for column, j in enumerate(form.potentials, first_potential)}

        self.laws: list[Law] = []
        self.tallied: list[Entry] = []
        """The (flow, tally, amount) of each jump along a tally, whose tilt depends on the family's links."""
        jumps: list[Entry] = []
        flow_rows: list[int] = []
        for choice, rows in zip(form.choices, self.options, strict=True):
            for option, row in zip(choice, rows, strict=True):
                for jump, gain, law in option:
                    flow = len(self.laws)
                    for i, amount in jump:
                        if i >= dimension:
                            self.tallied.append((flow, i, amount))
                        elif i >= 0:
                            jumps.append((flow, 1 + i, amount))
                        jumps += [(flow, column, amount * c) for column, c in tilts.get(i, ())]
                    jumps += [(flow, potentials[j], coefficient) for j, coefficient in gain]
                    self.laws.append(law)
                    flow_rows.append(row)
        self.jumps = Entries.of(jumps)
        self.flow_rows = np.array(flow_rows, np.intp)


block_of = lru_cache(maxsize=512)(Block)
