"""A state is the backlogs and the phase of the coming slot.

A slot is taken in two moves, first the amounts and then the phase's step, so that the numbers of choices add
instead of multiplying. After the domain's caps comes one more, on the counts of Poisson sources.
"""

import math
from collections.abc import Sequence
from fractions import Fraction

import numpy as np
from scipy.special import logsumexp

from ...._base import clock
from ...._geometry.polyhedra import Vector
from ...._models.queue.system import SourceSystem, after_slot, service_in_polling
from ...._system.event import RareEvent, Timing
from ...buffers import ScaledBuffers
from ...tables import Integers
from ..chain import FIRST_LEAK, TIME, TIME_IN_TARGET, Chain, Moves
from ..faces import along_faces, first_caps
from ..limits import OutOfReach
from ..space import Space
from .amounts import in_units, summed
from .domain import Domain
from .phases import joint_phases
from .waiting import log_outlasting

_FIRST_SPREADS = 10
"""Poisson counts are first cut this many standard deviations up, which leaves out less than 1e-12."""
_CHUNK = 500_000
"""Moves are worked out about this many at a time."""


def slot_space(system: SourceSystem, event: RareEvent, scale: float) -> "SlotSpace":
    """The space of the system's chain at `scale`. Raises `OutOfReach` if it has none."""
    buffers = ScaledBuffers.of(system, event, scale)
    if buffers.unit is None:
        raise OutOfReach("only constant, poisson, discrete and markov sources keep the amounts on a lattice")
    return SlotSpace(buffers, buffers.unit)


class SlotSpace(Space):
    """A busy period from empty has one more point, for the empty system before the period has begun."""

    slotted = True

    def __init__(self, buffers: ScaledBuffers, unit: Fraction) -> None:
        self.event, self._buffers, self._system, self._unit = buffers.event, buffers, buffers.system, unit
        self.first_caps, self.leaky = first_caps(self.event)
        if buffers.limit is not None:
            self.first_caps, self.leaky = [round(buffers.limit)], [False]
        self.first_caps.append(_FIRST_SPREADS)
        self._phases = joint_phases(self._system.groups, unit)

    def along_faces(self, points: Integers) -> Integers:
        return along_faces(self.event, points)

    def size(self, caps: Sequence[int]) -> tuple[int, int]:
        points, phases = Domain(self.event, caps[:-1]).count(), len(self._phases.log_law)
        steps = int(np.isfinite(self._phases.log_steps).sum())
        return points * phases, points * (phases * len(self._draws(caps[-1])[1]) + steps)

    def chain(self, caps: Sequence[int]) -> Chain:
        domain, outcomes, moves = Domain(self.event, caps[:-1]), FIRST_LEAK + len(caps), Moves()
        points, phases, waits = domain.points(), self._phases, self.event.waits
        if waits:
            points = np.vstack([points, points[:1]])
        count = len(phases.log_law)
        halfway = outcomes + np.arange(len(points) * count).reshape(-1, count)
        nodes = halfway + halfway.size if count > 1 else halfway
        draws, log_chances, log_tail = self._draws(caps[-1])
        codes, chunk = moves.codes(log_chances), max(_CHUNK // len(points), 1)
        log_lost = np.full(nodes.shape, -np.inf)
        for phase, amounts in enumerate(phases.amounts):
            for some in (slice(first, first + chunk) for first in range(0, len(draws), chunk)):
                clock.check("building the chain")
                after = self._after(points, draws[some] + amounts)
                if self._buffers.limit is not None:
                    lost = np.maximum(after - round(self._buffers.limit), 0)
                    after -= lost
                    log_lost[:, phase] = np.logaddexp(
                        log_lost[:, phase], _log_mean(lost[..., 0], log_chances[some])
                    )
                ends = domain.arrivals(after.reshape(-1, points.shape[1]), halfway[:, phase])
                ends = ends.reshape(len(points), -1)
                if waits:
                    ends[-1, ~after[-1].any(axis=1)] = halfway[-1, phase]
                moves.add(nodes[:, phase, None], ends, codes[some])
        if log_tail > -math.inf:
            moves.add(nodes, outcomes - 1, moves.codes(log_tail))
        if count > 1:
            old, new = np.nonzero(np.isfinite(phases.log_steps))
            moves.add(halfway[:, old], nodes[:, new], moves.codes(phases.log_steps[old, new]))
        start = -1 if waits else domain.position(self.event.start[None].astype(np.int64))[0]
        moves.add(nodes[-1, -1] + 1, nodes[start], moves.codes(phases.log_law))
        if not self.event.stops_at_target:
            log_rewards = self._log_rewards(points, log_lost, caps)
            earning = log_rewards > -np.inf
            moves.add(nodes[earning], TIME_IN_TARGET, moves.codes(log_rewards[earning]))
        if self.event.timing == Timing.STATIONARY:
            moves.add(nodes, TIME)
        places = np.repeat(points, count, axis=0)
        if count == 1:
            return moves.chain(outcomes, places)
        return moves.chain(outcomes, np.vstack([places, places]), halfway.size)

    def _log_rewards(self, points: Integers, log_lost: Vector, caps: Sequence[int]) -> Vector:
        """What the event measures, for each point and phase. `log_lost` is for the mean loss of the slot."""
        if self._buffers.limit is not None:
            return log_lost - math.log(self._system.flows()[0].mean / self._unit)
        if (wait := self._buffers.wait) is not None:
            # The phase of the service is the part of the joint phase that varies fastest.
            logs = log_outlasting(self._system.service, self._unit, wait, caps[0], caps[-1])
            return np.tile(logs, log_lost.shape[1] // logs.shape[1])
        return np.broadcast_to(self.event.log_reward(points)[:, None], log_lost.shape)

    def _draws(self, spreads: int) -> tuple[Integers, Vector, float]:
        """What the independent sources of each group may bring together, the logarithms of the chances, and
        that of the chance left out. For the single queue only the difference matters."""
        laws, tails = zip(*(summed(group, self._unit, spreads) for group in self._system.groups), strict=True)
        log_tail = float(np.logaddexp.reduce(tails))
        if self._system.capacity is None:
            net = laws[0].plus(laws[1], -1)
            return np.column_stack([net.values, 0 * net.values]), net.logs, log_tail
        pairs, logs = laws[0].beside(laws[1])
        return np.column_stack([*pairs, 0 * pairs[0]]), logs, log_tail

    def _after(self, points: Integers, amounts: Integers) -> Integers:
        """The backlogs after a slot, for each point and each row of amounts."""
        work, service = points[:, None] + amounts[:, :-1], amounts[:, -1:]
        if self._system.capacity is not None:
            capacity = in_units(self._system.capacity, self._unit)
            service = service_in_polling(np.hstack([service, capacity - service]), capacity, work[..., ::-1])
        return np.asarray(after_slot(work, service))


def _log_mean(amounts: Integers, log_chances: Vector) -> Vector:
    with np.errstate(divide="ignore"):
        return np.asarray(logsumexp(np.log(amounts) + log_chances, axis=1))
