"""The exact method's tolerances and limits, and the account of the work spent."""

import math

from ..._base import clock
from ..._base.progress import Progress

DEFAULT_TOLERANCE = 1e-8
"""The relative error allowed for truncation: the eight digits that a result shows."""
FINEST_TOLERANCE = 1e-12
"""Rounding adds about 1e-16 for each jump of a path to the target, and a path may have thousands."""
ROUGHEST = 1e-4
"""Where a limit stops the caps from rising, an error up to this is accepted: no simulation comes close."""
SERIES_SHARE = 0.1
"""The share of the tolerance that goes to stopping a series. A digit costs less there than at the caps."""

MAX_STATES = 2_000_000
MAX_MOVES = 25_000_000
"""Pairs of a state and something that may happen in it. With `MAX_STATES`, this keeps memory under 2 GB."""
MAX_FRONT = 4500
"""The most rows in a dense matrix of the elimination, which then takes 324 MB."""
MAX_WORK = 2e11
"""Work is counted in steps: one step passes probability along one move. This many take minutes."""
QUICK_WORK = 1e10
"""With no method named, the chain gets this much work, some seconds, before simulation takes over."""
STEPS_PER_MOVE = 50
"""About the work of building a chain, or of searching its graph."""


class OutOfReach(Exception):
    """The exact method does not apply. The message says why, as a clause that may follow "because"."""


class TooLarge(OutOfReach):
    """The exact method would apply at a smaller scale."""


class OutOfTime(OutOfReach):
    """The exact method would apply with more time. The message says what is known."""


def too_many(states: int, moves: int) -> str | None:
    """Why a chain with up to this many states and moves is refused; None if it is not."""
    if states > MAX_STATES:
        return f"the chain would have up to {_shown(states)} states, and the limit is {MAX_STATES:,}"
    if moves > MAX_MOVES:
        return f"the chain would have up to {_shown(moves)} moves, and the limit is {MAX_MOVES:,}"
    return None


def most_states(moves: int) -> int:
    """The most states that a chain may have, if this many things may happen in each."""
    return min(MAX_STATES, MAX_MOVES // moves)


class Budget:
    """Counts work against a limit, looks at the clock and reports progress."""

    def __init__(self, work: float = MAX_WORK, progress: Progress | None = None) -> None:
        self.left = self._work = work
        self._progress = progress
        self.label = ""

    def require(self, work: float) -> None:
        """Raise unless this much work is left."""
        if work > self.left:
            raise self.exceeded()

    def exceeded(self) -> TooLarge:
        return TooLarge(f"solving the chain would take more than the limit of {self._work:.0e} steps")

    def spend(self, work: float, share: float) -> None:
        """Record work that has brought the present chain to this `share` of its solution."""
        self.require(work)
        self.left -= work
        clock.check()
        if self._progress:
            self._progress(share, self.label)


def _shown(count: int) -> str:
    return f"{count:,}" if count < 10**12 else f"1e{math.ceil(math.log10(count))}"
