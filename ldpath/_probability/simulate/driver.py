"""Average a sampler's batches until the estimate is precise enough or the budget is spent."""

from concurrent.futures import Executor
from dataclasses import dataclass
from typing import Literal

from ..._base.progress import Progress
from ..._problem.problem import Problem


@dataclass(frozen=True)
class Estimate:
    """A simulated probability, as natural logarithms."""

    log_probability: float
    log_interval: tuple[float, float]
    """The 95% interval. With no hit it is (−inf, 0)."""
    relative_error: float
    """The interval's half-width over the estimate; inf where the samples cannot support an interval."""
    stopped: Literal["precision", "budget"]
    seed: int
    samples: int
    events: int
    notes: tuple[str, ...] = ()
    """Warnings, one sentence each."""


def simulate(
    problem: Problem,
    scale: float,
    *,
    relative_error: float = 0.1,
    time_limit: float = 60.0,
    max_events: int | None = None,
    seed: int | None = None,
    workers: int | None = None,
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> Estimate:
    """Estimate the probability of the problem's event at `scale`.

    The budget is `time_limit` seconds and, if given, `max_events` simulated events. With no `seed` a fresh
    one is drawn, and reported.
    """
    raise NotImplementedError
