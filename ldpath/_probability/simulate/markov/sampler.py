"""The sampler of every Markov system."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...._geometry.polyhedra import Vector
from ...._problem.problem import Problem, system_of
from ...._solving.result import Trajectory
from ...._system.system import MarkovSystem
from ...scaled import ScaledEvent, scaled_event
from ...tables import Integers, move_table
from ..sampler import Batch, Certain, SamplePath, Sampler
from . import limits
from .fitting import Fit
from .generations import TiltedChain, log_sum
from .paths import ScaledPath, aimed_at_rewards, straight_paths
from .pieces import first_subsolution
from .pilots import Pilot
from .plain import LatticeChain
from .rules import RunRules
from .settling import TrialRuns

_CUT_SHORT = (
    "Do not trust this estimate: the time limit passed before the sampler was tuned, and the truth may be "
    "far larger; allow more time."
)


@dataclass(frozen=True, eq=False)
class MarkovSampler(Sampler):
    """Each run is a sample. If the runs are too uneven for that, each population is one."""

    pilot: Pilot
    trial_events: int
    notes: tuple[str, ...]
    is_complete: bool
    growth: int = 1
    """By what factor a population is larger than at first."""

    @property
    def setup_events(self) -> int:  # type: ignore[override]
        return self.trial_events + self.pilot.events

    @property
    def is_population(self) -> bool:
        return self.pilot.beginning.is_shared or self.pilot.spread > limits.LONE_SPREAD or self.growth > 1

    def draw(self, generator: np.random.Generator) -> Batch:
        steps = np.clip(limits.BATCH_RUNS[0] * self.pilot.length, *limits.BATCH_STEPS)
        count = int(np.clip(steps / self.pilot.length, 1, limits.BATCH_RUNS[1])) * self.growth
        count = max(count, limits.LEAST_POPULATION * self.growth) if self.is_population else count
        runs, lengths, events = self.pilot.beginning.outset(count, generator)
        log_gains = np.full(len(runs.times), -math.inf)
        tilted = self.pilot.tuned_chain()
        if not self.is_population and self.pilot.spread < limits.GOOD_SPREAD:
            tilted = replace(tilted, steps=limits.CALM_GENERATIONS * tilted.steps)
        for generation in tilted.generations(runs, generator, size=count * self.is_population):
            np.logaddexp.at(log_gains, generation.origins, generation.record.log_gains)
            events += int(generation.record.steps.sum())
        if self.is_population:
            log_gains, lengths = np.array([log_sum(log_gains)]), lengths.sum(keepdims=True)
        return Batch(log_gains, max(events, 1), lengths)

    def enlarged(self, samples: int, effective: float, needed: float) -> "MarkovSampler | None":
        """First by tuning with larger pilots, and then by larger populations."""
        if self.is_population:
            is_uneven = (
                samples >= limits.POPULATION_TRIAL and limits.POPULATION_UNEVENNESS * effective < samples
            )
        else:
            trial = limits.LONE_TRIAL * self.pilot.size
            is_uneven = samples >= trial and limits.LONE_UNEVENNESS * effective < samples
            # A few huge weights among many good ones show a place that the pilots missed.
            is_uneven |= (
                self.pilot.size < limits.LARGEST_PILOT and effective > 0 and needed > limits.SKEWED * trial
            )
        if not is_uneven or self.growth >= limits.MOST_GROWTH:
            return None
        if self.pilot.size < limits.LARGEST_PILOT:
            return replace(self, pilot=self.pilot.tuned(4 * self.pilot.size, limits.LATER_PILOTS))
        return replace(self, growth=4 * self.growth)

    def trace(self, generator: np.random.Generator) -> SamplePath | None:
        """The ancestry of one run of a population, chosen by its gain, up to the target."""
        tilted = self.pilot.chain
        size = int(np.clip(limits.TRACE_STEPS / self.pilot.length, 2, limits.FIRST_PILOT))
        runs = self.pilot.beginning.outset(size, generator).runs
        generations = list(tilted.generations(runs, generator, size=size, keeps_states=True))
        log_gains = np.array([log_sum(generation.record.log_gains) for generation in generations])
        if log_sum(log_gains) == -math.inf:
            return None
        last = _pick(log_gains, generator)
        run, parts = _pick(generations[last].record.log_gains, generator), list[tuple[Vector, Integers]]()
        for generation in generations[last::-1]:
            own = slice(generation.record.steps[run] + (not parts))
            parts.append((generation.record.times[run, own], generation.record.states[run, own]))
            run = generation.parents[run]
        times, states = map(np.concatenate, zip(*parts[::-1], strict=True))
        queues, scale = states[:, : tilted.rules.queues], tilted.chain.scale
        first = np.argmax(queues.any(axis=1)) if math.isinf(tilted.rules.time) else 0
        shown = np.unique(np.linspace(first, len(times) - 1, limits.TRACE_POINTS).round().astype(int))
        return SamplePath((times[shown] - times[first]) / scale, queues[shown] / scale)


def sampler(problem: Problem, scale: float, paths: Sequence[Trajectory]) -> Sampler:
    """The sampler at `scale`, first steered by `paths` and then tuned by pilot runs."""
    system, event = system_of(problem), scaled_event(problem, scale)
    assert isinstance(system, MarkovSystem)
    if (log_value := _settled(event)) is not None:
        return Certain(log_value)
    chain = LatticeChain(system, scale, move_table(system, scale))
    trials = TrialRuns(chain, event)
    beginning = trials.beginning()
    elsewhere = trials.other_resting_place(beginning)
    start = beginning.state[: event.queues].astype(float)

    aimed = aimed_at_rewards(chain, event, start)
    solved = [ScaledPath.of(path, event) for path in paths if path.segments and aimed is event]
    straight = straight_paths(chain, aimed, start)
    if not straight:
        return Certain(-math.inf)
    beginning = replace(beginning, rules=RunRules.of(aimed)._replace(home=beginning.rules.home))
    subsolution, length, used = first_subsolution(chain, aimed, beginning.rules, solved, straight)
    rules = beginning.rules.for_pilots()
    pilot = Pilot(
        TiltedChain(chain, rules, subsolution),
        Fit.of(chain.table, rules, subsolution),
        beginning,
        used,
        length,
    )
    pilot = pilot.tuned(limits.FIRST_PILOT, limits.FIRST_PILOTS)
    doubts = [_CUT_SHORT] if pilot.is_cut_short else []
    if elsewhere is not None:
        doubts.append(_two_resting_places(start, elsewhere))
    return MarkovSampler(pilot, trials.events, tuple(doubts) or beginning.notes, is_complete=not doubts)


def _settled(event: ScaledEvent) -> float | None:
    """The logarithm of the probability, if the start decides it."""
    if event.waits or not (event.stops_at_target or math.isfinite(event.time)):
        return None
    if event.stops_at_target and event.holds(event.start):
        return 0.0
    return -math.inf if event.avoided(event.start) else None


def _two_resting_places(here: Vector, elsewhere: Integers) -> str:
    first, second = (", ".join(f"{count:.0f}" for count in queues) for queues in (here, elsewhere))
    return (
        f"Do not trust this estimate: the system rests near the counts ({first}) and also near ({second}), "
        "and moves between them too seldom for a simulation to weigh them; use the method exact."
    )


def _pick(logs: Vector, generator: np.random.Generator) -> int:
    return int(generator.choice(len(logs), p=np.exp(logs - log_sum(logs))))
