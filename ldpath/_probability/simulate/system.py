"""What the population sampler needs of a real system: where particles begin, and how they move."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._geometry.polyhedra import Vector
from ..._solving.result import Segment
from ..scaled import ScaledEvent, Timing

Indices = NDArray[np.int64]


class Swarm(NamedTuple):
    """Weighted copies of the system. One that has finished has the log weight −inf."""

    states: Vector
    """One row for each particle: the queues, then whatever else the system remembers."""
    clocks: Vector
    log_weights: Vector

    @classmethod
    def at(cls, states: Vector, log_weights: Vector | float = 0.0) -> "Swarm":
        """Particles in these states at time 0."""
        return cls(
            np.array(states, float, order="C"), np.zeros(len(states)), np.zeros(len(states)) + log_weights
        )

    def take(self, chosen: Indices) -> "Swarm":
        return Swarm(self.states.take(chosen, axis=0), self.clocks[chosen], self.log_weights[chosen])

    def running(self) -> "Swarm":
        """The particles that have not finished."""
        return self.take(np.flatnonzero(self.log_weights > -np.inf))


class Steering(NamedTuple):
    """Particle i moves under the mixture of tilts in row `rows[i]` of `mixtures`. Tilt 0 is the real
    system."""

    rows: Indices
    mixtures: Vector

    @classmethod
    def plain(cls, count: int) -> "Steering":
        """No tilt at all."""
        return cls(np.zeros(count, np.int64), np.ones((1, 1)))


class Rules(NamedTuple):
    """The event, as compiled code reads it."""

    levels: Vector
    total: float
    point: Vector
    stops: bool
    """A particle that reaches the target gains its weight, and finishes."""
    counts: bool
    """A particle gains its weight times its time in the target, and goes on."""
    floor: float
    """A particle finishes when a step takes the total to this or below; −1 in an event with a time."""

    @classmethod
    def of(cls, event: ScaledEvent) -> "Rules":
        stops, counts = (
            event.timing in (Timing.BUSY_PERIOD, Timing.DEADLINE),
            event.timing == Timing.STATIONARY,
        )
        return cls(
            event.levels,
            float(event.total),
            event.point,
            stops,
            counts,
            0.0 if np.isinf(event.time) else -1.0,
        )


@dataclass(frozen=True, eq=False)
class Beginning:
    """The first particles. The sum of all that they gain, over `length`, estimates the probability."""

    swarm: Swarm
    events: int = 0
    length: float = 1.0


class System:
    """A model at one scale. Tilts and variances are in units of the state, and times are real."""

    event: ScaledEvent
    unit: float = 1.0
    """The amount of work in one unit of the state."""
    slotted: bool = False
    notes: tuple[str, ...] = ()

    def pace(self, segment: Segment | None) -> tuple[float, float]:
        """The steps, and the variance of the state, per unit time along a segment, or else with no tilt."""
        raise NotImplementedError

    def roughness(self, tilt: Vector) -> float:
        """About the variance of tilt · (one step)."""
        raise NotImplementedError

    def prepare(self, tilts: Vector, energies: Vector) -> Vector:
        """Get ready to move under each row of `tilts`. Returns the rows, extended to the whole state."""
        raise NotImplementedError

    def begin(self, generator: np.random.Generator, count: int) -> Beginning:
        """`count` particles at time 0, whose weights add up to 1 on average unless the event is
        stationary."""
        raise NotImplementedError

    def advance(
        self, swarm: Swarm, steering: Steering, steps: int, until: float, generator: np.random.Generator
    ) -> tuple[Vector, int]:
        """Move each particle in place: to the time `until`, or for `steps` steps if that is inf.

        Weights take up the likelihood ratio. Returns the logarithm of each gain, and the number of steps.
        """
        raise NotImplementedError
