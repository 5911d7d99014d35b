"""Sources that a finite Markov chain modulates.

In slots, Λ(θ) is the logarithm of the Perron root of P·diag(exp θv). In continuous time it is the largest
eigenvalue of Q + θ·diag(v).
"""

import math
from typing import Annotated, ClassVar

import numpy as np
from pydantic import Field

from .._base.errors import ProblemError
from .._base.spec import Listed, NonNegatives, Numbers, Probabilities, require_length
from .._geometry.polyhedra import Vector
from .._geometry.regions import Law
from .perron import Matrix, chain_law, confinement_cost, fluid_law
from .source import Source, require_sum_of_one

MAX_STATES = 200

_Values = Annotated[NonNegatives, Field(min_length=1, max_length=MAX_STATES)]


class Markov(Source):
    """In each slot the amount is the value of the state of an irreducible Markov chain."""

    kind: ClassVar[str] = "markov"

    values: _Values = Field(description="the amount per slot in each state")
    transitions: Annotated[tuple[Probabilities, ...], Listed] = Field(
        description="for each state, the probability of each next state"
    )

    def _check(self) -> None:
        _require_square("transitions", self.transitions, len(self.values))
        for state, row in enumerate(self.transitions, 1):
            require_sum_of_one(f"transitions.{state}", row)
        _require_irreducible("transitions", self.transitions)

    def _law(self) -> Law:
        return chain_law(self.values, self.transitions)


class MarkovFluid(Source):
    """Fluid flows at the value of the state of an irreducible Markov chain in continuous time."""

    kind: ClassVar[str] = "markov_fluid"

    values: _Values = Field(description="the rate of flow in each state")
    generator: Annotated[tuple[Numbers, ...], Listed] = Field(
        description="the rates of jumping between states; each row sums to 0"
    )

    def _check(self) -> None:
        _require_square("generator", self.generator, len(self.values))
        for i, row in enumerate(self.generator):
            for j, rate in enumerate(row):
                if rate < 0 and i != j:
                    reason = "is a rate of jumping between two states; it must be at least 0"
                    raise ProblemError(reason, f"generator.{i + 1}.{j + 1}", rate)
            leaving = math.fsum(row[:i] + row[i + 1 :])
            if abs(row[i] + leaving) > 1e-9 * leaving:
                reason = f"sums to {row[i] + leaving:.10g}, not 0; make entry {i + 1} {0 - leaving:.10g}"
                raise ProblemError(reason, f"generator.{i + 1}", row)
        _require_irreducible("generator", self.generator)

    def _law(self) -> Law:
        return fluid_law(self.values, self.generator)

    def _legendre(self, rates: Vector) -> Vector:
        """At the two extreme rates the supremum is approached too slowly to be found by search."""
        costs = super()._legendre(rates)
        for extreme in (min(self.values), max(self.values)):
            there = np.isclose(rates, extreme, rtol=1e-14, atol=0)
            costs[there] = confinement_cost(self.generator, np.equal(self.values, extreme))
        return costs


def _require_square(key: str, matrix: Matrix, count: int) -> None:
    if len(matrix) != count:
        raise ProblemError(f"has {len(matrix)} rows; give one for each value ({count})", key, matrix)
    for state, row in enumerate(matrix, 1):
        require_length(f"{key}.{state}", row, count, "value")


def _require_irreducible(key: str, matrix: Matrix) -> None:
    reached = (np.array(matrix) > 0) | np.eye(len(matrix), dtype=bool)
    for middle in range(len(matrix)):
        reached |= np.outer(reached[:, middle], reached[middle])
    if not reached.all():
        start, end = np.argwhere(~reached)[0] + 1
        reason = (
            f"is a reducible chain: state {start} never leads to state {end}; "
            "add a way there, or keep only states that all lead to each other"
        )
        raise ProblemError(reason, key, matrix)
