"""Draw numbered batches, here or on workers, and hand them back in order.

A batch's random numbers depend on the seed and its number alone, so it does not matter who draws it.
"""

import math
import time
from collections.abc import Generator
from concurrent.futures import Executor
from contextlib import ExitStack, closing, suppress
from dataclasses import dataclass

import numpy as np

from ..._base import clock
from ..._base.errors import ComputationError
from ..._base.workers import InProcess, as_finished, worker_pool
from .limits import TASK_SECONDS, WORTH_A_POOL
from .sampler import Sampler
from .tally import Tally


@dataclass(frozen=True, eq=False)
class _Task:
    sampler: Sampler
    seed: int
    numbers: range
    end: float
    """When to give up, by the calendar clock, which other machines share."""


def _draw(task: _Task) -> tuple[list[Tally], float]:
    """The tallies of the batches that were done in time, and the seconds that the quickest took."""
    tallies, quickest = [], math.inf
    with clock.limited(task.end - time.time()), suppress(clock.TimeUp):
        for number in task.numbers:
            clock.check()
            began = clock.elapsed()
            batch = task.sampler.draw(np.random.default_rng([task.seed, number]))
            if not (batch.log_values < math.inf).all():
                raise ComputationError("a weight of the simulation overflowed; lower the scale")
            tallies.append(Tally.of(batch))
            quickest = min(quickest, clock.elapsed() - began)
    return tallies, quickest


class Rounds(ExitStack):
    """Unless the user asks for workers, they are started only when the work ahead is worth it."""

    def __init__(self, seed: int, workers: int | None, executor: Executor | None) -> None:
        super().__init__()
        self._seed = seed
        self._workers, self._executor = workers, executor
        self._pool: Executor | None = None
        self._drawn = 0
        self._batch_seconds = 0.0

    def draw(self, sampler: Sampler, count: int, ahead: float) -> Generator[Tally, None, None]:
        """The next `count` batches, of about `ahead` that are still needed. May raise `clock.TimeUp`."""
        if not self._drawn:
            # The first batch is drawn here, so that whatever must be compiled is, once and off the clock.
            yield from self._draw(InProcess(), sampler, 1)
            count -= 1
        pool = self._pool_for(min(ahead * self._batch_seconds, clock.remaining()))
        yield from self._draw(pool, sampler, count)

    def _draw(self, pool: Executor, sampler: Sampler, count: int) -> Generator[Tally, None, None]:
        first, last = self._drawn, self._drawn + count
        self._drawn = last
        step = max(1, min(count // 8, int(TASK_SECONDS / (self._batch_seconds or math.inf))))
        tasks = (
            _Task(sampler, self._seed, range(i, min(i + step, last)), time.time() + clock.remaining())
            for i in range(first, last, step)
        )
        waiting: dict[int, list[Tally]] = {}
        quickest = math.inf
        with closing(as_finished(pool, _draw, tasks)) as finished:
            for task, (tallies, seconds) in finished:
                waiting[task.numbers.start] = tallies
                self._batch_seconds = quickest = min(quickest, seconds)
                while first in waiting:
                    ready = waiting.pop(first)
                    yield from ready
                    if len(ready) < min(step, last - first):
                        raise clock.TimeUp("the time limit passed while simulating")
                    first += step

    def _pool_for(self, seconds: float) -> Executor:
        asked = self._workers is not None or self._executor is not None
        if self._pool is None and (asked or seconds > WORTH_A_POOL):
            self._pool = self.enter_context(worker_pool(self._executor, self._workers))
        return self._pool or InProcess()
