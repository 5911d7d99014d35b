"""What a model's sampler gives the driver.

A sampler's module has a function `sampler(problem, scale, paths) -> Sampler`, listed in `registry.py`.
`paths` are the solver's trajectories, the cheapest first. They only steer: whatever they are, the samples
must be unbiased. The function raises `ProblemError` for what cannot be simulated.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np

from ..._base import clock
from ..._geometry.polyhedra import Vector
from .limits import SECONDS_PER_EVENT


@dataclass(frozen=True, eq=False)
class Batch:
    """Independent, identically distributed samples whose mean is the probability."""

    log_values: Vector
    """The logarithm of each sample; −inf for one that missed the target."""
    events: int
    """The number of jumps, slots or jobs simulated. Budgets and the sizes of rounds are counted in these."""
    lengths: Vector | None = None
    """For a ratio of means, such as time in the target over the length of a cycle: one denominator for each
    sample, not as a logarithm. The probability is then E[value] / E[length]."""


@dataclass(frozen=True, eq=False)
class SamplePath:
    """One run of the real system that reached the target, with times and levels divided by the scale."""

    times: Vector
    states: Vector
    """One row for each time, and one column for each coordinate. A state holds until the next time."""


class Sampler(ABC):
    """Draws batches. It is sent to other processes, so it holds only arrays, numbers and other plain data."""

    notes: tuple[str, ...] = ()
    """Warnings to go with the estimate, one sentence each."""
    setup_events: int = 0
    """Simulated to build the sampler, in pilot runs. They count in the result's events."""
    is_complete: bool = True
    """False if the samples may leave out much of the probability. There is then no interval, but a note."""

    @abstractmethod
    def draw(self, generator: np.random.Generator) -> Batch:
        """One batch, of about 10 to 50 ms of work, with no source of randomness but `generator`.

        The amount of work must not depend on the clock, nor the number of samples on their values. A batch
        may hold a single sample. Numba functions take the generator as an argument. Where a batch can take
        seconds, call `clock.check` now and then.
        """

    def enlarged(self, samples: int, effective: float, needed: float) -> "Sampler | None":
        """A sampler whose samples cost more and vary less, if those drawn so far call for one.

        The driver then moves on to it, and discards what it has. `effective` is how many of the `samples`
        carry the weight, and `needed` how many it seems to take before their interval can be trusted.
        """
        return None

    @abstractmethod
    def trace(self, generator: np.random.Generator) -> SamplePath | None:
        """A path drawn from about the law of the system given the event; None if this attempt missed."""


@dataclass(frozen=True, eq=False)
class Certain(Sampler):
    """For an event that is decided from the start. The driver draws nothing from it."""

    log_value: float

    def draw(self, generator: np.random.Generator) -> Batch:
        return Batch(np.array([self.log_value]), 0)

    def trace(self, generator: np.random.Generator) -> SamplePath | None:
        return None


def require_time_for(events: float) -> None:
    """Raise `clock.TimeUp` now if so many events, in one compiled call, would run past the time limit."""
    if events * SECONDS_PER_EVENT > clock.remaining():
        raise clock.TimeUp("the time limit leaves no room for another sample; allow more time")
