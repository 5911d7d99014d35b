"""The sampler of every model that states its transitions."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from ..._geometry.polyhedra import Vector
from ..._problem.problem import Problem, system_of
from ..._solving.result import Segment, Trajectory
from ..._system.system import MarkovSystem
from ..jumps import JumpTable, jump_table
from ..scaled import ScaledEvent, Timing, scaled_event
from .chain_kernel import advance
from .population import Population, population
from .steady import Cycles, WarmUp, steady_state
from .system import Beginning, Rules, Steering, Swarm, System

_GREATEST_TILT = 40.0
"""Of one jump. Where a stream must stop altogether, the solver's tilt is at infinity."""


def sampler(problem: Problem, scale: float, paths: Sequence[Trajectory]) -> Population:
    """The sampler at `scale`."""
    system = system_of(problem)
    assert isinstance(system, MarkovSystem)
    return population(Chain(jump_table(system, scale), scaled_event(problem, scale)), scale, paths)


class Chain(System):
    """A Markov chain on the lattice, in continuous time."""

    def __init__(self, table: JumpTable, event: ScaledEvent) -> None:
        self.event, self._table, self._rules = event, table, Rules.of(event)
        self.prepare(np.zeros((1, len(event.start))), np.zeros(1))
        self._steady: Cycles | WarmUp | None = None
        if event.timing == Timing.STATIONARY:
            self._steady = steady_state(self.run, table)
            self._rules, self.notes = self._rules._replace(floor=self._steady.floor), self._steady.notes

    def pace(self, segment: Segment | None) -> tuple[float, float]:
        pace = float(self._table.rates.sum())
        if segment and segment.usual_rates:
            tilted = sum(segment.rates[name] for name in segment.usual_rates)
            pace = max(tilted, sum(segment.usual_rates.values()))
        return pace, pace * float(np.abs(self._table.jumps).max()) ** 2

    def roughness(self, tilt: Vector) -> float:
        return float(np.abs(self._table.jumps @ tilt).max()) ** 2

    def prepare(self, tilts: Vector, energies: Vector) -> Vector:
        self._energies = energies
        self._factors = np.exp(np.clip(tilts @ self._table.jumps.T, -_GREATEST_TILT, _GREATEST_TILT))
        return tilts

    def begin(self, generator: np.random.Generator, count: int) -> Beginning:
        if self._steady:
            return self._steady.begin(self.run, generator, count)
        return Beginning(Swarm.at(np.tile(self.event.start, (count, 1)), -math.log(count)))

    def advance(
        self, swarm: Swarm, steering: Steering, steps: int, until: float, generator: np.random.Generator
    ) -> tuple[Vector, int]:
        return self._advance(self._rules, swarm, steering, steps, until, generator)

    def run(self, swarm: Swarm, steps: int, until: float, generator: np.random.Generator) -> int:
        """Run the real system with no target: to the time `until`, or for `steps` steps unless it empties."""
        rules = self._rules._replace(stops=False, counts=False, floor=0.0 if math.isinf(until) else -1.0)
        return self._advance(rules, swarm, Steering.plain(len(swarm.clocks)), steps, until, generator)[1]

    def _advance(self, rules: Rules, swarm: Swarm, *how: Any) -> tuple[Vector, int]:
        gains, width = np.empty(len(swarm.clocks)), max(*self._table.jumps.shape, len(self._factors))
        scratch = np.empty((2, width), np.int64), np.empty((2, width))
        return gains, advance(self._table, self._factors, self._energies, rules, swarm, *how, gains, *scratch)
