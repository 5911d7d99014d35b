"""A convex family of paths: stages, and the junctions between them.

In a stage the path uses its pieces in any order, and only the sum of their displacements must fit. A
topology is a plan with one piece in each stage; anything wider is a relaxation, whose cost is a lower bound.
"""

from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

from .geometry import Polyhedron
from .goal import Goal
from .regions import Piece, Region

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
class Plan:
    """From the start, stage k leads to a point of `junctions[k]`. The last junction lies in the `target`.

    A stage with no piece stands still.
    """

    stages: tuple[Stage, ...]
    junctions: tuple[Polyhedron, ...]
    target: int
    links: tuple[Link, ...] = ()


@dataclass(frozen=True)
class Route:
    """A topology: the regions that a path runs through, and the number of the target in which it ends."""

    regions: tuple[Region, ...]
    target: int

    def plan(self, goal: Goal) -> Plan:
        """The paths of this topology, given that the start lies in its first region.

        A path that may stop early gains nothing by resting at a point. Leaving that rest out matters:
        where it is free, it would leave the dual program no interior.
        """
        stages = tuple(() if goal.may_stop and r.shape.is_point else (r.piece,) for r in self.regions)
        meetings = (one.shape.meeting(other.shape) for one, other in pairwise(self.regions))
        return Plan(
            stages, (*meetings, self.regions[-1].shape.ending_in(goal.targets[self.target])), self.target
        )
