"""The regions of a single queue with arrivals A and offered service B.

    H(θ) = Λ_A(θ) + Λ_B(−θ)

while the backlog is positive. At 0 the service may go unused, so its term is replaced by 0 if that is larger.

A long wait has two phases. The backlog builds up, and is then served while later arrivals queue behind it.
A hidden stopwatch runs in the second. It counts the work that the mean service would do, so that both
coordinates have the same unit.
"""

import networkx as nx
import numpy as np

from ..._geometry.goal import Goal
from ..._geometry.law import STEADY
from ..._geometry.phases import Phases
from ..._geometry.polyhedra import Polyhedron, at_least, equal_to
from ..._geometry.regions import Flow, Region, Stream, always, flow
from ..._sources import process_of
from .system import SourceSystem, Wait

BACKLOG, STOPWATCH = range(2)
WAITING = "waiting"

_BUSY, _EMPTY = Polyhedron(1, [at_least({BACKLOG: 1.0})]), Polyhedron.point([0.0])


def queue_regions(system: SourceSystem) -> list[Region]:
    """The busy queue and the empty one."""
    arrivals, used, unused = _arrivals(system, 1), _service(system, -1), _service(system, 0)
    return [
        Region("busy", _BUSY, (always(*arrivals, *used),), np.ones(1)),
        Region("empty", _EMPTY, (always(*arrivals), (used, unused)), np.zeros(1)),
    ]


def waiting_phases(system: SourceSystem) -> Phases:
    """The build-up of a backlog, and then its service."""
    shape, service = Polyhedron(2, [at_least({BACKLOG: 1.0})]), _service(system, -1)
    stopwatch = flow(Stream("", system.flows()[1].mean, STEADY), {STOPWATCH: 1})
    busy = Region("busy", shape, (always(*_arrivals(system, 1), *service),))
    waiting = Region(WAITING, shape, (always(*_arrivals(system, 0), *service, stopwatch),))
    return Phases(nx.DiGraph([(busy, waiting)]), [busy], [waiting])


def waiting_goal(system: SourceSystem, event: Wait) -> Goal:
    """The stopwatch has run for the whole wait, and the backlog has lasted."""
    return Goal(
        np.zeros(2), (Polyhedron(2, [equal_to({STOPWATCH: 1.0}, system.flows()[1].mean * event.wait)]),)
    )


def _arrivals(system: SourceSystem, jump: int) -> tuple[Flow, ...]:
    (sources,) = system.arrivals
    return tuple(
        flow(stream, {BACKLOG: jump})
        for i, source in enumerate(sources, 1)
        for stream in process_of(source).streams(
            f"arrivals {i}" if len(sources) > 1 else "arrivals", f"model.arrivals.{i}"
        )
    )


def _service(system: SourceSystem, jump: int) -> tuple[Flow, ...]:
    (source,) = system.service
    return tuple(
        flow(stream, {BACKLOG: jump}) for stream in process_of(source).streams("service", "model.service")
    )
