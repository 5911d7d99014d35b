"""Start runs under a mixture, and take them to their ends."""

import math

import numpy as np
from scipy.special import logsumexp

from ...._base import clock
from ...._geometry.polyhedra import Vector
from ...._system.rounding import meant
from .drawing import BACKLOGS
from .kernel import Dynamics, Runs, Scratch, SlotRules, advance
from .limits import BATCH_SIZES, DUST, SNAPSHOTS, STEPS_PER_BATCH, STEPS_PER_CALL
from .mixture import Mixture
from .tilting import Tilting

History = list[Vector]
"""Snapshots, each with a row for each run: its clock and its backlogs."""


class Runner:
    """A system's sources under a mixture."""

    def __init__(self, tilting: Tilting, mixture: Mixture) -> None:
        system, unit, rows = (
            tilting.system,
            tilting.unit or 1,
            [tilting.sources(tilt) for tilt in mixture.tilts],
        )
        self._mixture, self._table, self._steps_per_time = (
            mixture,
            tilting.table(rows),
            tilting.steps_per_time(),
        )
        sources = zip(tilting.channels(), rows[0], strict=True)
        self._laws = [
            (source.copies, usual.usual_law) for (_, source), usual in sources if len(usual.usual_law)
        ]
        self._outlooks = np.array([np.concatenate([source.outlooks for source in row]) for row in rows])
        step = sum(source.mean for source in system.sources) / self._steps_per_time
        self.dust = min(DUST * float(step / unit), 0.25) if tilting.unit else DUST * step
        capacity = float(meant(system.capacity or 0) / unit)
        self._dynamics = Dynamics(capacity, system.has_fluid, system.is_fluid, self.dust)
        self.tick = mixture.spells.block if system.is_fluid else 1.0
        self.phases = self._outlooks.shape[1]

    def batch_size(self, duration: float) -> int:
        """How many runs of about this duration make a batch."""
        return int(np.clip(STEPS_PER_BATCH / (1 + duration * self._steps_per_time), *BATCH_SIZES))

    def begin(self, generator: np.random.Generator, count: int, last_phases: Vector | None = None) -> Runs:
        """Empty runs with no floor, whose phases have the stationary laws times their worth.

        The `last_phases`, a row for each run, are taken as given.
        """
        given = np.empty((count, 0)) if last_phases is None else last_phases
        spells = generator.choice(len(self._mixture.starts), count, p=self._mixture.starts)
        outlooks = self._outlooks[self._mixture.spells.tilts, : self._outlooks.shape[1] - given.shape[1]]
        phases, first = np.empty((count, outlooks.shape[1])), 0
        for copies, law in self._laws:
            if first < phases.shape[1]:
                own, first = slice(first, first + len(law)), first + len(law)
                chances = law * np.exp(outlooks[spells, own])
                phases[:, own] = generator.multinomial(copies, chances / chances.sum(axis=1, keepdims=True))
        with np.errstate(divide="ignore"):
            # Not a matrix product, whose rounding depends on the number of threads.
            log_beliefs = np.log(self._mixture.starts) + np.einsum("rj,sj->rs", phases, outlooks)
        log_mixture = logsumexp(log_beliefs, axis=1)
        return Runs(
            states=np.hstack([np.zeros((count, BACKLOGS)), phases, given]),
            clocks=np.zeros(count),
            spells=spells.astype(np.int64),
            beliefs=np.exp(log_beliefs - log_mixture[:, None]),
            log_weights=-log_mixture,
            floors=np.full(count, -math.inf),
            hits=np.zeros(count),
            running=np.ones(count, bool),
        )

    def finish(
        self, runs: Runs, rules: SlotRules, generator: np.random.Generator, history: History | None = None
    ) -> int:
        """Move the runs on until all have ended, and return the number of slots or jumps."""
        spells, scratch, events = self._mixture.spells, Scratch.for_table(self._table), 0
        runs.running[runs.clocks >= rules.until] = False
        while count := np.count_nonzero(runs.running):
            clock.check("simulating")
            blocks = math.ceil(STEPS_PER_CALL / (count * (1 + spells.block * self._steps_per_time)))
            if history is not None:
                history.append(_snapshot(runs))
                blocks = min(blocks, 2 ** (len(history) // SNAPSHOTS))
            events += advance(self._table, self._dynamics, spells, rules, runs, blocks, scratch, generator)
        if history is not None:
            history.append(_snapshot(runs))
        return events


def log_gains(runs: Runs) -> Vector:
    """The logarithm of each run's weight times its hits."""
    with np.errstate(divide="ignore"):
        return runs.log_weights + np.log(runs.hits)


def chosen_path(history: History, log_chances: Vector, generator: np.random.Generator) -> Vector | None:
    """The snapshots of one run, drawn in proportion to its chance; None if all have the chance 0."""
    if log_chances.max() == -math.inf:
        return None
    run = generator.choice(len(log_chances), p=np.exp(log_chances - logsumexp(log_chances)))
    rows = np.array([snapshot[run] for snapshot in history])
    return rows[np.unique(rows[:, 0], return_index=True)[1]]


def _snapshot(runs: Runs) -> Vector:
    return np.column_stack([runs.clocks, runs.states[:, :BACKLOGS]])
