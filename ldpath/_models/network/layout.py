"""The regions of a network and the choices in each. They depend on its conditions and jumps, not its rates.

A path that runs along a cell F at fluid scale is, customer by customer, in any of the cells around F. So F's
options are the sets of transitions that are active in those cells. Cells that the chain cannot reach from its
start, such as those beyond a finite buffer, offer none. Scales n are taken to make each n × threshold whole.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._base.errors import ProblemError
from ..._geometry.polyhedra import Polyhedron, Vector
from ..conditions import Clause, ParsedCondition
from .arrangement import Arrangement, Mask, arrange
from .factors import factorise
from .names import region_name, word_planes

MAX_PLANES = 100
"""Different comparisons in all the conditions. `a < b` and `a >= b` count as one."""


class Rule(NamedTuple):
    """A transition without its rate."""

    jump: tuple[int, ...]
    when: ParsedCondition


@dataclass(frozen=True, eq=False)
class Face:
    """A region without its rates. Transitions are given by their positions."""

    cell: int
    name: str
    shape: Polyhedron
    inside: Vector
    certain: tuple[int, ...]
    choices: tuple[tuple[tuple[int, ...], ...], ...]


class Layout:
    """Where each of the `rules` applies."""

    def __init__(self, queues: tuple[str, ...], rules: tuple[Rule, ...]) -> None:
        self.queues, self.rules = queues, rules
        cuts = {atom.plane: None for rule in rules for clause in rule.when.clauses for atom in clause}
        if len(cuts) > MAX_PLANES:
            raise ProblemError(
                f"have {len(cuts)} different comparisons, and the limit is {MAX_PLANES}; use fewer"
            )
        self.arrangement: Arrangement = arrange(len(queues), tuple(cuts))
        self.jumps = np.array([rule.jump for rule in rules])
        self.empty: Mask = self.arrangement.sides[:, : len(queues)] == 0
        """Cells by queues."""
        self.possible: Mask = ~((self.jumps < 0) @ self.empty.T)
        """Rules by cells: whether the queues that the jump takes from are busy."""
        self.active: Mask = self.possible & np.array([self._holds(rule.when.clauses) for rule in rules])
        """Rules by cells: whether the condition holds as well."""

    def _holds(self, clauses: Iterable[Clause]) -> Mask:
        sides, planes = self.arrangement.sides, self.arrangement.planes
        holds = np.zeros(len(sides), bool)
        for clause in clauses:
            among = sides[:, [planes.index(atom.plane) for atom in clause]]
            low, high = ([end(atom.sides) for atom in clause] for end in (min, max))
            holds |= ((low <= among) & (among <= high)).all(axis=1)
        return holds

    @cached_property
    def steps(self) -> NDArray[np.int8]:
        """Rules by planes: how far the jump moves normal · x, cut off at ±2."""
        normals = np.array([plane.normal for plane in self.arrangement.planes], object)
        return np.clip(self.jumps.astype(object) @ normals.T, -2, 2).astype(np.int8)

    def reachable(self, start: int, live: Mask) -> Mask:
        """The cells that the `live` rules may lead to from the cell `start`; none is missed.

        On the lattice normal · x − n × level is whole, so a step of 1 can reach a plane but not cross it.
        """
        sides = self.arrangement.sides
        reached = np.arange(len(sides)) == start
        waiting = [start]
        while waiting:
            cell = waiting.pop()
            near = np.flatnonzero(self.arrangement.touches[cell] & ~reached)
            here = sides[cell]
            furthest = np.sign(here + self.steps[self.active[:, cell] & live])[:, None]
            nearest = np.where(here == 0, furthest, here)
            low, high = np.minimum(nearest, furthest), np.maximum(nearest, furthest)
            found = near[((low <= sides[near]) & (sides[near] <= high)).all(axis=2).any(axis=0)]
            reached[found] = True
            waiting += found.tolist()
        return reached

    def beyond_reach(self, start: int, live: Mask, reached: Mask) -> Mask:
        """The cells on a side of a plane where nothing moves away from it: the chain stays a jump away."""
        sides = self.arrangement.sides
        beyond = np.zeros(len(sides), bool)
        for side in (-1, 1):
            acts_there = (self.active & reached & live[:, None]) @ (sides == side)
            is_open = (acts_there & (self.steps * side > 0)).any(axis=0) | (sides[start] == side)
            beyond |= (sides[:, ~is_open] == side).any(axis=1)
        return beyond

    def options(self, cell: int, around: Iterable[int]) -> set[int]:
        """The sets of rules that act together near `cell`, from those `around` it, as bit masks.

        Close to x_i = 0 a queue may also be busy, and yet too short for the larger jumps that take from it.
        """
        found = set(around)
        for column in self.jumps.T[self.empty[cell]]:
            blocked = [_bits(column <= -size) for size in set((-column[column < -1]).tolist())]
            found |= {option & ~rules for option in found for rules in blocked}
        return found


@lru_cache(maxsize=16)
def lay_out(queues: tuple[str, ...], rules: tuple[Rule, ...]) -> Layout:
    """The layout, kept so that a sweep over rates derives it once."""
    return Layout(queues, rules)


@lru_cache(maxsize=32)
def faces(layout: Layout, start: int, is_live: tuple[bool, ...]) -> tuple[Face, ...]:
    """The regions that paths from the cell `start` can use. A rule is live if its rate is positive."""
    arrangement, live = layout.arrangement, np.array(is_live)
    reached = layout.reachable(start, live)
    around = arrangement.is_face & reached
    acting = [_bits(column & live) for column in layout.active.T]
    given = {plane: words for rule in reversed(layout.rules) for plane, words in rule.when.wordings}
    wordings = word_planes(arrangement.planes, layout.queues, given)
    found = []
    for cell in np.flatnonzero(around.any(axis=1) & ~layout.beyond_reach(start, live, reached)).tolist():
        certain, choices = factorise(layout.options(cell, (acting[i] for i in np.flatnonzero(around[cell]))))
        walls = arrangement.walls(cell)
        found.append(
            Face(
                cell,
                region_name(walls, wordings, arrangement.dimension),
                arrangement.shape(walls),
                arrangement.insides[cell],
                _members(certain),
                tuple(tuple(map(_members, choice)) for choice in choices),
            )
        )
    return tuple(found)


def _bits(mask: Mask) -> int:
    return int.from_bytes(np.packbits(mask, bitorder="little").tobytes(), "little")


def _members(bits: int) -> tuple[int, ...]:
    return tuple(i for i in range(bits.bit_length()) if bits >> i & 1)
