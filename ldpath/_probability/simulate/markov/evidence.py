"""Turn a pilot's generations into weighted windows, and add some from where it did not go.

A negative residual only wastes runs, so it counts as far as the window's descendants gained. A positive one
makes large weights wherever it is, and may hide a whole path from the pilots. So it counts in every window,
and also in *probes*: windows of the real system that branch off from the pilot, and windows that start along
each path to the target.
"""

import math
from collections.abc import Sequence
from functools import partial

import numpy as np

from ...._geometry.polyhedra import Vector
from ...tables import Integers
from . import limits
from .generations import Generation, TiltedChain, log_sum
from .kernel import RUNNING, WeightedRuns
from .paths import ScaledPath
from .rules import RunRules, distance_to_target, log_reward
from .windows import Visits, Windows


def evidence(
    chain: TiltedChain,
    generations: Sequence[Generation],
    paths: Sequence[ScaledPath],
    size: int,
    generator: np.random.Generator,
) -> tuple[Windows, int]:
    """The windows of a population of this size and of its probes, and the jumps that the probes took."""
    windows_of = partial(
        Windows.of,
        final_value=partial(_final_value, chain.rules, paths[0]),
        is_timed=math.isfinite(chain.rules.time),
    )
    has_gained = chain.log_mean > -math.inf
    least = np.array([limits.IDLE_WEIGHT if has_gained else 1.0, 1.0]) / size
    shares = _gain_shares(generations)
    parts = [
        windows_of(s.record, np.maximum(share[:, None], least))
        for s, share in zip(generations, shares, strict=True)
    ]

    going = WeightedRuns(
        *map(
            np.concatenate,
            zip(*(s.runs.take(s.record.outcomes == RUNNING) for s in generations), strict=True),
        )
    )
    count, events = limits.PROBES * size if len(going.times) else 0, 0
    if count:
        branches = going.take(generator.integers(len(going.times), size=count))
        weights = np.tile([0.0, limits.PROBE_WEIGHT * limits.WINDOWS_PER_RUN / count], (count, 1))
        along = _along(paths, branches.states, chain.rules.time, generator)
        for steered, starts in ((chain.plain(), branches), (chain, along)):
            # The system may never be in some of these states, so a faulty rate only ends the probe.
            record = steered.advance(starts, chain.steps, generator, keeps_states=True)
            parts.append(windows_of(record, weights))
            events += int(record.steps.sum())
    if has_gained:
        parts.append(_early_values(generations))
    return Windows.joined(parts), events


def _early_values(generations: Sequence[Generation]) -> Windows:
    """Rows that keep V, after the first generation, from promising far more than was then gained.

    Otherwise runs could go, with no residual, where there is nothing to gain.
    """
    first = generations[0]
    going = first.record.outcomes == RUNNING
    log_gained = log_sum(np.concatenate([generation.record.log_gains for generation in generations]))
    known = first.record.values[going] + log_gained - log_sum(first.log_promises[1]) + limits.START_SLACK
    count = len(known)
    visits = Visits(
        np.arange(count), first.runs.states[going], first.runs.times[going], np.zeros(count), known
    )
    return Windows(visits, np.tile([limits.START_WEIGHT / max(count, 1), 0.0], (count, 1)))


def _gain_shares(generations: Sequence[Generation]) -> list[Vector]:
    """For each generation and run, the part of all gains that was made by the run or its descendants."""
    log_gained = max(log_sum(np.concatenate([s.record.log_gains for s in generations])), -np.finfo(float).max)
    shares = [np.exp(generation.record.log_gains - log_gained) for generation in generations]
    for k in range(len(generations) - 1, 0, -1):
        np.add.at(shares[k - 1], generations[k].parents, shares[k])
    return shares


def _final_value(rules: RunRules, best: ScaledPath, states: Integers) -> Vector:
    """What V should be where runs end. A miss counts as a steep fall, from which V can learn."""
    distances = np.array([distance_to_target(rules.sets, state) for state in states], float)
    rewards = np.array([log_reward(rules, state) for state in states], float)
    tilted = np.minimum((states[:, : rules.queues] - best.corners[-1]) @ best.tilts[-1], 0.0)
    return np.where(distances > 0, tilted - limits.FINAL_PULL * distances, rewards)


def _along(
    paths: Sequence[ScaledPath], states: Integers, time: float, generator: np.random.Generator
) -> WeightedRuns:
    """Runs with the modes of `states`, on the likelier paths, between them, and at their ends."""
    count, costs = len(states), np.array([path.costs.sum() for path in paths])
    chances = np.exp(-np.abs(costs - costs[0]) / limits.PATH_TEMPERATURE)
    pairs = generator.choice(len(paths), (2, count), p=chances / chances.sum())
    shares = np.minimum(generator.uniform(0, 1.2, count), 1.0)
    first, second = np.array([path.at(shares) for path in paths])[pairs, np.arange(count)]
    between = np.clip(generator.uniform(-1, 2, (count, 1)), 0, 1)
    queues = np.round(first + between * (second - first))
    runs = WeightedRuns.at(np.column_stack([queues, states[:, queues.shape[1] :]]))
    if math.isfinite(time):
        duration = min(paths[0].durations.sum(), time)
        delays = generator.uniform(0, time - duration, count) + generator.normal(
            0, limits.PROBE_JITTER * time, count
        )
        runs.times[:] = np.clip(shares * duration + delays, 0.0, time)
    return runs
