"""The tail of a fluid backlog, the share that is lost, and the chance of a long wait.

By Loynes's construction the backlog is the highest level that the net input reaches when it is summed
backwards in time. Seen only when it sets a new record, the phase of that walk is a Markov chain in the level,
with a generator U that loses mass. So P(backlog > x) = α exp(Ux) 1, where α is the law of the first record's
phase (Asmussen, "Stationary distributions for fluid flow models with or without Brownian noise", 1995). A
buffer of size b is full if the walk reaches b before it falls below 0.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy.special import logsumexp

from ..._geometry.polyhedra import Vector
from ..._models.queue.system import SourceSystem
from ..._system.event import RareEvent, Timing
from ..buffers import ScaledBuffers
from ..exact.limits import Budget, OutOfReach
from .limits import LOG_SMALLEST, MAX_PHASES, NO_DRIFT
from .modulation import Modulation, count_phases, modulation
from .slab import Slab, until_leaving


class _Walk(NamedTuple):
    """The net input in reversed time, without the phases in which it stands still. Rising ones are first."""

    jumps: Vector
    """The rates per unit of level travelled."""
    rising: int
    first_moves: Vector
    """For every phase, the law of the first one in which the walk moves."""
    log_law: Vector
    drifts: Vector
    """This and the law are for every phase."""


def fluid_probability(
    system: SourceSystem, event: RareEvent, scale: float, budget: Budget
) -> tuple[float, int]:
    """The logarithm of the probability of a stationary event that can happen, and the number of phases.

    Raises `OutOfReach` for other events, and for too many phases.
    """
    buffers = ScaledBuffers.of(system, event, scale)
    if event.timing != Timing.STATIONARY or buffers.level is None:
        raise OutOfReach("a fluid queue is solved only for a level, a loss or a wait in its steady state")
    if not buffers.level and buffers.limit is None:
        return 0.0, 1
    phases = math.prod(map(count_phases, system.groups))
    _require_few(phases)
    arrivals, service = map(modulation, system.groups)
    walk = _walk(arrivals, service)
    if buffers.limit is not None:
        return _log_lost(walk, buffers.limit, budget) - math.log(system.flows()[0].mean), phases
    if buffers.wait is not None:
        return _log_outlasts(walk, service, buffers.wait, budget), phases
    # The backlog exceeds x if it outlasts a flow of 1 for a time of x.
    steady = Modulation(np.ones(1), np.zeros((1, 1)), np.zeros(1))
    return _log_outlasts(walk, steady, buffers.level, budget), phases


def _walk(arrivals: Modulation, service: Modulation) -> _Walk:
    net = arrivals.reversed().beside(service.reversed(), -1)
    rounding = NO_DRIFT * max(arrivals.flows.max(), service.flows.max())
    drifts = np.where(np.abs(net.flows) > rounding, net.flows, 0.0)
    moving, still = np.concatenate([np.flatnonzero(drifts > 0), np.flatnonzero(drifts < 0)]), drifts == 0
    first_moves, setting_off = np.eye(len(drifts))[:, moving], net.jumps[np.ix_(still, moving)]
    first_moves[still] = until_leaving(net.jumps[np.ix_(still, still)], setting_off.sum(axis=1), setting_off)
    jumps = net.jumps[moving] @ first_moves / np.abs(drifts[moving, None])
    np.fill_diagonal(jumps, 0.0)
    return _Walk(jumps, int((drifts > 0).sum()), first_moves, net.log_law, drifts)


def _log_lost(walk: _Walk, limit: float, budget: Budget) -> float:
    """The logarithm of the rate at which a full buffer spills."""
    slab, rising = Slab.of(walk.jumps, walk.rising, limit, budget), walk.drifts > 0
    log_flows = walk.log_law[rising] + np.log(walk.drifts[rising] / walk.drifts.max())
    return _log_mean(log_flows, slab.through_up.sum(axis=1)) + slab.log_scale + math.log(walk.drifts.max())


def _log_outlasts(walk: _Walk, service: Modulation, time: float, budget: Budget) -> float:
    """The logarithm of the chance that the backlog exceeds what `service` brings in `time`.

    As the service runs, it takes the chain of records to higher levels. The two together are one Markov chain
    in time, which must survive. If `service` has several phases, they are those of the walk's own service.
    """
    up, down, modes = slice(walk.rising), slice(walk.rising, None), len(service.flows)
    _require_few(modes * walk.rising)
    below = Slab.of(walk.jumps, walk.rising, math.inf, budget)
    records = walk.jumps[up, up] + walk.jumps[up, down] @ below.back_up
    np.fill_diagonal(records, 0.0)
    endings = walk.jumps[up, down] @ below.through_down.sum(axis=1)
    # The end of the records is one more phase. It falls, and never jumps.
    joint = np.zeros((modes * walk.rising + 1,) * 2)
    joint[:-1, :-1] = np.kron(service.jumps, np.eye(walk.rising)) + np.kron(np.diag(service.flows), records)
    joint[:-1, -1] = np.kron(service.flows, endings)
    later = Slab.of(joint, len(joint) - 1, time, budget)
    survivals = later.through_up.sum(axis=1).reshape(modes, walk.rising)
    first_records = walk.first_moves[:, up] + walk.first_moves[:, down] @ below.back_up
    chances = (first_records * survivals[np.arange(len(first_records)) % modes]).sum(axis=1)
    return _log_mean(walk.log_law, chances) + later.log_scale


def _log_mean(log_weights: Vector, chances: Vector) -> float:
    found = (
        float(logsumexp(log_weights[chances > 0] + np.log(chances[chances > 0])))
        if chances.any()
        else -math.inf
    )
    if found < LOG_SMALLEST:
        raise OutOfReach("the sources so seldom outrun the service that the chance underflows")
    return found


def _require_few(phases: int) -> None:
    if phases > MAX_PHASES:
        raise OutOfReach(f"the fluid sources have more than {MAX_PHASES:,} joint phases")
