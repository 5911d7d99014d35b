"""The chance that a job stays longer than the wait, in the steady state of a priority queue.

The server makes a fresh start when it takes a job while no work is ahead of ours. The last fresh start before
our job's arrival splits the event in three, and a sample is the sum of one estimate for each part:

- Early: it came before the earliest cut-off. All work at that time is ahead, and is the stationary work of an
  M/G/1 queue. Draw what arrives later, then the chance of enough work, by Siegmund's algorithm (1976).
- Late: it came after that. Run the real queue up to time 0, and launch tilted runs from its fresh starts. The
  first job of such a run may be of any class, since service is never interrupted.
- Alone: the job finds the system empty, and is itself longer than the wait.

Each start has its own tilt, which is the solver's tilt corrected for that start and for the single jobs at
the two ends. Every weight is then at most a Chernoff bound, so no rare run can outweigh the rest.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..._base.errors import ProblemError
from ..._geometry.polyhedra import Vector
from ..._models.priority.model import Priority, PriorityKind, job_of
from ..._models.priority.phases import WORK, phases_of
from ..._models.priority.tail import exposure, log_mgf
from ..._problem.problem import Problem
from ..._solving.result import Trajectory
from ..._sources import Constant, Discrete, Exponential, Gamma, Source
from ..._sources.independent import shape_and_scale
from ..._sources.roots import increasing_root
from ..._system.rounding import meant
from . import priority_runs as runs
from .limits import BATCH_EVENTS, MAX_SAMPLE_EVENTS, TRACE_EVENTS
from .priority_runs import EARLY, LATE, JobQueue
from .sampler import Batch, SamplePath, Sampler, require_time_for

_INTERVALS = 96
"""Of the late starts, each with its own tilt. Neighbours then differ too little to add variance."""
_LARGEST_LOG_MGF = 200.0
"""Beyond it a tilt counts as infinite, well before its exponential overflows."""
_TRACE_RUNS, _TRACE_POINTS = 400, 600
"""The runs among which a sample path is chosen by weight, and the points at which it is drawn."""


@dataclass(frozen=True, eq=False)
class _PrioritySampler(Sampler):
    queue: JobQueue
    scale: float
    jobs: float
    """About how many jobs a sample takes."""
    log_bounds: Vector
    """Chernoff's bound on the early part, and on the late part in each interval."""

    def draw(self, generator: np.random.Generator) -> Batch:
        require_time_for(self.jobs)
        log_values = np.empty(math.ceil(BATCH_EVENTS / self.jobs))
        return Batch(log_values, runs.draw(generator, self.queue, log_values, np.empty((0, 2))))

    def trace(self, generator: np.random.Generator) -> SamplePath | None:
        """The work ahead, in one of several tilted runs, chosen by weight."""
        chances = np.exp(self.log_bounds - np.logaddexp.reduce(self.log_bounds))
        room, best, chosen = np.empty((TRACE_EVENTS, 2)), -math.inf, None
        count = min(_TRACE_RUNS, math.ceil(TRACE_EVENTS / self.jobs))
        for part in generator.choice(len(chances), count, p=chances).tolist():
            log_weight, jobs = self._late(generator, part - 1, room) if part else self._early(generator, room)
            key = log_weight - self.log_bounds[part] + generator.gumbel()
            if key > best and len(jobs) < len(room):
                best, chosen = key, jobs.copy()
        if chosen is None:
            return None
        arrivals, brought = chosen[:, 0] - chosen[0, 0], np.cumsum(chosen[:, 1])
        times = np.linspace(0, min(brought[-1], self.queue.ends[-1] - chosen[0, 0]), _TRACE_POINTS)
        work = brought[np.searchsorted(arrivals, times, "right") - 1] - times
        return SamplePath(times / self.scale, work[:, None] / self.scale)

    def _early(self, generator: np.random.Generator, room: Vector) -> tuple[float, Vector]:
        log_ratio, needed, later = runs.stay(generator, self.queue, EARLY, self.queue.ends[0], math.inf, room)
        log_chance, earlier = runs.climb(generator, self.queue, needed, room[later:])
        return log_ratio + log_chance, np.concatenate([room[later : later + earlier][::-1], room[:later]])

    def _late(self, generator: np.random.Generator, place: int, room: Vector) -> tuple[float, Vector]:
        queue, row = self.queue, LATE + place
        begin, first = (
            -generator.uniform(*queue.edges[place : place + 2]),
            runs.job_size(generator, queue, row),
        )
        room[0] = begin, first
        log_ratio, _, count = runs.stay(generator, queue, row, begin, first, room[1:])
        log_ratio += queue.log_mgfs[row] - queue.tilts[row] * first
        return log_ratio + math.log(queue.rates[0] * np.diff(queue.edges)[place]), room[: count + 1]


