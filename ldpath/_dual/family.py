"""A convex family of paths: stages, and the corners between them.

In a stage the path uses its pieces in any order, and only the sum of their displacements must fit. A
topology is a family with one piece in each stage; a wider one is a relaxation, whose cost is a lower bound.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from .._geometry.goal import Goal
from .._geometry.polyhedra import Form, Polyhedron, Vector
from .._geometry.regions import Piece, Region

Stage = tuple[Piece, ...]
LinkTerms = tuple[tuple[int, int, float], ...]


class Link(NamedTuple):
    """An inequality across stages: the sum of its (stage, coordinate, coefficient) terms is at most `bound`.

    A coordinate of the state is read where the stage ends. One beyond the state's is a tally: it is read as
    the sum of the stage's jumps along it.
    """

    terms: LinkTerms
    bound: float


@dataclass(frozen=True, eq=False)
class Family:
    """From the start, stage k leads to a point of `corners[k]`. The last corner lies in the `target`.

    A stage with no piece stands still.
    """

    stages: tuple[Stage, ...]
    corners: tuple[Polyhedron, ...]
    target: int
    links: tuple[Link, ...] = ()

    def rows(self) -> list[tuple[LinkTerms, float, bool]]:
        """The corners' constraints and then the links: the terms, the bound, and whether equal."""
        forms = rows_of([corner.form for corner in self.corners], [link.terms for link in self.links])
        return [
            (terms, bound, equal) for (terms, equal), bound in zip(forms, self.bounds().tolist(), strict=True)
        ]

    def bounds(self) -> Vector:
        of_corners = [constraint.bound for corner in self.corners for constraint in corner.constraints]
        return np.array(of_corners + [link.bound for link in self.links], dtype=float)


def rows_of(corners: Iterable[Form], links: Iterable[LinkTerms]) -> tuple[tuple[LinkTerms, bool], ...]:
    """A family's rows without their bounds."""
    of_corners = [
        (tuple([(k, i, c) for i, c in terms]), equal)
        for k, form in enumerate(corners)
        for terms, equal in form
    ]
    return (*of_corners, *[(terms, False) for terms in links])


@dataclass(frozen=True)
class Topology:
    """The regions that a path runs through, and the number of the target in which it ends."""

    regions: tuple[Region, ...]
    target: int

    def family(self, goal: Goal) -> Family:
        """The paths of this topology, given that the start lies in its first region.

        A path that may stop early gains nothing by resting at a point. Leaving that rest out matters:
        where it is free, it would leave the dual program no interior.
        """
        stages = tuple(() if goal.may_stop and r.shape.is_point else (r.piece,) for r in self.regions)
        meetings = (one.shape.meeting(other.shape) for one, other in pairwise(self.regions))
        return Family(
            stages, (*meetings, self.regions[-1].shape.ending_in(goal.targets[self.target])), self.target
        )
