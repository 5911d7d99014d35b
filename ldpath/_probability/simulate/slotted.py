"""The sampler of polling and of the single queue.

A stationary probability is E[1(empty at slot 0) × (slots in the target until next empty)], over the
stationary phases. The total backlog is a single queue in both models. So by Loynes's construction it is
empty at slot 0 exactly when the net input, summed backwards in time from there, never rises above 0; and no
warm-up is needed.
"""

import math
from collections.abc import Sequence

import numpy as np
from scipy.special import logsumexp

from ..._geometry.polyhedra import Vector
from ..._models.queue.formulas import decay_rate
from ..._problem.problem import Problem
from ..._solving.result import Segment, Trajectory
from ..._sources import Constant
from ..._sources.superposition import Superposition
from ..scaled import ScaledEvent, Timing, scaled_event
from ..slots import SlotModel, slot_model
from . import clock
from .population import Population, population
from .slot_kernel import advance
from .slot_tables import Sources, channel_tilt, channels, source_table, tilted_sources
from .system import Beginning, Rules, Steering, Swarm, System

_NEVER = 23.0
"""The backward sum is followed until its chance of coming back to 0 is under exp(−this), or 1e-10."""
_STRIDE = 1024


def sampler(problem: Problem, scale: float, paths: Sequence[Trajectory]) -> Population:
    """The sampler at `scale`."""
    model = slot_model(problem.model)
    assert model is not None
    return population(Slots(model, scaled_event(problem, scale, unit=model.unit, slotted=True)), scale, paths)


class Slots(System):
    """The state is the backlogs, then the number of copies in each phase of each Markov source."""

    slotted = True

    def __init__(self, model: SlotModel, event: ScaledEvent) -> None:
        self.event, self.unit, self._model, self._rules = (
            event,
            float(model.unit or 1),
            model,
            Rules.of(event),
        )
        self.prepare(np.zeros((1, len(event.start))), np.zeros(1))
        self._capacity = (model.capacity or 0.0) / self.unit
        if model.unit:
            self._capacity = float(round(self._capacity))
        self._dust = 0.0 if model.unit else 1e-11 * sum(source.mean for _, source in channels(model))
        self._past = _Past(model, self._dust) if event.timing == Timing.STATIONARY else None

    def pace(self, segment: Segment | None) -> tuple[float, float]:
        tilt = np.array(segment.tilt) * self.unit if segment else np.zeros(len(self.event.start))
        return 1.0, sum(variance for _, variance in self._variances(tilt)) / self.unit**2

    def roughness(self, tilt: Vector) -> float:
        return sum(own**2 * variance for own, variance in self._variances(tilt))

    def prepare(self, tilts: Vector, energies: Vector) -> Vector:
        rows = [tilted_sources(self._model, tilt) for tilt in tilts]
        self._sources = source_table(self._model, rows)
        copies = [source.copies for _, source in channels(self._model)]
        self._laws = [(n, s.usual_law) for n, s in zip(copies, rows[0], strict=True) if len(s.usual_law)]
        self._outlooks = np.array([np.concatenate([s.outlooks for s in row]) for row in rows])
        # Guides are 1 at the target when the phases are as they typically are under the tilt.
        slopes = [np.concatenate([s.outlooks - s.outlooks @ s.tilted_law for s in row]) for row in rows]
        return np.hstack([tilts, slopes])

    def begin(self, generator: np.random.Generator, count: int) -> Beginning:
        """The phases have their stationary laws times their worth, for a tilt chosen at random."""
        slopes = self._outlooks
        chosen = slopes[generator.integers(len(slopes), size=count)]
        phases, first = np.empty_like(chosen), 0
        for copies, law in self._laws:
            columns = slice(first, first + len(law))
            chances = law * np.exp(chosen[:, columns])
            phases[:, columns] = generator.multinomial(copies, chances / chances.sum(axis=1, keepdims=True))
            first += len(law)
        log_weights = -logsumexp(np.einsum("ij,kj->ik", phases, slopes), axis=1) + math.log(
            len(slopes) / count
        )
        swarm = Swarm.at(np.hstack([np.tile(self.event.start, (count, 1)), phases]), log_weights)
        if self._past is None:
            return Beginning(swarm)
        empty, events = self._past.empty(phases, generator)
        return Beginning(swarm.take(np.flatnonzero(empty)), events)

    def advance(
        self, swarm: Swarm, steering: Steering, steps: int, until: float, generator: np.random.Generator
    ) -> tuple[Vector, int]:
        gains, scratch = np.empty(len(swarm.clocks)), _scratch(self._sources)
        model = self._sources, self._capacity, self._dust, False
        return gains, advance(*model, self._rules, swarm, steering, steps, until, generator, gains, scratch)

    def _variances(self, tilt: Vector) -> list[tuple[float, float]]:
        """Each source's own tilt, and its variance per slot under it."""
        tilts = [(source, channel_tilt(c, source, tilt, self.unit)) for c, source in channels(self._model)]
        return [(own, float(source._derivatives(own)[2])) for source, own in tilts]


class _Past:
    """The total net input, summed backwards in time. It runs as a queue that starts at `depth`."""

    def __init__(self, model: SlotModel, dust: float) -> None:
        arrivals = tuple(source for sources in model.arrivals for source in sources)
        service = model.service if model.capacity is None else (Constant(value=model.capacity),)
        total, unit = SlotModel((arrivals,), service, None, model.unit), float(model.unit or 1)
        plain = tilted_sources(total, np.zeros(1), backward=True)
        self._sources = source_table(total, [plain])
        copies = [source.copies for _, source in channels(total)]
        decay = decay_rate(Superposition(arrivals), Superposition(service)) * unit
        self._bounded = math.isinf(decay)
        if self._bounded:
            # No cycle of phases gains anything, so the sum can regain no more than this.
            spans = [len(s.values) * np.ptp(s.values) if len(s.slopes) else 0.0 for s in plain]
            depth = 1 + np.dot(copies, spans)
        else:
            # Lundberg's bound: the depth is regained with chance ≤ exp(−decay × depth) × max r / min r.
            tilted = tilted_sources(total, np.array([decay]), backward=True)
            spans = [np.ptp(s.slopes) if len(s.slopes) else 0.0 for s in tilted]
            depth = (_NEVER + np.dot(copies, spans)) / decay
        self._depth = float(math.ceil(depth) if model.unit else depth)
        above = self._depth + (1.0 if model.unit else dust + 1e-13 * depth)
        self._rules = Rules(np.array([above]), math.inf, np.array([-1.0]), True, False, 0.0)

    def empty(self, phases: Vector, generator: np.random.Generator) -> tuple[Vector, int]:
        """Draw, for each row of phases at slot 0, whether the system was then empty."""
        own = phases[:, : self._sources.slopes.shape[1]]
        swarm = Swarm.at(np.column_stack([np.full(len(own), self._depth), own]))
        empty, numbers, events = np.ones(len(own)), np.arange(len(own)), 0
        while len(numbers):
            clock.check()
            gains, steering = np.empty(len(numbers)), Steering.plain(len(numbers))
            arguments = (
                self._rules,
                swarm,
                steering,
                _STRIDE,
                math.inf,
                generator,
                gains,
                _scratch(self._sources),
            )
            events += advance(self._sources, 0.0, 0.0, True, *arguments)
            empty[numbers[gains > -math.inf]] = 0.0
            numbers, swarm = numbers[swarm.log_weights > -math.inf], swarm.running()
            if self._bounded:
                break
        return empty, events


def _scratch(sources: Sources) -> Vector:
    return np.empty((5, 3 + sources.costs.shape[1] + len(sources.values)))
