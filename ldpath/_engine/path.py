"""A piecewise-linear path with the rates that drive it."""

from dataclasses import dataclass

from .geometry import Vector
from .regions import Flow, Region


@dataclass(frozen=True)
class Usage:
    """One flow along a leg: its share of the time, and the tilt, cumulant and rate that it then has."""

    flow: Flow
    share: float
    tilt: float
    cumulant: float
    rate: float
    usual_rate: float


@dataclass(frozen=True, eq=False)
class Leg:
    """A straight piece of a path, in the engine's coordinates."""

    region: Region
    start: Vector
    end: Vector
    duration: float
    tilt: Vector
    usages: tuple[Usage, ...]

    @property
    def cost(self) -> float:
        """Each flow pays its rate function, which at the rate Λ′(θ) is θΛ′(θ) − Λ(θ)."""
        return self.duration * sum(u.share * max(u.tilt * u.rate - u.cumulant, 0.0) for u in self.usages)
