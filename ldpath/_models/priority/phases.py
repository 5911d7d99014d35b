"""The phases in which work gathers ahead of one job under time-dependent priority.

The job arrives at time 0. A job of class j goes ahead of it if it arrives before the cut-off r_j − r_own, so
the classes stop counting one after another. The job stays until time w if the work ahead of it, which starts
from nothing at some time before 0, lasts that long. Each phase in which that work may start gives a
topology.

The state is the work ahead and, hidden, a stopwatch for each phase but the first, which has no beginning.
Single jobs need no phase of their own, neither the job itself nor the one that it may not interrupt: one long
job costs the limit of the tilt for each unit of work, and a stream of them always costs less.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby, pairwise

import networkx as nx

from ..._geometry.phases import Phases
from ..._geometry.polyhedra import Polyhedron, at_least, at_most, equal_to
from ..._geometry.regions import STEADY, Region, Stream, always, flow

WORK = 0
"""The coordinate of the work ahead. Phase p > 0 has its stopwatch in coordinate p."""

_SERVER = Stream("service", 1.0, STEADY)


@dataclass(frozen=True)
class Phase:
    """From `begin` to `end`, new jobs of the classes `ahead`, counted from 0, go ahead of the job."""

    begin: float
    end: float
    ahead: tuple[int, ...]

    @property
    def length(self) -> float:
        return self.end - self.begin


def phases_of(head_starts: Sequence[float], own: int, wait: float) -> list[Phase]:
    """The phases up to time `wait` for a job of class `own`."""
    cut_offs = [head_start - head_starts[own] for head_start in head_starts]
    # A cut-off that misses the wait only by rounding would leave a last phase of no length.
    times = [-math.inf, *sorted({time for time in cut_offs if time < wait * (1 - 1e-12)}), wait]
    return [
        Phase(begin, end, tuple(j for j, time in enumerate(cut_offs) if time > begin))
        for begin, end in pairwise(times)
    ]


def target_of(phases: Sequence[Phase]) -> Polyhedron:
    """The job has stayed for the whole wait."""
    stay = {p: 1.0 for p, phase in enumerate(phases) if phase.begin >= 0}
    return Polyhedron(len(phases), [equal_to(stay, phases[-1].end)])


def graph_of(phases: Sequence[Phase], classes: Sequence[Stream]) -> Phases:
    """One topology for each phase before the job's arrival, given the stream of work of each class."""
    topologies = [
        [_region(phases, classes, first, p) for p in range(first, len(phases))]
        for first, phase in enumerate(phases)
        if phase.end <= 0
    ]
    graph = nx.DiGraph(edge for regions in topologies for edge in pairwise(regions))
    return Phases(graph, [regions[0] for regions in topologies], [regions[-1] for regions in topologies])


def _region(phases: Sequence[Phase], classes: Sequence[Stream], first: int, p: int) -> Region:
    """Phase `p` of the topology that starts in phase `first`. It checks the stopwatch of the phase before."""
    constraints = [at_least({WORK: 1.0})]
    if first and p == first:
        constraints.append(at_most({p: 1.0}, phases[p].length))
    if p > first + 1:
        constraints.append(equal_to({p - 1: 1.0}, phases[p - 1].length))
    flows = [flow(work, {WORK: 1} if j in phases[p].ahead else {}) for j, work in enumerate(classes)]
    flows.append(flow(_SERVER, {WORK: -1, p: 1} if p else {WORK: -1}))
    return Region(_name(phases, first, p), Polyhedron(len(phases), constraints), (always(*flows),))


def _name(phases: Sequence[Phase], first: int, p: int) -> str:
    phase = phases[p]
    if phase.end <= 0:
        name = f"build-up by {name_classes(phase.ahead)}"
    else:
        name = f"overtaken by {name_classes(phase.ahead)}" if phase.ahead else "waiting"
    absent = [j for j in phases[0].ahead if j not in phases[first].ahead]
    return f"{name} (no {name_classes(absent)})" if absent else name


def name_classes(classes: Sequence[int]) -> str:
    """Classes, counted from 0 and in order, as `class 1`, `classes 1 and 2` or `classes 1 to 3 and 5`."""
    parts: list[str] = []
    for _, group in groupby(enumerate(classes), key=lambda pair: pair[1] - pair[0]):
        run = [str(j + 1) for _, j in group]
        parts += run if len(run) < 3 else [f"{run[0]} to {run[-1]}"]
    listed = " and ".join(filter(None, [", ".join(parts[:-1]), parts[-1]]))
    return f"class {listed}" if len(classes) == 1 else f"classes {listed}"
