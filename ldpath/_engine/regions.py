"""What a model tells the engine: streams of work, and regions with their Hamiltonians.

A stream has a cumulant Λ per unit time. A flow sends its amounts along a jump vector a, and so adds
Λ(a·θ) to the Hamiltonian. Where a region leaves a choice, the Hamiltonian takes the maximum:

    H(θ) = Σ over choices  max over options  Σ over flows  Λ(a·θ)
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

import casadi as ca

from .geometry import Polyhedron, Terms, Vector


@dataclass(frozen=True, eq=False)
class Law:
    """A smooth convex cumulant with Λ(0) = 0. Programs are cached by a law's identity, so reuse laws."""

    function: ca.Function
    """One scalar input θ, and three scalar outputs: Λ, Λ′ and Λ″. A `casadi.Callback` will do."""
    slopes: tuple[float, float] = (-math.inf, math.inf)
    """The least and the greatest long-run rate: the limits of Λ′."""
    tilt_limit: float = math.inf
    """Λ is finite below this tilt, and its slope grows without bound towards it."""

    @classmethod
    def of(
        cls, tilt: ca.SX, cumulant: ca.SX, slopes: tuple[float, float], tilt_limit: float = math.inf
    ) -> "Law":
        """The law whose cumulant is an expression in the symbol `tilt`."""
        slope = ca.jacobian(cumulant, tilt)
        outputs = [ca.densify(part) for part in (cumulant, slope, ca.jacobian(slope, tilt))]
        return cls(ca.Function("law", [tilt], outputs), slopes, tilt_limit)


_TILT = ca.SX.sym("tilt")
POISSON = Law.of(_TILT, ca.expm1(_TILT), (0.0, math.inf))
STEADY = Law.of(_TILT, _TILT, (1.0, 1.0))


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


@dataclass(frozen=True, eq=False)
class Region:
    """A closed convex polyhedron, and the Hamiltonian of motion inside it. Its name is unique."""

    name: str
    shape: Polyhedron = field(repr=False)
    hamiltonian: Hamiltonian = field(repr=False)
    inside: Vector | None = field(default=None, repr=False)
    """A point of the relative interior. It is found by a linear program if left out."""