def sampler(problem: Problem, scale: float, paths: Sequence[Trajectory]) -> Sampler:
    """The sampler of a priority problem whose head starts and wait are multiplied by `scale`."""
    model = problem.model
    assert isinstance(model, Priority)
    size, rates, tail = model.service, PriorityKind(model).class_rates(), PriorityKind(model).tail()
    own, wait = job_of(problem.event)
    wait, head_starts = float(meant(wait) * meant(scale)), np.array(model.head_starts) * scale
    phases = phases_of(head_starts.tolist(), own, wait)
    cut_offs, window = head_starts - head_starts[own], -phases[0].end
    guess = next((s.tilt[WORK] for path in paths for s in path.segments if s.tilt[WORK] > 0), tail.decay_rate)

    def tilt_from(start: float, singles: int) -> float:
        return _best_tilt(
            size, wait + start, exposure(rates, cut_offs, np.array([start]), wait)[0], singles, guess
        )

    edges = _edges(window, model.arrival_rate)
    early = min(tilt_from(window, 1), tail.decay_rate)
    late = [tilt_from(start, 2) for start in edges[1:].tolist()]
    tilts = np.array([0.0, tail.decay_rate, early, _best_tilt(size, wait, 0.0, 1, guess), *late])
    logs = size.cumulant(tilts)

    def log_bound(rows: slice, starts: Vector, singles: int) -> Vector:
        jobs = exposure(rates, cut_offs, starts, wait)
        return singles * logs[rows] - tilts[rows] * (wait + starts) + jobs * np.expm1(logs[rows])

    each = np.maximum(*(log_bound(slice(LATE, None), starts, 2) for starts in (edges[:-1], edges[1:])))
    whole = each + np.log(model.arrival_rate * np.diff(edges))
    log_bounds = np.concatenate([log_bound(slice(EARLY, EARLY + 1), np.array([window]), 1), whole])
    shift = float(np.logaddexp.reduce([*log_bounds, logs[runs.ALONE] - tilts[runs.ALONE] * wait]))
    # So many launches that they take about as long as the run that they start from.
    launches = min(8 + 4 * window / wait, 1000) * np.exp(each - shift)

    climbing = (wait + window) * (model.arrival_rate + tail.decay_rate) / (tail.tilted_load - 1)
    jobs = 5 + climbing + 4 * (wait + window) / size.mean
    if jobs > MAX_SAMPLE_EVENTS:
        reason = (
            f"needs about {jobs:.1g} jobs for each sample, and the limit is {MAX_SAMPLE_EVENTS:.0g}; lower it"
        )
        raise ProblemError(reason, "scale", scale)
    queue = JobQueue(
        model.arrival_rate * size.mean,
        np.array([phase.end for phase in phases]),
        np.array([rates[list(phase.ahead)].sum() for phase in phases]),
        *_size_tables(size, tilts),
        *(tilts, logs, edges, launches, shift),
    )
    return _PrioritySampler(queue, scale, jobs * queue.copies, log_bounds)


def _edges(window: float, arrival_rate: float) -> Vector:
    """Intervals that cover the window evenly, and more finely towards the job's arrival."""
    if not window:
        return np.zeros(1)
    finest = min(1 / arrival_rate, window / _INTERVALS)
    return np.union1d(np.linspace(0, window, _INTERVALS), np.geomspace(finest, window, _INTERVALS))


def _best_tilt(size: Source, work: float, jobs: float, singles: int, guess: float) -> float:
    """The tilt at which a Poisson number of mean `jobs`, and `singles` more, bring `work` on average."""

    def excess(tilt: float) -> tuple[float, float]:
        value, slope, curvature = log_mgf(size, tilt)
        if value > _LARGEST_LOG_MGF:
            return math.inf, math.inf
        many = jobs * math.exp(value)
        return slope * (singles + many) - work, curvature * (singles + many) + slope**2 * many

    if excess(0.0)[0] >= 0:
        return 0.0
    low, high = 0.0, guess
    while excess(high)[0] < 0:
        low, high = high, 2 * high
    return increasing_root(excess, low, high)


def _size_tables(size: Source, tilts: Vector) -> tuple[float, float, int, Vector, Vector]:
    """The fields of `JobQueue` from `shape` to `chances`."""
    if isinstance(size, Exponential | Gamma):
        return *shape_and_scale(size), 1, np.zeros(1), np.ones((1, 1))
    if isinstance(size, Constant):
        return 0.0, 0.0, 1, np.array([size.mean]), np.ones((len(tilts) + 1, 1))
    if not isinstance(size, Discrete):
        reason = "is known only by its cumulant, so it cannot be drawn; give a gamma or discrete job size"
        raise ProblemError(reason, "model.service", size)
    possible = np.array(size.probabilities) > 0
    values, chances = np.array(size.values)[possible], np.array(size.probabilities)[possible]
    weights = np.vstack([np.exp(np.outer(tilts, values - values.max())), values]) * chances
    return 0.0, 0.0, size.copies, values, np.cumsum(weights, axis=1) / weights.sum(axis=1, keepdims=True)
