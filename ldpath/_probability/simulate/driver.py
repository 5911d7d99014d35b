"""Average a sampler's batches until the estimate is precise enough or the budget is spent."""

import math
import secrets
import time
from collections.abc import Iterator
from concurrent.futures import Executor
from contextlib import closing, suppress
from dataclasses import dataclass, replace
from typing import Literal

from ..._base.errors import ComputationError
from ..._base.progress import Progress
from ..._problem.problem import Problem
from . import clock
from .registry import sampler_for
from .rounds import Rounds
from .routes import routes
from .sampler import Sampler
from .tally import Tally

_FIRST_ROUND, _LARGEST_ROUND = 4, 4096
_TRIAL = 16
"""A sampler is enlarged when it has this many samples, and under a third of them count."""
_EVENTS_IF_UNREACHABLE = 10**7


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
    began = time.monotonic()
    found = routes(problem, scale, time_limit)
    sampler = sampler_for(problem, scale, found.paths)
    if found.unreachable and max_events is None:
        max_events = _EVENTS_IF_UNREACHABLE
    estimate = average(
        sampler,
        relative_error=relative_error,
        time_limit=max(time_limit - (time.monotonic() - began), time_limit / 2),
        max_events=max_events,
        seed=secrets.randbits(32) if seed is None else seed,
        workers=workers,
        executor=executor,
        progress=progress,
    )
    return replace(estimate, notes=(*estimate.notes, *found.notes))


def average(
    sampler: Sampler,
    *,
    seed: int,
    relative_error: float = 0.1,
    time_limit: float = 60.0,
    max_events: int | None = None,
    workers: int | None = None,
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> Estimate:
    """The mean of a sampler's samples. Only the time limit can make two runs with one seed differ."""
    run = _Run(sampler, relative_error, max_events or math.inf)
    began, shown = time.monotonic(), 0.0
    with Rounds(seed, time_limit, workers, executor) as rounds, suppress(clock.Late):
        for tally in run.tallies(rounds):
            if progress:
                shares = 1 / run.growth, run.events / run.max_events, (time.monotonic() - began) / time_limit
                shown = min(max(shown, *shares), 1.0)
                progress(shown, _state(tally))
    tally = run.tally if run.tally.samples >= min(_TRIAL // 2, run.trial.samples) else run.trial
    if not tally.samples:
        reason = (
            f"the simulation finished no sample in {time_limit:.3g} s; allow more time, or lower the scale"
        )
        raise ComputationError(reason)
    centre, half = min(tally.log_mean, 0.0), tally.log_half_width
    precise = run.growth <= 1
    return Estimate(
        log_probability=centre,
        log_interval=(centre - half, min(centre + half, 0.0)) if half < math.inf else (-math.inf, 0.0),
        relative_error=tally.relative_error,
        stopped="precision" if precise else "budget",
        seed=seed,
        samples=tally.samples,
        events=run.events,
        notes=(*(() if precise else _warnings(tally, relative_error)), *sampler.notes),
    )


class _Run:
    """Decides, from the samples alone, how many batches to draw next and from which sampler."""

    def __init__(self, sampler: Sampler, wanted: float, max_events: float) -> None:
        self.sampler, self.wanted, self.max_events = sampler, wanted, max_events
        self.tally = self.trial = Tally()
        self.events = 0

    @property
    def growth(self) -> float:
        """By what factor the samples seem to be too few."""
        return max((self.tally.log_half_width / math.asinh(self.wanted)) ** 2, self.tally.shortfall)

    def tallies(self, rounds: Rounds) -> Iterator[Tally]:
        """The running tally after each batch, until it is precise enough or the events are spent."""
        batches = 0
        while self.growth > 1:
            if self._is_uneven() and (larger := self.sampler.enlarged()):
                self.sampler, self.trial, self.tally, batches = larger, self.tally, Tally(), 0
            ahead = batches * (min(self.growth, 100) - 1)
            count = math.ceil(min(max(min(ahead, batches), batches / 4, _FIRST_ROUND), _LARGEST_ROUND))
            with closing(rounds.draw(self.sampler, count, ahead)) as drawn:
                for batch in drawn:
                    self.tally += batch
                    self.events += batch.events
                    yield self.tally
                    if self.events >= self.max_events:
                        return
            batches += count

    def _is_uneven(self) -> bool:
        return self.tally.samples >= _TRIAL and 3 * self.tally.effective < self.tally.samples


def _state(tally: Tally) -> str:
    return f"within {tally.relative_error:.1%}" if tally.relative_error < 10 else "no interval yet"


def _warnings(tally: Tally, wanted: float) -> tuple[str, ...]:
    if not tally.effective:
        return (
            "No sample reached the target: the probability is 0, or too small to find within the budget.",
        )
    if tally.shortfall > 1:
        return (
            f"Do not trust this estimate or its interval: its samples are too few or too uneven "
            f"(the largest of {tally.samples:,} is {tally.largest_share:.0%} of their sum), "
            "and the truth may be far larger; allow more time or events.",
        )
    return (f"The budget ran out at a relative error of {tally.relative_error:.2g}, short of {wanted:g}.",)
