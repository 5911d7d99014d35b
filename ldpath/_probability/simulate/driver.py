"""Average a sampler's batches until the estimate is precise enough or the budget is spent."""

import math
import secrets
from collections.abc import Iterator
from concurrent.futures import Executor
from contextlib import closing, suppress
from dataclasses import dataclass, replace
from typing import Literal

from ..._base import clock
from ..._base.progress import Progress
from ..._problem.problem import Problem
from .limits import EVENTS_IF_UNREACHABLE, FIRST_ROUND, LARGEST_ROUND, LEAST_SAMPLES
from .registry import sampler_for
from .rounds import Rounds
from .sampler import Certain, Sampler
from .steering import likely_paths
from .tally import Tally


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
    report = progress or (lambda share, words: None)
    with clock.limited(time_limit):
        report(0.0, "finding the likeliest paths")
        found = likely_paths(problem, scale)
        report(0.0, "tuning the sampler")
        sampler = sampler_for(problem, scale, found.paths)
        if found.unreachable and max_events is None:
            max_events = EVENTS_IF_UNREACHABLE
        estimate = average(
            sampler,
            relative_error=relative_error,
            time_limit=time_limit,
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
    if isinstance(sampler, Certain):
        return Estimate(sampler.log_value, (sampler.log_value,) * 2, 0.0, "precision", seed, 0, 0)
    run = _Averaging(sampler, relative_error, max_events or math.inf)
    shown = 0.0
    with clock.limited(time_limit), Rounds(seed, workers, executor) as rounds, suppress(clock.TimeUp):
        for tally in run.tallies(rounds):
            if progress:
                shares = 1 / run.growth, run.events / run.max_events, clock.share_used()
                shown = min(max(shown, *shares), 1.0)
                progress(shown, _state(tally))
    tally = run.tally if run.tally.samples >= min(LEAST_SAMPLES // 4, run.trial.samples) else run.trial
    if not tally.samples:
        raise clock.TimeUp("the simulation finished no sample in time; allow more time, or lower the scale")
    centre, half = min(tally.log_mean, 0.0), tally.log_half_width
    precise = run.growth <= 1
    if not sampler.is_complete:
        half = math.inf
    return Estimate(
        log_probability=centre,
        log_interval=(centre - half, min(centre + half, 0.0)) if half < math.inf else (-math.inf, 0.0),
        relative_error=math.sinh(half),
        stopped="precision" if precise and sampler.is_complete else "budget",
        seed=seed,
        samples=tally.samples,
        events=run.sampler.setup_events + run.events,
        notes=(
            *(() if precise or not sampler.is_complete else _warnings(tally, relative_error)),
            *sampler.notes,
        ),
    )


class _Averaging:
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
            samples, effective = self.tally.samples, self.tally.effective
            if samples and (
                larger := self.sampler.enlarged(samples, effective, samples * self.tally.shortfall)
            ):
                self.sampler, self.trial, self.tally, batches = larger, self.tally, Tally(), 0
            ahead = batches * (min(self.growth, 100) - 1)
            count = math.ceil(min(max(min(ahead, batches), batches / 4, FIRST_ROUND), LARGEST_ROUND))
            with closing(rounds.draw(self.sampler, count, ahead)) as drawn:
                for batch in drawn:
                    self.tally += batch
                    self.events += batch.events
                    yield self.tally
                    if self.events >= self.max_events:
                        return
            batches += count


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
