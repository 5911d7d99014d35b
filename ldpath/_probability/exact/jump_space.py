"""The chain of a model that states its transitions."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from ..._base.compiling import compiled
from ..._system.system import MarkovSystem
from ..compiled import enabled_rates
from ..jumps import Integers, JumpTable, jump_table
from ..scaled import ScaledEvent
from .chain import FIRST_LEAK, Chain, Moves
from .domain import Domain
from .space import Space


class JumpSpace(Space):
    """One state for each point of the domain, and one move for each transition enabled there."""

    def __init__(self, event: ScaledEvent, system: MarkovSystem, scale: float) -> None:
        super().__init__(event)
        self._system, self._scale = system, scale
        self.slowest_rate = float(jump_table(system, scale).rates.min())
        thresholds = (
            abs(float(comparison.level) / coefficient)
            for move in system.moves
            for clause in move.when.clauses
            for comparison in clause
            if comparison.level
            for _, coefficient in comparison.terms
            if coefficient
        )
        self.last_threshold = scale * max(thresholds, default=0.0)

    def size(self, caps: Sequence[int]) -> tuple[int, int]:
        states = Domain(self.event, caps).count()
        return states, states * len(self._system.moves)

    def chain(self, caps: Sequence[int]) -> Chain:
        domain, table = Domain(self.event, caps), jump_table(self._system, self._scale)
        points, outcomes, moves = domain.points(), FIRST_LEAK + len(caps), Moves()
        nodes = outcomes + np.arange(len(points))
        enabled = np.empty((len(table.rates), len(points)), bool)
        _find_enabled(table, points, np.empty(len(table.rates)), enabled)
        for where, jump, code in zip(enabled, table.jumps, moves.codes(np.log(table.rates)), strict=True):
            moves.add(nodes[where], domain.arrivals(points[where] + jump, nodes), code)
        moves.add(nodes[-1] + 1, nodes[domain.position(self.event.start[None].astype(np.int64))])
        self.add_rewards(moves, points, nodes)
        return moves.chain(outcomes, points)


@compiled
def _find_enabled(
    table: JumpTable, points: Integers, rates: NDArray[np.float64], enabled: NDArray[np.bool_]
) -> None:
    for i in range(len(points)):
        enabled_rates(table, points[i], rates)
        for t in range(len(rates)):
            enabled[t, i] = rates[t] > 0
