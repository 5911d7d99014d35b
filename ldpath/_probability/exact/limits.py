"""How large a chain may be, and the account of the work spent on it."""

import math
import time

from ..._base.progress import Progress

MAX_STATES = 2_000_000
MAX_MOVES = 25_000_000
"""Pairs of a state and something that may happen in it."""
MAX_WORK = 2e11
"""Work is counted in steps: one step passes probability along one move. This many take minutes."""
QUICK_WORK = 1e10
"""With no method named, the chain gets this much work before simulation takes over."""


class OutOfReach(Exception):
    """The exact method does not apply. The message says why, as a clause that may follow "because"."""


class TooLarge(OutOfReach):
    """The exact method would apply at a smaller scale."""


class OutOfTime(OutOfReach):
    """The user's time limit has passed."""


def too_many(states: int, moves: int) -> str | None:
    """Why a chain of this size is refused; None if it is not."""
    if states > MAX_STATES:
        return f"the chain would have up to {_shown(states)} states, and the limit is {MAX_STATES:,}"
    if moves > MAX_MOVES:
        return f"the chain would have up to {_shown(moves)} moves, and the limit is {MAX_MOVES:,}"
    return None


class Budget:
    """Counts work against a limit, watches the clock and reports progress."""

    def __init__(
        self, work: float = MAX_WORK, seconds: float | None = None, progress: Progress | None = None
    ) -> None:
        self.left = self._work = work
        self._began, self._seconds = time.monotonic(), seconds or math.inf
        self._progress = progress
        self.label = ""

    def seconds_spent(self) -> float:
        return time.monotonic() - self._began

    def require(self, work: float) -> None:
        """Raise unless this much work is left."""
        if work > self.left:
            raise TooLarge(f"solving the chain would take more than the limit of {self._work:.0e} steps")

    def spend(self, work: float, share: float) -> None:
        """Record work that has brought the present chain to this `share` of its solution."""
        self.require(work)
        self.left -= work
        if self.seconds_spent() > self._seconds:
            raise OutOfTime("the chain was not solved within the time limit")
        if self._progress:
            self._progress(share, self.label)


def _shown(count: int) -> str:
    return f"{count:,}" if count < 10**12 else f"1e{math.ceil(math.log10(count))}"
