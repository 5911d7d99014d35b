"""The regions of one Markov system and event, each at the depth to which its local chain has been taken."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache

import numpy as np

from ..._base import clock
from ..._base.errors import ProblemError
from ..._system.event import RareEvent, Timing
from ..._system.rates import variables
from ..._system.states import Comparison, Point, StateSet, compare
from ..._system.system import MarkovSystem
from ..goal import Goal, goal_of
from ..regions import Region
from .arrangement import Arrangement, Mask
from .faces import Face, Faces
from .hamiltonians import FaceHamiltonians
from .lattice import TooManyOffsets
from .limits import DEPTHS, FULL_DEPTHS, MAX_PATTERNS
from .local_chain import LINEAR
from .names import face_names
from .patterns import Patterns
from .planes import Wording

# Constant rates play no part in these, so a sweep over rates derives them once.
_patterns = lru_cache(maxsize=16)(Patterns)
_faces = lru_cache(maxsize=32)(Faces)


def patterns_of(system: MarkovSystem, watched: tuple[Comparison, ...] = ()) -> Patterns:
    """The patterns of the system with each constant rate set to 1."""
    moves = tuple(
        move if variables(move.rate) else replace(move, rate=1.0, parameter=None) for move in system.moves
    )
    try:
        return _patterns(replace(system, moves=moves), watched)
    except TooManyOffsets:
        raise ProblemError(
            f"tells apart over {MAX_PATTERNS:,} combinations of counts, thresholds and modes, which is the "
            "limit for an exponent; use smaller counts or fewer modes",
            "model",
        ) from None


def never_made(system: MarkovSystem) -> list[int]:
    """The moves that no state allows. Raises `ProblemError` if the conditions cut too many cells."""
    plain = replace(system, moves=tuple(replace(move, rate=1.0, parameter=None) for move in system.moves))
    try:
        return np.flatnonzero(~_patterns(plain, ()).rates.any(axis=1)).tolist()
    except TooManyOffsets:
        return []


class MarkovRegions:
    """`wordings` are the user's words for comparisons, and `own_name` may name a face by its empty queues."""

    def __init__(
        self,
        system: MarkovSystem,
        event: RareEvent,
        wordings: Mapping[Comparison, Wording],
        own_name: Callable[[list[int]], str | None],
        *,
        finely: bool = False,
    ) -> None:
        self.system, self.event = system, event
        avoided = tuple(one for clause in event.avoid.clauses for one in clause)
        patterns = patterns_of(system, avoided)
        if delicate := _delicate(event.target, patterns.arrangement):
            # The limit on regions is for the model's own planes, so the target's must not break it.
            with suppress(ProblemError):
                patterns = patterns_of(system, avoided + delicate)
        start = event.start
        cell = patterns.arrangement.cell_of(np.array(start.point.position))
        is_idle = event.timing == Timing.BUSY_PERIOD and not any([*start.point.position, *start.counts])
        self.faces = _faces(
            patterns, cell, start.counts, start.modes, _ending(system, event), is_idle, finely
        )
        self._hamiltonians = FaceHamiltonians(system, self.faces)
        self.factors = self._hamiltonians.factors
        self.depths = dict.fromkeys(self.faces.all, LINEAR)
        self._names = face_names(self.faces, wordings, own_name)
        self._by_name = {name: face for face, name in self._names.items()}
        self._regions: dict[Face, Region] = {}

    def all(self) -> list[Region]:
        """The regions at their present depths. One stays the same object until it is deepened."""
        return [self.region(face) for face in self.depths]

    def region(self, face: Face) -> Region:
        if face not in self._regions:
            self._regions[face] = self._at_depth(face, self.depths[face])
        return self._regions[face]

    def face_of(self, region: Region) -> Face:
        return self._by_name[region.name]

    def deepen(self, face: Face) -> bool:
        """Take the face to the next depth. False if there is none, or if its chain would be too large."""
        deeper = [depth for depth in DEPTHS if depth > self.depths[face]]
        return bool(deeper) and self._take_to(face, deeper[0])

    def deepened(self) -> dict[str, int]:
        """The depths of the faces that have been deepened, by name."""
        return {self._names[face]: depth for face, depth in self.depths.items() if depth != LINEAR}

    def deepen_fully(self, face: Face) -> bool:
        """Take a face that is at the least depth as deep as is quick. False if that changes nothing."""
        return self.depths[face] == LINEAR and any(self._take_to(face, depth) for depth in FULL_DEPTHS)

    def _take_to(self, face: Face, depth: int) -> bool:
        if not len(face.planes):
            return False
        try:
            self._regions[face], self.depths[face] = self._at_depth(face, depth), depth
        except TooManyOffsets:
            return False
        return True

    def _at_depth(self, face: Face, depth: int) -> Region:
        clock.check("building the regions")
        hamiltonian, inside = (
            self._hamiltonians.of(face, depth),
            self.faces.patterns.arrangement.insides[face.cell],
        )
        return Region(self._names[face], face.shape, hamiltonian, inside, face.modes, face.exits)

    def targets(self) -> list[Mask]:
        """For each target of the goal, the patterns that may lie in it."""
        target = self.event.target
        parts = [target] if isinstance(target, Point) else [StateSet((clause,)) for clause in target.clauses]
        return [self.faces.patterns.within(part) for part in parts]

    def ends(self) -> list[Mask]:
        """For each, the patterns in which a path may end; at a fixed time, not by entering `avoid`."""
        if self.event.timing == Timing.FIXED_TIME:
            return [patterns & self.faces.live for patterns in self.targets()]
        return list(map(self.faces.last_steps, self.targets()))

    def goal(self) -> Goal:
        """The event's goal, with the modes in which it may begin and end. A target out of reach has none."""
        faces, modes = self.faces, self.faces.labels
        return replace(
            goal_of(self.event),
            start_modes=frozenset(modes[faces.starts & faces.live].tolist()),
            target_modes=tuple(frozenset(modes[end].tolist()) for end in self.ends()),
        )


def _ending(system: MarkovSystem, event: RareEvent) -> StateSet:
    """The states that end the event in failure.

    A path may skim the empty state at no cost, so it matters that a busy period ends there only if some
    change of mode needs it, as when a server switches off with its last customer.
    """
    if event.timing != Timing.BUSY_PERIOD or not system.modes:
        return event.avoid
    empty = tuple(compare({i: 1}, "<=") for i in range(len(system.coordinates)))
    return StateSet((*event.avoid.clauses, empty))


def _delicate(target: StateSet, arrangement: Arrangement) -> tuple[Comparison, ...]:
    """The target's comparisons for which a few customers may decide whether it can be reached at all.

    A single plane that misses every vertex cuts through the inside of each cell that it meets, so a path that
    comes to it can go past it. A point is tested as it is.
    """
    if isinstance(target, Point):
        return ()
    vertices = [generator for generator in arrangement.generators if generator[-1]]

    def meets_a_vertex(comparison: Comparison) -> bool:
        terms = [(i, c) for i, c in comparison.terms if i < arrangement.dimension]
        return any(
            sum(c * vertex[i] for i, c in terms) == comparison.level * vertex[-1] for vertex in vertices
        )

    return tuple(one for clause in target.clauses for one in clause if len(clause) > 1 or meets_a_vertex(one))
