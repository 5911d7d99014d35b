"""The compiled runs of the priority sampler. The job arrives at time 0, and nothing here is scaled."""

import math
from typing import NamedTuple, cast

import numpy as np

from ..._base.compiling import compiled
from ..._geometry.polyhedra import Vector

PLAIN, CLIMB, EARLY, ALONE, LATE = cast(list[int], np.arange(5))
"""Positions in `JobQueue.tilts`. From `LATE` on there is one for each interval of `JobQueue.edges`.

They are NumPy integers, because Numba would compile a function anew for each Python constant passed to it."""


class JobQueue(NamedTuple):
    """The system as the job sees it, and the tilts that steer it."""

    load: float
    ends: Vector
    """When each phase ends. The first ends at the earliest cut-off, and the last at the wait."""
    rates: Vector
    """The rate of the jobs that go ahead in each phase. In the first, all do."""
    shape: float
    """Of a gamma size; 0 for a sum of `copies` draws from `values`."""
    scale: float
    copies: int
    values: Vector
    chances: Vector
    """For each tilt, the cumulative probabilities of `values`. The last row is for a size-biased draw."""
    tilts: Vector
    log_mgfs: Vector
    edges: Vector
    """Times before the job's arrival, rising from 0 to the earliest cut-off."""
    launches: Vector
    """The mean number of tilted runs to start from each fresh start in each interval."""
    shift: float
    """Weights are summed in units of the exponential of this."""


@compiled(inline=True)
def _value(rng: np.random.Generator, queue: JobQueue, row: int) -> float:
    draw, low, high = rng.random(), 0, len(queue.values) - 1
    while low < high:
        middle = (low + high) // 2
        low, high = (low, middle) if draw < queue.chances[row, middle] else (middle + 1, high)
    return float(queue.values[low])


@compiled
def job_size(rng: np.random.Generator, queue: JobQueue, row: int) -> float:
    """A size under one of the tilts."""
    if queue.shape:
        return rng.standard_gamma(queue.shape) * queue.scale / (1 - queue.tilts[row] * queue.scale)
    total = 0.0
    for _ in range(queue.copies):
        total += _value(rng, queue, row)
    return total


@compiled
def _workload(rng: np.random.Generator, queue: JobQueue) -> float:
    """The stationary work: a geometric number of residual sizes (Pollaczek and Khinchine)."""
    total = 0.0
    while rng.random() < queue.load:
        if queue.shape:
            biased = rng.standard_gamma(queue.shape + 1) * queue.scale
        else:
            biased = 0.0
            for copy in range(queue.copies):
                biased += _value(rng, queue, PLAIN if copy else len(queue.tilts))
        total += rng.random() * biased
    return total


@compiled
def climb(rng: np.random.Generator, queue: JobQueue, level: float, jobs: Vector) -> tuple[float, int]:
    """Estimate the chance that the work at the earliest cut-off exceeds `level`, by looking back from there.

    Returns its logarithm and the number of jobs. `jobs` takes their times and sizes, while it has room.
    """
    rate = queue.rates[0] * math.exp(queue.log_mgfs[CLIMB])
    age, work, count = 0.0, 0.0, 0
    while work - age <= level:
        age += rng.standard_exponential() / rate
        size = job_size(rng, queue, CLIMB)
        work += size
        if count < len(jobs):
            jobs[count, 0], jobs[count, 1] = queue.ends[0] - age, size
        count += 1
    return (rate - queue.rates[0]) * age - queue.tilts[CLIMB] * work, count


@compiled
def stay(
    rng: np.random.Generator, queue: JobQueue, row: int, begin: float, work: float, jobs: Vector
) -> tuple[float, float, int]:
    """Draw the job's own size, and the jobs that go ahead from `begin` until its service may start.

    Returns the logarithm of the likelihood ratio, the work needed at `begin` to keep the server busy so long,
    and the number of jobs. The run is given up, with a ratio of 0, once it needs more than `work`.
    """
    tilt, growth = queue.tilts[row], math.exp(queue.log_mgfs[row])
    own = job_size(rng, queue, row)
    log_ratio, end = queue.log_mgfs[row] - tilt * own, max(queue.ends[-1] - own, 0.0)
    now, brought, needed, count = begin, 0.0, 0.0, 0
    for phase in range(1, len(queue.ends)):
        stop, rate = min(queue.ends[phase], end), queue.rates[phase] * growth
        if stop <= now:
            continue
        log_ratio += (rate - queue.rates[phase]) * (stop - now)
        while now < stop:
            now = min(now + rng.standard_exponential() / rate, stop) if rate else stop
            needed = max(needed, now - begin - brought)
            if needed >= work:
                return -math.inf, needed, count
            if now < stop:
                size = job_size(rng, queue, row)
                brought += size
                if count < len(jobs):
                    jobs[count, 0], jobs[count, 1] = now, size
                count += 1
    return log_ratio - tilt * brought, needed, count


@compiled
def _late_backlogs(rng: np.random.Generator, queue: JobQueue, jobs: Vector) -> tuple[float, int]:
    """Run the real queue from the earliest cut-off to time 0, launching tilted runs from fresh starts."""
    now = queue.ends[0]
    arrival = now + rng.standard_exponential() / queue.rates[0]
    free, behind, phase, place = now + _workload(rng, queue), 0, 1, len(queue.launches) - 1
    total, events = 0.0, 0
    while True:
        events += 1
        if behind and free < arrival:
            now, behind = free, behind - 1
        else:
            now, arrival = arrival, arrival + rng.standard_exponential() / queue.rates[0]
        if now >= 0:
            return total, events
        if now < free:
            while now > queue.ends[phase]:
                phase += 1
            if rng.random() * queue.rates[0] < queue.rates[phase]:
                free += job_size(rng, queue, PLAIN)
            else:
                behind += 1
            continue
        while -now < queue.edges[place]:
            place -= 1
        row, mean = LATE + place, queue.launches[place]
        for _ in range(int(mean + rng.random())):
            first = job_size(rng, queue, row)
            log_ratio, _, count = stay(rng, queue, row, now, first, jobs)
            total += math.exp(log_ratio + queue.log_mgfs[row] - queue.tilts[row] * first - queue.shift) / mean
            events += count + 2
        free = now + job_size(rng, queue, PLAIN)


@compiled
def draw(rng: np.random.Generator, queue: JobQueue, log_values: Vector, jobs: Vector) -> int:
    """Fill `log_values` with samples, and return the number of jobs simulated. `jobs` has no rows."""
    events = 0
    for k in range(len(log_values)):
        log_ratio, needed, later = stay(rng, queue, EARLY, queue.ends[0], math.inf, jobs)
        log_chance, earlier = climb(rng, queue, needed, jobs)
        total = math.exp(log_ratio + log_chance - queue.shift)
        events += later + earlier + 2
        own = job_size(rng, queue, ALONE)
        if own > queue.ends[-1]:
            log_ratio = queue.log_mgfs[ALONE] - queue.tilts[ALONE] * own
            total += (1 - queue.load) * math.exp(log_ratio - queue.shift)
        if len(queue.launches):
            late, count = _late_backlogs(rng, queue, jobs)
            total, events = total + late, events + count
        log_values[k] = math.log(total) + queue.shift if total else -math.inf
    return events
