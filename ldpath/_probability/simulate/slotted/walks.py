"""The net input of a single queue, summed backwards in time from a moment of its steady state.

By Loynes's construction, the backlog at that moment is the highest level that this walk ever reaches.
"""

import math
from dataclasses import replace
from fractions import Fraction

import numpy as np

from ...._geometry.polyhedra import Vector
from ...._models.queue.formulas import decay_rate
from ...._models.queue.system import SourceSystem
from ...._sources import Markov
from ...._system.states import StateSet, compare
from ...tables import set_table
from .kernel import SlotRules
from .limits import LONGEST_CYCLE, NEVER
from .mixture import USUAL, TiltedPath, mixture_for
from .runner import Runner
from .tilting import Tilting


class BackwardWalk:
    """The walk of a system's total. It is tilted, to climb about `height`, if that is given.

    In continuous time it may be given the `tick` of another runner. `duration` is about that of a run.
    """

    def __init__(
        self,
        system: SourceSystem,
        unit: Fraction | None,
        height: float | None = None,
        tick: float | None = None,
    ) -> None:
        total = system.total()
        tilting, paths, self.duration = Tilting(total, unit, backward=True), [], 0.0
        arrivals, service = total.flows()
        if height is not None and total.has_slack() and total.can_grow():
            # Siegmund, "Importance sampling in the Monte Carlo study of sequential tests" (1976).
            decay, work = decay_rate(arrivals, service), height * float(unit or 1)
            self.duration = work / (arrivals.at(decay * (1 - 1e-9))[1] - service.at(-decay)[1])
            paths = [TiltedPath([np.array([decay])], [self.duration], decay * work)]
        mixture = mixture_for(tilting, paths)
        share_untilted = float(mixture.starts[USUAL])
        if tick and total.is_fluid:
            mixture = replace(mixture, spells=mixture.spells._replace(block=tick))
        self.runner = Runner(tilting, mixture)
        self.depth = depth_of_no_return(total, unit) + self.runner.dust if total.is_stable() else math.inf
        if total.has_slack():
            self.duration += share_untilted * self.depth * float(unit or 1) / (service.mean - arrivals.mean)
        self._until = math.inf if total.has_slack() or total.can_grow() else float(LONGEST_CYCLE)

    def up_to(self, level: float) -> SlotRules:
        """The rules of a walk that ends at `level` or above."""
        target = set_table([StateSet(((compare({0: 1}, ">="),),))], 1, whole=False)
        return SlotRules(target._replace(bounds=np.array([-float(level)])), until=self._until, reflects=False)

    def were_empty(self, phases: Vector, generator: np.random.Generator) -> tuple[Vector, int]:
        """Draw, for each row of phases, 1 if the system was then empty or else 0; and count the events."""
        runs = self.runner.begin(generator, len(phases), phases)
        runs.floors[:] = -self.depth
        events = self.runner.finish(runs, self.up_to(self.runner.dust)._replace(emits_first=True), generator)
        return 1 - runs.hits, events

    def idle_ticks(self, phases: Vector, generator: np.random.Generator) -> tuple[Vector, int]:
        """Draw, for each row of phases, how many ticks back the arrivals last exceeded the service."""
        runs = self.runner.begin(generator, len(phases), phases)
        rules = self.up_to(self.runner.dust)._replace(emits_first=True, reflects=True)
        events = self.runner.finish(runs, rules, generator)
        return np.ceil(runs.clocks / self.runner.tick - 1e-9), events


def depth_of_no_return(system: SourceSystem, unit: Fraction | None) -> float:
    """How far the walk of a stable single queue must fall never to come back, in units of the state."""
    if not system.can_grow():
        # No cycle of phases gains anything, so the walk regains at most what a path without one does.
        chains = [source for source in system.sources if isinstance(source, Markov)]
        return sum(s.copies * len(s.values) * float(np.ptp(s.values)) for s in chains) / float(unit or 1)
    # Lundberg's bound: a depth is regained with a chance of at most exp(−decay × depth) × max r / min r.
    decay = decay_rate(*system.flows())
    tilted = Tilting(system, unit, backward=True).sources(np.array([decay]))
    spans = (
        s.copies * np.ptp(t.slopes) for s, t in zip(system.sources, tilted, strict=True) if len(t.slopes)
    )
    return float(NEVER + sum(spans)) / (decay * float(unit or 1))
