"""Whether the chain can get through a corner of a path, step by step.

The graph of patterns may have edges that no state has, which suits a lower bound. An upper bound needs a way
that really exists, so this looks for one among the states near the corner.
"""

import numpy as np

from .arrangement import Mask
from .faces import Face, Faces, reached
from .lattice import TooManyOffsets, positions
from .limits import CORNER_DEPTHS, CORNER_STATES
from .local_chain import box, local_chain


class Corner:
    """The states in a box around one cell, in all its modes. If there are too many, patterns stand in."""

    def __init__(self, faces: Faces, cell: int) -> None:
        self._faces, self._whole = faces, faces.whole(cell)
        for depth in CORNER_DEPTHS:
            try:
                half_widths = box(faces, self._whole, depth)
                chain = local_chain(faces, self._whole, half_widths + 1, CORNER_STATES)
            except TooManyOffsets:
                continue
            self._offsets, self._patterns = chain.states[:, :-1], chain.patterns
            targets = positions(chain.states, chain.arrivals)
            self._usable: Mask = np.asarray((np.abs(self._offsets) <= half_widths).all(axis=1))
            self._edges = chain.sources[targets >= 0], targets[targets >= 0]
            break
        else:
            self._patterns, self._edges = np.arange(len(faces.live)), faces.patterns.edges
            self._offsets = faces.patterns.offsets[faces.patterns.rows][:, self._whole.planes]
            self._usable = np.isin(self._patterns, self._whole.patterns)

    def states_with(self, patterns: Mask) -> Mask:
        return np.asarray(patterns[self._patterns] & self._usable)

    def gate(self, face: Face, patterns: Mask) -> Mask:
        """Where a run along the face arrives or sets out: close to it, and clear of the other planes."""
        is_own = np.isin(self._whole.planes, face.planes)
        distances = np.abs(self._offsets) / box(self._faces, self._whole, 1)
        closeness = distances[:, is_own].max(axis=1, initial=1.0)
        clearance = distances[:, ~is_own].min(axis=1, initial=2.0)
        found = self.states_with(patterns)
        found &= closeness == closeness[found].min(initial=np.inf)
        return found & (clearance == clearance[found].max(initial=0.0))

    def leads(self, starts: Mask, ends: Mask) -> bool:
        """Whether one of the states `starts` leads to one of `ends`."""
        return bool((reached(self._edges, starts, self._usable) & ends).any())
