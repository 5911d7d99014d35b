"""An upper bound on the exponent: a way for the real system to follow a path, and what that costs.

Each segment is run in one communicating class of the patterns around its face. From the start to the first
class, between classes at each corner, and from the last into the target, a way must be found state by state.
It is assumed that states which are near each other and in one class lead to each other in a few steps.
"""

import math
from collections.abc import Sequence
from contextlib import suppress
from functools import lru_cache
from itertools import pairwise

import numpy as np

from ..path import Path, PathSegment
from ..polyhedra import Vector
from .arrangement import Mask
from .corners import Corner
from .faces import Face
from .killed import killed_chain
from .lattice import TooManyOffsets
from .limits import BOX_STATES, MOST_CLASSES, NEAR_CORNER, STRAYING
from .mixing import Neighbour, cheapest_mixture
from .regions import MarkovRegions
from .run import Run

_corner = lru_cache(maxsize=64)(Corner)


class Realiser:
    """Prices paths from above. It remembers how large a box each face has needed."""

    def __init__(self, regions: MarkovRegions, starts: Mask, ends: Sequence[Mask]) -> None:
        """A path may begin in the patterns `starts`, and end in those that `ends` has for its target."""
        self._regions, self._faces, self._starts, self._ends = regions, regions.faces, starts, ends
        self._sizes: dict[Face, int] = {}
        """For each face, which of `BOX_STATES` it has come to."""

    def enlarge(self, face: Face) -> bool:
        """Give the face's chain a larger box from now on. False if it has the largest."""
        size = self._sizes.get(face, 0)
        self._sizes[face] = min(size + 1, len(BOX_STATES) - 1)
        return self._sizes[face] > size and bool(len(face.planes))

    def runs(self, segment: PathSegment, tolerance: float) -> list[Run]:
        """The cheapest way found in each class of the segment's face, each to about `tolerance`."""
        face = self._regions.face_of(segment.region)
        found = (
            self._run(segment, face, patterns, tolerance)
            for patterns in self._faces.classes_in(face)[:MOST_CLASSES]
        )
        return [run for run in found if run]

    def joined(self, path: Path, start: Vector, runs: list[list[Run]]) -> list[Run] | None:
        """The cheapest choice of a run for each segment in which each leads to the next, if any."""
        corners = [self._corner(point) for point in (start, *(segment.end for segment in path.segments))]
        # Each way has the states in which it comes to the present corner, and its runs so far.
        ways: list[tuple[Mask, list[Run]]] = [(corners[0].states_with(self._starts), [])]
        for segment, options, (corner, following) in zip(path.segments, runs, pairwise(corners), strict=True):
            face, longer = self._regions.face_of(segment.region), []
            for run in options:
                gate = corner.gate(face, run.patterns)
                if before := [chosen for states, chosen in ways if corner.leads(states, gate)]:
                    longer.append((following.gate(face, run.patterns), [*min(before, key=_cost), run]))
            ways = longer
        ends = corners[-1].states_with(self._ends[path.target])
        return min(
            (chosen for states, chosen in ways if corners[-1].leads(states, ends)), key=_cost, default=None
        )

    def _corner(self, point: Vector) -> Corner:
        return _corner(self._faces, self._faces.patterns.arrangement.cell_of(point, NEAR_CORNER))

    def _run(self, segment: PathSegment, face: Face, patterns: Mask, tolerance: float) -> Run | None:
        velocity = (segment.end - segment.start) / segment.duration
        longest_jump = float(np.abs(self._faces.patterns.jumps).max()) or 1.0
        asked = velocity, segment.tilt, longest_jump, tolerance / segment.duration
        size = self._sizes.get(face, 0)
        if (own := self._neighbour(face, patterns, BOX_STATES[size])) is None:
            return None
        regime = cheapest_mixture([own], *asked)
        strays = regime is None or regime.straying > STRAYING
        excess = math.inf if regime is None else regime.cost * segment.duration - segment.cost
        if strays and size and excess > 2 * tolerance:
            arrangement = self._faces.patterns.arrangement
            larger = (
                one
                for one in self._faces.all
                if one.cell != face.cell and arrangement.is_face[face.cell, one.cell]
            )
            beside = [
                found for one in larger if (found := self._neighbour(one, patterns, BOX_STATES[size - 1]))
            ]
            mixtures = [regime, cheapest_mixture([own, *beside], *asked) if beside else None]
            regime = min(filter(None, mixtures), key=lambda one: one.cost, default=None)
        return regime and Run(
            regime.cost * segment.duration, patterns, strays, regime, own.chain, self._regions
        )

    def _neighbour(self, face: Face, patterns: Mask, states: int) -> Neighbour | None:
        """The face's chain among these patterns, in a box of about so many states or else a smaller one."""
        if not patterns[face.patterns].any():
            return None
        faces, across = self._faces, face.shape.dimension - face.shape.freedom
        modes = len(np.unique(faces.patterns.modes[face.patterns]))
        depth = max(round((states / modes) ** (1 / max(across, 1))), 2)
        while depth:
            with suppress(TooManyOffsets):
                chain = killed_chain(
                    self._regions, face, patterns, depth, 2 * states + 8 * len(face.patterns)
                )
                return Neighbour(chain, faces.patterns.normals[face.planes].astype(float)) if chain else None
            depth = 2 * depth // 3
        return None


def _cost(runs: list[Run]) -> float:
    return sum(run.cost for run in runs)
