"""Sources that a finite Markov chain modulates.

In slots, Λ(θ) is the logarithm of the Perron root of P·diag(exp θv). In continuous time it is the largest
eigenvalue of Q + θ·diag(v).
"""

import math
from typing import Annotated, ClassVar

import networkx as nx
import numpy as np
from pydantic import Field

from .._base.errors import ProblemError
from .._base.spec import Listed, NonNegatives, Numbers, Probabilities, require_length
from .._geometry.polyhedra import Vector
from .legendre import legendre
from .process import Process, process_of
from .source import Source, require_sum_of_one
from .tolerances import EXTREME_RATE, SUM_OF_ONE

MAX_STATES = 200

_Values = Annotated[NonNegatives, Field(min_length=1, max_length=MAX_STATES)]


class Markov(Source):
    """In each slot the amount is the value of the state of an irreducible Markov chain.

    Args:
        values: The amount per slot in each state, for up to 200 states.
        transitions: For each state, the probability of each next state.

    Example:
        >>> calls = ld.Markov(values=[0, 1], transitions=[[0.9, 0.1], [0.3, 0.7]], copies=100)
        >>> calls.effective_bandwidth([0, 1]).round(1)
        array([25. , 68.2])
    """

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


class MarkovFluid(Source):
    """Fluid flows at the value of the state of an irreducible Markov chain in continuous time.

    Args:
        values: The rate of flow in each state, for up to 200 states.
        generator: The rates of jumping between states. Each row sums to 0.

    Example:
        >>> ld.MarkovFluid(values=[0, 2], generator=[[-1, 1], [3, -3]]).rate_function([0.5, 2])
        array([0., 3.])
    """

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
            if abs(row[i] + leaving) > SUM_OF_ONE * leaving:
                reason = f"sums to {row[i] + leaving:.10g}, not 0; make entry {i + 1} {0 - leaving:.10g}"
                raise ProblemError(reason, f"generator.{i + 1}", row)
        _require_irreducible("generator", self.generator)


@process_of.register
def _chain(source: Markov) -> Process:
    from .perron import chain_law

    return Process(chain_law(source.values, source.transitions), source.copies)


@process_of.register
def _fluid(source: MarkovFluid) -> Process:
    from .perron import confinement_cost, fluid_law

    law = fluid_law(source.values, source.generator)

    def conjugate(rates: Vector) -> Vector:
        """At the two extreme rates the supremum is approached too slowly to be found by search."""
        costs = legendre(law, rates)
        for extreme in law.slopes:
            there = np.isclose(rates, extreme, rtol=EXTREME_RATE, atol=0)
            costs[there] = confinement_cost(source.generator, np.equal(source.values, extreme))
        return costs

    return Process(law, source.copies, conjugate=conjugate)


def _require_square(key: str, matrix: tuple[tuple[float, ...], ...], count: int) -> None:
    if len(matrix) != count:
        raise ProblemError(f"has {len(matrix)} rows; give one for each value ({count})", key, matrix)
    for state, row in enumerate(matrix, 1):
        require_length(f"{key}.{state}", row, count, "value")


def _require_irreducible(key: str, matrix: tuple[tuple[float, ...], ...]) -> None:
    graph = nx.from_numpy_array(np.array(matrix) > 0, create_using=nx.DiGraph)
    reached, reaching = nx.descendants(graph, 0), nx.ancestors(graph, 0)
    others = range(1, len(matrix))
    gaps = [(0, j) for j in others if j not in reached] + [(i, 0) for i in others if i not in reaching]
    if gaps:
        start, end = gaps[0]
        reason = (
            f"is a reducible chain: state {start + 1} never leads to state {end + 1}; "
            "add a way there, or keep only states that all lead to each other"
        )
        raise ProblemError(reason, key, matrix)
