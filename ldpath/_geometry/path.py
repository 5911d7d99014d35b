"""A piecewise-linear path with the rates that drive it."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from .polyhedra import Vector
from .regions import Flow, Hamiltonian, Region


class Usage(NamedTuple):
    """One flow along a segment: its share of the time, and the tilt, cumulant and rate that it then has."""

    flow: Flow
    share: float
    tilt: float
    cumulant: float
    rate: float
    usual_rate: float


@dataclass(frozen=True, eq=False)
class PathSegment:
    """A straight piece of a path, in the engine's coordinates."""

    region: Region
    start: Vector
    end: Vector
    duration: float
    tilt: Vector
    usages: tuple[Usage, ...]

    @cached_property
    def cost(self) -> float:
        """Each flow pays its rate function, which at the rate Λ′(θ) is θΛ′(θ) − Λ(θ)."""
        return self.duration * sum([u.share * max(u.tilt * u.rate - u.cumulant, 0.0) for u in self.usages])


@dataclass(frozen=True, eq=False)
class Path:
    """Segments that follow one another from a goal's start into its target number `target`."""

    segments: tuple[PathSegment, ...]
    target: int
    nothing: float = 0.0
    """The cost that cannot be told from 0."""
    error: float = 0.0
    """What it might cost to remove the small amounts by which the path misses its rates, regions and goal."""
    hurried: bool = False
    """Whether a slower path would be cheaper, but too slow to compute."""

    @cached_property
    def cost(self) -> float:
        return float(sum([segment.cost for segment in self.segments]))


Shares = Sequence[Sequence[float]]
"""For each choice of a Hamiltonian, the share of the time that each option has."""


def usages(
    hamiltonian: Hamiltonian, shares: Shares, tilted: Iterator[Iterable[float]] | None = None
) -> tuple[Usage, ...]:
    """`tilted` gives the tilt, Λ and Λ′ of each flow that `is_tilted`. Without it all run as usual."""
    found = []
    for choice, own in zip(hamiltonian, shares, strict=True):
        for option, share in zip(choice, own, strict=True):
            for one in option:
                rate, mean = one.stream.rate, one.stream.law.moments[0]
                as_usual = (0.0, -1.0, 0.0) if one.stopped else (0.0, 0.0, mean)
                tilt, cumulant, slope = next(tilted) if tilted and one.is_tilted else as_usual
                found.append(Usage(one, share, tilt, rate * cumulant, rate * slope, rate * mean))
    return tuple(found)


def velocity(used: Iterable[Usage], dimension: int) -> list[float]:
    total = [0.0] * dimension
    for usage in used:
        for i, size in usage.flow.jump:
            total[i] += usage.share * usage.rate * size
    return total
