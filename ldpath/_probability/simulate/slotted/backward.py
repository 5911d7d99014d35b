"""The steady state of one backlog, from first passages of the net input in reversed time (see walks.py)."""

import math
from collections.abc import Sequence

import numpy as np

from ...._geometry.polyhedra import Vector
from ...._solving.result import Trajectory
from ...._sources import MarkovFluid
from ...._system.rounding import meant
from ...buffers import ScaledBuffers
from ..sampler import Batch, SamplePath, Sampler
from .drawing import BACKLOGS
from .forward import tilted_path
from .kernel import Runs
from .mixture import TiltedPath, mixture_for
from .runner import History, Runner, chosen_path, log_gains
from .tilting import Tilting
from .walks import BackwardWalk


class TailSampler(Sampler):
    """The total backlog is at a level or above if the walk ever gets there."""

    def __init__(self, buffers: ScaledBuffers, level: float, tracer: Sampler) -> None:
        self._level, self._tracer = level, tracer
        self._walk = BackwardWalk(buffers.system, buffers.unit, level)
        self._size = self._walk.runner.batch_size(self._walk.duration)

    def draw(self, generator: np.random.Generator) -> Batch:
        if self._level <= 0:
            return Batch(np.zeros(self._size), 1)
        runner = self._walk.runner
        runs = runner.begin(generator, self._size)
        runs.floors[:] = -self._walk.depth
        rules = self._walk.up_to(max(self._level - runner.dust, self._level / 2))
        events = runner.finish(runs, rules, generator)
        return Batch(log_gains(runs), events)

    def trace(self, generator: np.random.Generator) -> SamplePath | None:
        return self._tracer.trace(generator)


class LossSampler(TailSampler):
    """A slot loses more than y if the walk back from it passes y + limit before it is down to y.

    Such a y is drawn uniformly below the slot's net input. A fluid spills its net flow while the buffer is
    full.
    """

    def __init__(self, buffers: ScaledBuffers, limit: float, tracer: Sampler) -> None:
        super().__init__(buffers, limit, tracer)
        self._system = buffers.system
        self._log_arrivals = math.log(buffers.system.flows()[0].mean / (buffers.unit or 1))

    def draw(self, generator: np.random.Generator) -> Batch:
        runner, rules = self._walk.runner, self._walk.up_to(self._level)
        runs, events = runner.begin(generator, self._size), 1
        if self._system.is_fluid:
            excesses = self._net_flows(runs.states[:, BACKLOGS:])
        else:
            events += runner.finish(runs, rules._replace(until=1.0, stops=False), generator)
            excesses = runs.states[:, 0].copy()
            runs.states[:, 0] *= 1 - generator.random(self._size)
        rises = excesses > (0 if self._system.is_fluid else runner.dust)
        runs.hits[:] = rises & (runs.states[:, 0] >= self._level)
        runs.floors[:], runs.running[:] = 0.0, rises & (runs.hits == 0)
        events += runner.finish(runs, rules, generator)
        runs.hits[:] *= np.maximum(excesses, 0.0)
        return Batch(log_gains(runs) - self._log_arrivals, events)

    def _net_flows(self, phases: Vector) -> Vector:
        signed = [(sign, s) for sign, group in zip((1, -1), self._system.groups, strict=True) for s in group]
        flows = [sign * value for sign, s in signed if isinstance(s, MarkovFluid) for value in s.values]
        steady = sum(sign * s.mean for sign, s in signed if not isinstance(s, MarkovFluid))
        return np.asarray((phases * flows).sum(axis=1) + steady)


class WaitSampler(Sampler):
    """Back from the end of the wait, the walk first has only the service, and then the arrivals too.

    The backlog outlasts the wait if the walk ever rises above 0.
    """

    def __init__(
        self, buffers: ScaledBuffers, wait: float, scale: float, paths: Sequence[Trajectory]
    ) -> None:
        self._buffers, self._wait, self._scale = buffers, wait, scale
        self._walk = BackwardWalk(buffers.system, buffers.unit, buffers.level)
        tilting = Tilting(buffers.system, buffers.unit, backward=True, with_arrivals=False)
        last_tilts = [tilted_path(path, scale).tilts[-1:] for path in paths[:1] if path.segments]
        self._server = Runner(
            tilting, mixture_for(tilting, [TiltedPath(tilts, [wait], 0.0) for tilts in last_tilts])
        )
        self._size = self._walk.runner.batch_size(self._walk.duration + wait)

    def draw(self, generator: np.random.Generator) -> Batch:
        runs, events = self._run(generator, None, None)
        return Batch(log_gains(runs), events)

    def trace(self, generator: np.random.Generator) -> SamplePath | None:
        """The backlog ahead is how far the walk has yet to rise."""
        serving: History = []
        building: History = []
        runs, _ = self._run(generator, serving, building)
        for snapshot in building:
            snapshot[:, 0] += serving[-1][:, 0]
        rows = chosen_path(serving + building, log_gains(runs), generator)
        if rows is None:
            return None
        times, ahead = ((rows[-1] - rows[::-1])[:, :2] / self._scale).T
        return SamplePath(times, ahead[:, None] * float(self._buffers.unit or 1))

    def _run(
        self, generator: np.random.Generator, serving: History | None, building: History | None
    ) -> tuple[Runs, int]:
        rules, events = self._walk.up_to(self._walk.runner.dust), 0
        served, time = self._server.begin(generator, self._size), self._wait
        if not self._buffers.system.is_fluid and (part := meant(time) % 1):
            events += self._server.finish(served, rules._replace(until=1.0, stops=False), generator)
            served.states[:, 0] *= float(part)
            served.running[:], time = True, float(math.ceil(time))
        events += self._server.finish(served, rules._replace(until=time, stops=False), generator, serving)

        runs = self._walk.runner.begin(generator, self._size, served.states[:, BACKLOGS:])
        runs.states[:, 0], runs.floors[:] = served.states[:, 0], served.states[:, 0] - self._walk.depth
        runs.log_weights[:] += served.log_weights
        # Only a Gaussian service can have been negative in all.
        runs.hits[:] = runs.states[:, 0] >= self._walk.runner.dust
        runs.running[:] = runs.hits == 0
        return runs, events + self._walk.runner.finish(runs, rules, generator, building)
