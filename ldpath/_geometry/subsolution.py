"""A function that bounds the cost of all paths at once, as plain numbers.

W is continuous and linear on each cell. In each cell some covector θ agrees with W along the cell and has
H(θ) ≤ h. Since the cost of moving at velocity v is at least θ·v − H(θ), a path that lasts T costs at least
W(end) − W(start) − hT, however many turns it makes. Where modes change one way, W may fall but not rise.
Such a W is a subsolution of the Hamilton–Jacobi equation (Dupuis and Wang, 2007).
"""

from collections.abc import Mapping
from dataclasses import dataclass

from .polyhedra import Vector
from .regions import Flow, Hamiltonian
from .triangulation import Triangulation


@dataclass(frozen=True, eq=False)
class Cell:
    """A simplex in the region of this number, on which W(x) = `offset` + `tilt`·x."""

    region: int
    numbers: tuple[int, ...]
    """Those of its generators in the triangulation."""
    generators: Vector
    """One row each: (x, 1) for a vertex, and (x, 0) for a ray."""
    heights: Vector
    """W at each vertex, and its slope along each ray."""
    offset: float
    tilt: Vector
    """θ. Its part normal to the region is the one that keeps the Hamiltonian down."""
    potentials: Mapping[int, float]
    """Those of the region's local chain."""


@dataclass(frozen=True, eq=False)
class Subsolution:
    """W is 0 at the start, and no path into the target of this number costs less than `bound`.

    A path that may stop early never rests at a point, so a region of one point then has no cell.
    """

    target: int
    bound: float
    energy: float
    """h."""
    cells: tuple[Cell, ...]
    triangulation: Triangulation
    heights: Mapping[tuple[int, int], float]
    """By region and generator, for regions that have no cell here too."""


def hamiltonian_at(hamiltonian: Hamiltonian, tilt: Vector, potentials: Mapping[int, float]) -> float:
    """H(θ) with these potentials, which is at least its least value over all of them."""

    def term(flow: Flow) -> float:
        jump, gain, law = flow.term
        argument = sum(amount * tilt[i] for i, amount in jump) + sum(c * potentials[j] for j, c in gain)
        return flow.stream.rate * law.at(float(argument))[0]

    return sum(max(sum(map(term, option)) for option in choice) for choice in hamiltonian)
