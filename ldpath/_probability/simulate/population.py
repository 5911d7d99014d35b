"""Importance sampling with splitting: a population of particles, tilted and resampled in short stages.

One tilt kept for a whole path fails at boundaries, where rare lingering builds up huge weights. Here a
particle whose weight grows is split before the weight can matter, and one whose weight falls is mostly
dropped. Both steps keep the expected weight, so the sum of all that a population gains is one unbiased
sample, whatever the guides and however the size of the population is chosen from its past.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import count

import numpy as np

from ..._geometry.polyhedra import Vector
from ..._solving.result import Trajectory
from ..scaled import Timing
from . import clock
from .guides import Guides, guides_for
from .sampler import Batch, SamplePath, Sampler
from .selection import appraise, evened, resample
from .system import Indices, Steering, Swarm, System

_STAGE_VARIANCE = 12.0
"""A stage is so long that tilt · (its move) has about this variance."""
_MOST_STEPS = 256
_STEPS_PER_STAGE = 16384
"""Of the whole population at first; with fewer, the time would go to Python."""
_MOST_NUMBERS = 2**23
"""In the arrays of one population."""
_TRACE_POINTS = 500


@dataclass(frozen=True, eq=False)
class _Stage:
    swarm: Swarm
    parents: Indices
    log_gains: Vector
    events: int
    log_total: float
    """Of the gains so far."""


@dataclass(frozen=True, eq=False)
class Population(Sampler):
    """Each batch is one population, and one sample."""

    system: System
    guides: Guides
    scale: float
    size: int
    steps: int
    """In a stage, for each particle."""
    pace: float
    """Steps per unit time."""
    horizon: float
    """The steps within which nearly every path to the target should have arrived."""
    cell: float
    """The size of the cells over which the population is evened out."""
    notes: tuple[str, ...] = ()

    def draw(self, generator: np.random.Generator) -> Batch:
        beginning = self.system.begin(generator, self.size)
        events, log_total = beginning.events, -math.inf
        for stage in self._stages(beginning.swarm, generator):
            events, log_total = events + stage.events, stage.log_total
        return Batch(np.array([log_total]), max(events, 1), np.array([beginning.length]))

    def enlarged(self) -> "Population | None":
        width = self.guides.slopes.shape[1] + len(self.guides.shares) + 3 * len(self.guides.offsets)
        return replace(self, size=4 * self.size) if 4 * self.size * width <= _MOST_NUMBERS else None

    def trace(self, generator: np.random.Generator) -> SamplePath | None:
        """The ancestry of one particle, chosen by its gain, seen at the ends of short stages."""
        event, queues = self.system.event, len(self.system.event.start)
        length = self.horizon / 2 if math.isinf(event.time) else event.time * self.pace
        fine = replace(self, steps=min(max(int(length / _TRACE_POINTS), 1), self.steps))
        room = 4 * _MOST_NUMBERS * fine.steps / (length + 1) / (self.guides.slopes.shape[1] + 4)
        first = self.system.begin(generator, int(max(min(self.size, room), 16))).swarm
        stages = list(fine._stages(first, generator))
        if not stages or stages[-1].log_total == -math.inf:
            return None
        last = _pick(np.array([_log_sum(stage.log_gains) for stage in stages]), generator)
        particle = _pick(stages[last].log_gains, generator)
        rows = []
        for stage in stages[last::-1]:
            rows.append([stage.swarm.clocks[particle], *stage.swarm.states[particle, :queues]])
            particle = stage.parents[particle]
        table = np.array([[0.0, *first.states[particle, :queues]], *rows[::-1]])
        if event.timing == Timing.STATIONARY:
            table = table[: np.flatnonzero(event.holds(table[:, 1:])).max(initial=-1) + 1]
        if math.isinf(event.time):
            table = table[np.argmax(table[:, 1:].any(axis=1)) :] if len(table) else table
        if not len(table):
            return None
        return SamplePath(
            (table[:, 0] - table[0, 0]) / self.scale, table[:, 1:] * self.system.unit / self.scale
        )

    def _stages(self, swarm: Swarm, generator: np.random.Generator) -> Iterator[_Stage]:
        event, totals, patience = self.system.event, [-math.inf], self.horizon
        for number in count(1):
            clock.check()
            running = np.flatnonzero(swarm.log_weights > -math.inf)
            if not len(running):
                return
            swarm = swarm.take(running)
            parts, mixtures, hope = appraise(swarm, self.guides)
            parts = evened(parts, swarm.states[:, : len(event.start)], self.cell)
            waiting = self._waiting(swarm)
            if waiting > 1e-3:
                patience = self.horizon + number * self.steps
            wanted = self.size * max(self._need(totals, hope, patience), min(4 * waiting, 1.0))
            # The last particle must not be put to roulette so often that its weight explodes.
            swarm, parents = resample(swarm, parts * max(wanted, 1 - 4 / number), generator)
            until = math.inf if math.isinf(event.time) else min(number * self.steps / self.pace, event.time)
            gains, events = self.system.advance(
                swarm, Steering(parents, mixtures), self.steps, until, generator
            )
            ended = until == event.time < math.inf
            if ended and event.timing == Timing.FIXED_TIME:
                gains = np.where(
                    event.holds(swarm.states[:, : len(event.start)]), swarm.log_weights, -math.inf
                )
            totals.append(float(np.logaddexp(totals[-1], _log_sum(gains))))
            yield _Stage(swarm, running[parents], gains, events, totals[-1])
            if ended:
                return

    def _need(self, totals: list[float], hope: float, patience: float) -> float:
        """The part of the full population that is still worth running.

        It is all needed while the gains keep coming, or while the guides hope for much more and there is
        time.
        """
        timing, stages = self.system.event.timing, len(totals)
        overdue = (
            min(patience / (stages * self.steps), 1.0) ** 2 if math.isinf(self.system.event.time) else 1.0
        )
        if totals[-1] == -math.inf:
            return overdue
        if timing == Timing.STATIONARY:
            hope -= math.log(self.pace)
        recent = -math.expm1(totals[(3 * (stages - 1)) // 4] - totals[-1])
        return min(max(4 * recent, overdue * math.exp(min(hope - totals[-1] + math.log(4), 0.0))), 1.0)

    def _waiting(self, swarm: Swarm) -> float:
        """The chance that a busy period has yet to begin."""
        event = self.system.event
        if not self.system.slotted or event.timing != Timing.BUSY_PERIOD or event.start.any():
            return 0.0
        return float(np.exp(swarm.log_weights[~swarm.states[:, : len(event.start)].any(axis=1)]).sum())


def population(system: System, scale: float, paths: Sequence[Trajectory]) -> Population:
    """The sampler of `system`, steered by `paths`."""
    paths = [path for path in paths if path.segments]
    guides, event = guides_for(system, scale, paths), system.event
    usual_pace, variance = system.pace(None)
    paces = [[system.pace(segment)[0] for segment in path.segments] for path in paths]
    lengths = [
        scale * np.dot(own, [segment.duration for segment in path.segments])
        for own, path in zip(paces, paths, strict=True)
    ]
    horizon = 2 * max(lengths, default=0.0) + 64
    if variance and (not paths or scale * paths[0].cost < 5):
        # With little to pay, paths wander to the target rather than run.
        levels = np.concatenate([event.levels, [event.total], event.point, event.start])
        horizon += 2 * levels[np.isfinite(levels)].max() ** 2 * usual_pace / variance
    tilts = guides.slopes[guides.ceilings > 0, : len(event.start)]
    roughness, cell = max(map(system.roughness, tilts)), 1 / max(np.abs(tilts).max(), 1e-9)
    longest = min(_MOST_STEPS, max(min(lengths, default=math.inf) / 16, 1.0))
    steps = int(max(min(_STAGE_VARIANCE / max(roughness, 1e-9) - 1, longest), 1 if system.slotted else 4))
    size = min(max(_STEPS_PER_STAGE // steps, 128), 1024)
    pace = max(map(max, paces), default=usual_pace)
    return Population(system, guides, scale, size, steps, pace, horizon, cell, system.notes)


def _log_sum(logs: Vector) -> float:
    top = float(logs.max(initial=-math.inf))
    return top + math.log(np.exp(logs[logs > -math.inf] - top).sum()) if top > -math.inf else top


def _pick(logs: Vector, generator: np.random.Generator) -> int:
    return int(generator.choice(len(logs), p=np.exp(logs - _log_sum(logs))))
