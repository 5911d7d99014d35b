"""The exact method's tolerances and limits, and the account of the work spent."""

import math

from ..._base import clock
from ..._base.progress import Progress

DEFAULT_TOLERANCE = 1e-8
"""The relative error allowed for truncation: the eight digits that a result shows."""
FINEST_TOLERANCE = 1e-12
"""Rounding adds about 1e-16 for each jump of a path to the target, and a path may have thousands."""
ROUGHER, ROUGHEST = 1e-6, 1e-4
"""Where a limit stops the caps from rising, these errors are aimed at in turn. No simulation comes close."""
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

# States and caps

LEAST_GAIN, OVERSHOOT = 100, 1.03
"""New caps aim to cut the leaks by at least the first factor, and rise by the second more than that takes:
one chain that is a little too large costs less than two."""
LEAST_DOUBLING = 8
"""A cap rises by at most itself and this, so that a small one gets away quickly."""
CAUTION = 10
"""A steady state's error is taken to fall this many times less than its leaks did."""
LEAST_LEAK_SHARE = 1e-6
"""Where that error is over the leak, the leak's aim is lowered to match, but to no less than this share."""
PILOT_FROM = 10_000
"""With a time or a deadline, a chain of this many states takes its first caps from a smaller scale."""
PILOT_RATIO = 4
"""That scale is this many times smaller, so that with two queues it takes a sixtieth of the work."""
FEW_STATES, LITTLE_WORK, ROUGH_ENOUGH = 20_000, 5e7, 0.5
"""The effort to tell a probability from 0 before simulating it: a few hundredths of a second."""
MOST_LUMPED = 100
"""Comparing the rules of this many takes seconds, and even lumped they allow only the lowest levels."""
TIED_FLOWS = 1e-9
"""Flows in and out that differ by this share are equal, so that rounding makes no turns."""
MODES_SAMPLED = 50
"""Formulas are looked at in about this many of the joint modes."""

# The choice of solver

SLIGHT_WORK = 3e7
"""Elimination, which leaves no error to bound, is always chosen if it takes fewer steps than about this."""
NARROW = 100
"""With no more states than this in a cross-section, paths are long and elimination is sure to be quicker."""
STEPS_TO_PLAN = 2000
"""The elimination's own work for each state, outside its compiled loops, in steps."""
STEPS_PER_ENTRY = 0.2
"""Updating an entry of a dense row takes about this share of the time of a sparse step."""
STEPS_PER_NODE = 2
"""A node's own share of a sweep, beside one step for each move into it."""
STEPS_PER_CALL = 1e8
"""Between calls of the compiled loop, progress is shown and Ctrl-C is noticed."""

# Iteration

SWEEPS_PER_CYCLE = 16
"""The sweeps in a cycle. They then cost about twice as much as the rest of it."""
PLAIN_STEP = 0.4
"""The share of a step that a move takes in plain floats, the corrections between the sweeps included."""
USUAL_SWEEPS = 400
"""Iteration is not worth trying with fewer sweeps than this."""
PATIENCE = 4
"""After this many cycles with no gain the sweeps are doubled, since with enough of them it must converge."""
ROUNDING, NOISE = 2e-16, 1e-13
"""An imbalance is never taken as under the first. Under the second, it is left once it stops falling."""
FIRST_AIM = 1e-3
"""The imbalance to reach first, over the tolerance. The error is about that times the jumps in a path."""
LEAVING = 100.0
"""ε over δ in iteration.py. A large ε is quick to resolve, and does no harm while u stays near y."""
BLOCK_WORK = 2.0
"""The blocks are as many as the small chain can have for this much work per move of the large one."""
WIDE_SWEEPS = 8
"""Where plain floats will not do, they are tried again after this many sweeps. A try costs about one."""
WALK_LENGTH = 200_000
"""A walk of this many jumps crosses any chain that is too wide to eliminate, even against a weak drift."""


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
