"""What a model tells the engine: streams of work, and regions with their Hamiltonians.

A stream has a cumulant Λ per unit time. A flow sends its amounts along a jump vector a, and so adds
Λ(a·θ) to the Hamiltonian. Where a region leaves a choice, the Hamiltonian takes the maximum:

    H(θ) = min over u  Σ over choices  max over options  Σ over flows  Λ(a·θ + b·u)

The potentials u are the region's own. Only a local chain has any: its options are its states, and b·u is the
potential of the state that a flow leads to, less that of the state that it leaves.
"""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from typing import Literal, NamedTuple

import numpy as np

from .law import POISSON, STOPPED, Law
from .law import STEADY as STEADY
from .polyhedra import Polyhedron, Terms, Vector


@dataclass(frozen=True)
class Parameter:
    """A key of the problem in which the exponent is to be differentiated.

    A stream's cumulant is p·Λ(θ) if the parameter p scales its `rate`, and Λ(pθ) if it scales its `size`.
    """

    key: str
    value: float
    scales: Literal["rate", "size"] = "rate"


@dataclass(frozen=True)
class Stream:
    """A source of arrivals or service, with the cumulant `rate` × `law`. The rate is positive.

    Results report the streams by name, and add up those that share one. An empty name hides a stream.
    """

    name: str
    rate: float
    law: Law = POISSON
    parameters: tuple[Parameter, ...] = ()


@dataclass(frozen=True)
class Flow:
    """Each unit of `stream` moves the state by `jump`. A server that idles has an empty jump."""

    stream: Stream
    jump: Terms
    label: str = ""
    """If given, results also report this flow's part of the stream under this name."""
    gain: Terms = ()
    """What one unit adds to the potential, as (potential, coefficient) pairs."""
    stopped: bool = False
    """Whether the move may not happen, as when it would kill a local chain. It then costs its whole rate."""

    @property
    def term(self) -> tuple[Terms, Terms, Law]:
        """The jump, the gain and the law of the flow's term in the Hamiltonian."""
        return ((), (), STOPPED) if self.stopped else (self.jump, self.gain, self.stream.law)

    @property
    def is_tilted(self) -> bool:
        """False for a flow that changes nothing, and so has no term in the Hamiltonian."""
        return bool(self.jump or self.gain or self.stopped)


def flow(stream: Stream, jump: Mapping[int, float], label: str = "") -> Flow:
    """A flow from a jump written as {coordinate: amount}."""
    return Flow(stream, tuple(sorted((i, float(c)) for i, c in jump.items() if c)), label)


Option = tuple[Flow, ...]
Choice = tuple[Option, ...]
Hamiltonian = tuple[Choice, ...]


def always(*flows: Flow) -> Choice:
    """Flows that leave no choice."""
    return (flows,)


def either(*flows: Flow) -> Choice:
    """A choice of one flow among several; the path may share its time between them."""
    return tuple((one,) for one in flows)


class Pace(NamedTuple):
    """The usual motion of some flows, from which a program takes its units."""

    fastest: float
    slowest: float
    random_speed: float
    """The summed speeds of the flows that are random."""
    variance: float

    @classmethod
    def of(cls, flows: Iterable[Flow]) -> "Pace":
        speeds, random_speed, variance = [], 0.0, 0.0
        for one in flows:
            if one.jump:
                own_mean, own_variance = one.stream.law.moments
                size = abs(one.jump[-1][1])  # a guess at units needs no more than one coordinate
                if speed := one.stream.rate * size * abs(own_mean):
                    speeds.append(speed)
                if own_variance:
                    random_speed += speed
                    variance += one.stream.rate * size * size * own_variance
        return cls(max(speeds, default=0.0), min(speeds, default=math.inf), random_speed, variance)

    @classmethod
    def together(cls, paces: Iterable["Pace"]) -> "Pace":
        fastest, slowest, random_speeds, variances = zip((0.0, math.inf, 0.0, 0.0), *paces, strict=True)
        return cls(max(fastest), min(slowest), sum(random_speeds), sum(variances))


@dataclass(frozen=True, eq=False)
class PieceForm:
    """All of a piece but its rates. Programs are cached by a form's identity, so equal ones are shared."""

    choices: tuple[tuple[tuple[tuple[Terms, Terms, Law], ...], ...], ...]
    """The term of each tilted flow, by choice and option."""
    normals: tuple[Terms, ...]

    @cached_property
    def stocks(self) -> list[int]:
        flows = (one for choice in self.choices for option in choice for one in option)
        return sorted({i for jump, _, _ in flows for i, _ in jump if i < 0})

    @cached_property
    def potentials(self) -> list[int]:
        flows = (one for choice in self.choices for option in choice for one in option)
        return sorted({j for _, gain, _ in flows for j, _ in gain})


_form = lru_cache(maxsize=512)(PieceForm)


class Piece:
    """Motion under one Hamiltonian, at right angles to each of `normals`.

    A jump may also move the piece's own stocks, whose coordinates are negative. In all, a stock may not rise.
    Coordinates beyond the state's are tallies, which only a family's links read.
    """

    def __init__(self, hamiltonian: Hamiltonian, normals: tuple[Terms, ...] = ()) -> None:
        self.hamiltonian = hamiltonian
        choices = tuple(
            tuple([tuple([f.term for f in option if f.is_tilted]) for option in choice])
            for choice in hamiltonian
        )
        self.form = _form(choices, normals)
        self.flows = [f for choice in hamiltonian for option in choice for f in option if f.is_tilted]
        self.rates = [f.stream.rate for f in self.flows]
        self.pace = Pace.of(self.flows)

    def moved(self, amounts: list[float], dimension: int) -> Vector:
        """The displacement when each of `flows` brings its amount."""
        total = [0.0] * dimension
        for one, amount in zip(self.flows, amounts, strict=True):
            for i, size in one.jump:
                if 0 <= i < dimension:
                    total[i] += amount * size
        return np.array(total)


@dataclass(frozen=True, eq=False)
class Region:
    """A closed convex polyhedron, and the Hamiltonian of motion inside it. Its name is unique."""

    name: str
    shape: Polyhedron = field(repr=False)
    hamiltonian: Hamiltonian = field(repr=False)
    inside: Vector | None = field(default=None, repr=False)
    """A point of the relative interior. It is found by a linear program if left out."""
    modes: frozenset[int] = field(default=frozenset([0]), repr=False)
    """The joint modes that can all reach each other here. Each such class of a shape is a region."""
    exits: frozenset[int] = field(default=frozenset([0]), repr=False)
    """The joint modes that these lead to without leaving the shape, themselves included."""

    @cached_property
    def piece(self) -> Piece:
        """Motion between two points that are known to lie in the region."""
        return Piece(self.hamiltonian)

    @cached_property
    def parallel_piece(self) -> Piece:
        """Motion parallel to the region, anywhere."""
        normals = tuple(c.terms for c in self.shape.constraints if c.equal)
        return Piece(self.hamiltonian, normals) if normals else self.piece
