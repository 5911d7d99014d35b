"""The regions of one Markov system and event, each at the depth to which its local chain has been taken."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import cached_property, lru_cache

import numpy as np

from ..._base import clock
from ..._base.errors import ProblemError
from ..._system.event import RareEvent, Timing
from ..._system.rates import variables
from ..._system.states import Comparison, Point, StateSet
from ..._system.system import MarkovSystem, Move
from ..goal import Goal, goal_of
from ..regions import Flow, Hamiltonian, Parameter, Region, Stream, flow
from .arrangement import Arrangement, Mask
from .faces import Face, Faces
from .factors import factorise
from .lattice import TooManyOffsets
from .limits import DEPTHS, FULL_DEPTHS, MAX_PATTERNS, MAX_ROWS
from .local_chain import LINEAR, Term, rows
from .names import class_name, region_name, word_planes
from .patterns import Patterns
from .planes import Wording, plane_of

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
    """`wordings` are the user's words for comparisons, and `named` may name a face by its empty queues."""

    def __init__(
        self,
        system: MarkovSystem,
        event: RareEvent,
        wordings: Mapping[Comparison, Wording] | None = None,
        named: Callable[[list[int]], str | None] = lambda empty: None,
        *,
        finely: bool = False,
    ) -> None:
        self.system, self.event, self._wordings, self._named = system, event, wordings or {}, named
        avoided = tuple(one for clause in event.avoid.clauses for one in clause)
        patterns = patterns_of(system, avoided)
        if delicate := _delicate(event.target, patterns.arrangement):
            patterns = patterns_of(system, avoided + delicate)
        start = event.start
        cell = patterns.arrangement.cell_of(np.array(start.point.position))
        is_idle = event.timing == Timing.BUSY_PERIOD and not any([*start.point.position, *start.counts])
        self.faces = _faces(patterns, cell, start.counts, start.modes, event.avoid, is_idle, finely)
        self.factors = np.array([1.0 if variables(move.rate) else move.rate for move in system.moves])
        """What each move's rates in the patterns are to be multiplied by."""
        self.depths = dict.fromkeys(self.faces.all, LINEAR)
        self._regions: dict[Face, Region] = {}
        self._flows: dict[Term, Flow] = {}

    def all(self) -> list[Region]:
        """The regions at their present depths. One stays the same object until it is deepened."""
        return [self.region(face) for face in self.depths]

    def region(self, face: Face) -> Region:
        if face not in self._regions:
            clock.check("building the regions")
            inside = self.faces.patterns.arrangement.insides[face.cell]
            hamiltonian = self._hamiltonian(_choices(self.faces, face, self.depths[face]))
            self._regions[face] = Region(
                self._names[face], face.shape, hamiltonian, inside, face.modes, face.exits
            )
        return self._regions[face]

    def face_of(self, region: Region) -> Face:
        return self._by_name[region.name]

    def deepen(self, face: Face) -> bool:
        """Take the face to the next depth. False if there is none, or if its chain would be too large."""
        return any(
            self._take_to(face, depth) for depth in [one for one in DEPTHS if one > self.depths[face]][:1]
        )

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
            _choices(self.faces, face, depth)
        except TooManyOffsets:
            return False
        self.depths[face] = depth
        self._regions.pop(face, None)
        return True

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

    def _hamiltonian(self, choices: list[list[tuple[Term, ...]]]) -> Hamiltonian:
        found = []
        for choice in choices:
            offered: dict[int, float] = {}
            for move, rate, _ in (term for option in choice for term in option):
                if self.system.moves[move].offered:
                    offered[move] = max(offered.get(move, 0.0), rate)
            found.append(tuple((*map(self._flow, option), *self._idle(offered, option)) for option in choice))
        return tuple(found)

    def _flow(self, term: Term) -> Flow:
        if term not in self._flows:
            number, rate, gain = term
            move, stream = self.system.moves[number], self._stream(number, rate)
            moving = flow(stream, dict(enumerate(move.jump[: len(self.system.coordinates)])), move.label)
            self._flows[term] = Flow(stream, (), stopped=True) if gain is None else replace(moving, gain=gain)
        return self._flows[term]

    def _idle(self, offered: Mapping[int, float], option: tuple[Term, ...]) -> list[Flow]:
        used = {move: rate for move, rate, _ in option} if offered else {}
        spare = ((move, rate - used.get(move, 0.0)) for move, rate in offered.items())
        return [Flow(self._stream(move, rate), ()) for move, rate in spare if rate > 0]

    def _stream(self, number: int, rate: float) -> Stream:
        move = self.system.moves[number]
        return Stream(move.name, rate * float(self.factors[number]), parameters=_parameters(move))

    @cached_property
    def _by_name(self) -> dict[str, Face]:
        return {name: face for face, name in self._names.items()}

    @cached_property
    def _names(self) -> dict[Face, str]:
        system, planes = self.system, self.faces.patterns.arrangement.planes
        queues = len(system.coordinates)
        given = {}
        for comparison, words in self._wordings.items():
            if not comparison.offset and (across := plane_of(comparison, queues)):
                given[across[0]] = words if across[1] > 0 else Wording(*reversed(words))
        wordings, cells = word_planes(planes, system.coordinates, given), [face.cell for face in self.depths]
        names: dict[Face, str] = {}
        for face in self.depths:
            name = self._named(face.planes.tolist()) if len(planes) == queues else None
            name = name or region_name(face.walls, wordings, queues)
            if cells.count(face.cell) > 1:
                restricted = class_name(
                    system.modes, system.joint_modes[self.faces.patterns.modes[face.patterns]]
                )
                name = ", ".join(filter(None, [name, restricted]))
                name += f" ({sum(one.cell == face.cell for one in names) + 1})" * (name in names.values())
            names[face] = name
        return names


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


def _parameters(move: Move) -> tuple[Parameter, ...]:
    return () if move.parameter is None else (Parameter(move.key, move.parameter),)


@lru_cache(maxsize=2048)
def _choices(faces: Faces, face: Face, depth: int) -> list[list[tuple[Term, ...]]]:
    """The rows as one choice. With no potentials, K servers that may each idle make K choices of two."""
    found = rows(faces, face, depth, MAX_PATTERNS if depth == LINEAR else MAX_ROWS)
    terms = sorted({term for row in found for term in row}, key=lambda term: term[:2])
    if any(gain != () for _, _, gain in terms):
        return [found]
    bits = {term: 1 << i for i, term in enumerate(terms)}
    certain, choices = factorise([sum(map(bits.__getitem__, row)) for row in found])
    choices = [[certain], *choices] if certain or not choices else choices
    return [[tuple(term for term in terms if option & bits[term]) for option in choice] for choice in choices]
