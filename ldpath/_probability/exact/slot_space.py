"""The chain of polling or the single queue, where the amounts lie on a lattice.

A state is the backlogs and the phase. A slot is taken in two moves, first the amounts and then the phase's
step, so that the numbers of choices add instead of multiplying. After the domain's caps comes one more, on
the counts of Poisson sources.
"""

import math
from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from ..._geometry.polyhedra import Vector
from ..jumps import Integers
from ..scaled import ScaledEvent, Timing
from ..slots import SlotModel
from .amounts import in_units, summed
from .chain import FIRST_LEAK, Chain, Moves
from .domain import Domain
from .phases import joint_phases
from .space import Space

_FIRST_SPREADS = 10
_CHUNK = 500_000
"""Moves are worked out about this many at a time."""


class SlotSpace(Space):
    """A busy period from empty has one more point, for the empty system before the period has begun."""

    slotted = True

    def __init__(self, event: ScaledEvent, model: SlotModel, unit: Fraction) -> None:
        super().__init__(event)
        self.first_caps.append(_FIRST_SPREADS)
        self._groups, self._unit = (*model.arrivals, model.service), unit
        self._capacity = None if model.capacity is None else in_units(model.capacity, unit)
        self._phases = joint_phases(self._groups, unit)
        self._waits = event.timing == Timing.BUSY_PERIOD and not event.start.any()

    def size(self, caps: Sequence[int]) -> tuple[int, int]:
        points, phases = Domain(self.event, caps[:-1]).count(), len(self._phases.log_law)
        steps = int(np.isfinite(self._phases.log_steps).sum())
        return points * phases, points * (phases * len(self._draws(caps[-1])[1]) + steps)

    def chain(self, caps: Sequence[int]) -> Chain:
        domain, outcomes, moves = Domain(self.event, caps[:-1]), FIRST_LEAK + len(caps), Moves()
        points, phases = domain.points(), self._phases
        if self._waits:
            points = np.vstack([points, points[:1]])
        count = len(phases.log_law)
        halfway = outcomes + np.arange(len(points) * count).reshape(-1, count)
        nodes = halfway + halfway.size if count > 1 else halfway
        draws, log_chances, log_tail = self._draws(caps[-1])
        codes, chunk = moves.codes(log_chances), max(_CHUNK // len(points), 1)
        for phase, amounts in enumerate(phases.amounts):
            for first in range(0, len(draws), chunk):
                after = self._after(points, draws[first : first + chunk] + amounts)
                ends = domain.arrivals(after.reshape(-1, points.shape[1]), halfway[:, phase])
                ends = ends.reshape(len(points), -1)
                if self._waits:
                    ends[-1, ~after[-1].any(axis=1)] = halfway[-1, phase]
                moves.add(nodes[:, phase, None], ends, codes[first : first + chunk])
        if log_tail > -math.inf:
            moves.add(nodes, outcomes - 1, moves.codes(log_tail))
        if count > 1:
            old, new = np.nonzero(np.isfinite(phases.log_steps))
            moves.add(halfway[:, old], nodes[:, new], moves.codes(phases.log_steps[old, new]))
        start = -1 if self._waits else domain.position(self.event.start[None].astype(np.int64))[0]
        moves.add(nodes[-1, -1] + 1, nodes[start], moves.codes(phases.log_law))
        self.add_rewards(moves, points, nodes)
        places = np.repeat(points, count, axis=0)
        if count == 1:
            return moves.chain(outcomes, places)
        return moves.chain(outcomes, np.vstack([places, places]), halfway.size)

    def _draws(self, spreads: int) -> tuple[Integers, Vector, float]:
        """What the independent sources of each group may bring together, the logarithms of the chances, and
        that of the chance left out. For the single queue only the difference matters."""
        (first, second, *_), tails = zip(*(summed(g, self._unit, spreads) for g in self._groups), strict=True)
        log_tail = float(np.logaddexp.reduce(tails))
        if self._capacity is None:
            net = first.plus(second, -1)
            return np.column_stack([net.values, 0 * net.values]), net.logs, log_tail
        pairs, logs = first.beside(second)
        return np.column_stack([*pairs, 0 * pairs[0]]), logs, log_tail

    def _after(self, points: Integers, amounts: Integers) -> Integers:
        """The backlogs after a slot, for each point and each row of amounts."""
        work, offered = points[:, None] + amounts[:, :-1], amounts[:, -1:]
        if self._capacity is not None:
            # Feng's recursions (28) and (29): each queue may use what the other leaves.
            shares = np.hstack([offered, self._capacity - offered])
            offered = np.maximum(shares, self._capacity - work[..., ::-1])
        return np.maximum(work - offered, 0)
