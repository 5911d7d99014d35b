"""Runs of the real system, with no weights."""

import math
from dataclasses import dataclass

import numpy as np

from ...._base import clock
from ...._base.compiling import compiled
from ...._geometry.polyhedra import Vector
from ...._system.system import MarkovSystem
from ...compiled import move_rates
from ...tables import Integers, MoveTable, require_sound_at
from .kernel import FAULTY, RUNNING, WeightedRuns, wander
from .limits import JUMPS_PER_CALL
from .rules import RunRules


@dataclass(frozen=True, eq=False)
class LatticeChain:
    """A system at one scale."""

    system: MarkovSystem
    scale: float
    table: MoveTable

    def run(
        self,
        rules: RunRules,
        runs: WeightedRuns,
        generator: np.random.Generator,
        *,
        until: float = math.inf,
        most_steps: float = math.inf,
    ) -> tuple[Integers, int]:
        """`wander`, in calls that are short enough for the time limit. Returns the outcomes and the jumps."""
        outcomes, events = np.full(len(runs.times), RUNNING), 0
        while most_steps > 0 and len(going := np.flatnonzero(outcomes == RUNNING)):
            clock.check("simulating")
            some, theirs = runs.take(going), outcomes[going]
            steps = int(min(most_steps, JUMPS_PER_CALL // len(going) + 1))
            room = self.table.rate_buffer(), np.ones(len(self.table.jumps))
            events += wander(self.table, rules, some, until, steps, theirs, *room, generator)
            runs.states[going], runs.times[going], outcomes[going] = some.states, some.times, theirs
            most_steps -= steps
        return outcomes, events

    def sound_run(
        self, rules: RunRules, runs: WeightedRuns, generator: np.random.Generator, **limits: float
    ) -> tuple[Integers, int]:
        """`run`, from states that the system can be in."""
        outcomes, events = self.run(rules, runs, generator, **limits)
        self.require_sound(runs, outcomes)
        return outcomes, events

    def require_sound(self, runs: WeightedRuns, outcomes: Integers) -> None:
        """Raise `ProblemError` if a run has met a faulty rate."""
        for state in runs.states[outcomes == FAULTY][:1]:
            require_sound_at(self.system, state, self.scale)

    def leaving(self, states: Integers) -> Vector:
        """The total rate in each state."""
        totals = np.empty(len(states))
        _total_rates(self.table, np.ascontiguousarray(states), self.table.rate_buffer(), totals)
        return totals


@compiled(allocates=False)
def _total_rates(table: MoveTable, states: Integers, rates: Vector, totals: Vector) -> None:
    for i in range(len(states)):
        totals[i] = move_rates(table, states[i], rates)
