"""Runs from the start of the event: fixed times, deadlines, busy periods, and cycles of the steady state.

A stationary probability is E[1(empty at tick 0) × (ticks in the target until next empty)], over the
stationary phases. Likewise the first busy period begins in tick k + 1 if the k ticks before were idle, so its
probability is that of one which begins in tick 1, times the number of ticks since the last that was not idle.
Both factors look back from tick 0, and are drawn only for the runs that have reached the target.
"""

import math
from collections.abc import Sequence

import numpy as np

from ...._models.queue.system import SourceSystem
from ...._solving.result import Trajectory
from ...._system.event import Timing
from ...buffers import ScaledBuffers
from ..sampler import Batch, SamplePath, Sampler
from .drawing import BACKLOGS
from .kernel import Runs, SlotRules
from .limits import FREE
from .mixture import TiltedPath, mixture_for
from .runner import History, Runner, chosen_path, log_gains
from .tilting import Tilting
from .walks import BackwardWalk, depth_of_no_return


class ForwardSampler(Sampler):
    def __init__(self, buffers: ScaledBuffers, scale: float, paths: Sequence[Trajectory]) -> None:
        event, tilting = buffers.event, Tilting(buffers.system, buffers.unit)
        is_free = math.isinf(event.time)
        tilted_paths = [tilted_path(path, scale) for path in paths]
        mixture = mixture_for(tilting, tilted_paths, event.time, must_end=is_free and buffers.level is None)
        self._buffers, self._scale, self._runner = buffers, scale, Runner(tilting, mixture)
        longest = max((sum(path.durations) for path in tilted_paths), default=0.0)
        self._past = BackwardWalk(buffers.system, buffers.unit, tick=self._runner.tick)
        looking_back = self._past.duration / 4 if event.timing == Timing.STATIONARY else 0.0
        self._size = self._runner.batch_size(
            self._runner.tick + looking_back + (longest if is_free else event.time)
        )
        self._rules = SlotRules(
            event.sets._replace(bounds=event.sets.bounds.astype(float) + self._runner.dust),
            until=event.time,
            ceiling=_ceiling(buffers),
            stops=event.stops_at_target,
            counts=event.timing == Timing.STATIONARY,
            waits=event.waits,
        )

    def draw(self, generator: np.random.Generator) -> Batch:
        runs = self._begin(generator)
        if self._rules.waits and not self._past.runner.phases:
            return self._given_busy(runs, generator)
        # The past is that of the total, which has none of the phases of polling's servers.
        phases = runs.states[:, BACKLOGS : BACKLOGS + self._past.runner.phases].copy()
        events = self._finish(runs, self._rules, generator)
        if self._rules.counts or self._rules.waits:
            look_back = self._past.were_empty if self._rules.counts else self._past.idle_ticks
            factors, more = look_back(phases[runs.hits > 0], generator)
            runs.hits[runs.hits > 0] *= factors
            events += more
        return Batch(log_gains(runs), max(events, 1))

    def trace(self, generator: np.random.Generator) -> SamplePath | None:
        """For a stationary event, the path of a busy period up to the target."""
        history: History = []
        rules = (
            self._rules._replace(counts=False, stops=True, waits=True) if self._rules.counts else self._rules
        )
        runs = self._begin(generator)
        self._finish(runs, rules, generator, history)
        rows = chosen_path(history, log_gains(runs), generator)
        if rows is None:
            return None
        backlogs = rows[:, 1 : 1 + self._buffers.event.queues] * float(self._buffers.unit or 1)
        return SamplePath(rows[:, 0] / self._scale, backlogs / self._scale)

    def _given_busy(self, runs: Runs, generator: np.random.Generator) -> Batch:
        """With independent slots the idle time tells nothing, and may be far too long to draw."""
        events = self._finish(runs, self._rules._replace(until=1.0), generator)
        is_busy = runs.states[:, :BACKLOGS].any(axis=1)
        lengths = np.exp(runs.log_weights) * is_busy
        runs.running[:] = is_busy & (runs.hits == 0)
        events += self._finish(runs, self._rules, generator)
        return Batch(log_gains(runs), events, lengths)

    def _begin(self, generator: np.random.Generator) -> Runs:
        event, runs = self._buffers.event, self._runner.begin(generator, self._size)
        runs.states[:, : event.queues] = event.start
        if math.isinf(event.time):
            runs.floors[:] = 0.0
        if event.stops_at_target and not event.waits and event.holds(event.start):
            runs.hits[:], runs.running[:] = 1, False
        return runs

    def _finish(
        self, runs: Runs, rules: SlotRules, generator: np.random.Generator, history: History | None = None
    ) -> int:
        events = self._runner.finish(runs, rules, generator, history)
        if self._buffers.event.timing == Timing.FIXED_TIME:
            # A fluid that has kept to its peak must not miss the level by rounding.
            dust = 0.0 if self._buffers.unit else self._runner.dust
            backlogs = runs.states[:, : self._buffers.event.queues]
            runs.hits[:] = self._buffers.event.holds(backlogs + dust * np.sign(backlogs))
        return events


def tilted_path(path: Trajectory, scale: float) -> TiltedPath:
    """The path at `scale`."""
    tilts = [np.array(segment.tilt) * (segment.cost > FREE * path.cost) + 0.0 for segment in path.segments]
    return TiltedPath(tilts, [scale * segment.duration for segment in path.segments], scale * path.cost)


def _ceiling(buffers: ScaledBuffers) -> float:
    """The total from which an overloaded system never comes back down to a target that it can pass."""
    tops = [sum(bound for terms, bound in clause if terms[0][1] > 0) for clause in buffers.clauses()]
    can_pass = all(any(terms[0][1] > 0 for terms, _ in clause) for clause in buffers.clauses())
    arrivals, service = buffers.system.total().groups
    downwards = SourceSystem(("total",), (service,), arrivals)
    if buffers.event.timing != Timing.BUSY_PERIOD or not can_pass or not downwards.has_slack():
        return math.inf
    return max(*tops, float(buffers.event.start.sum())) + depth_of_no_return(downwards, buffers.unit)
