"""Chooses among ways to split a family, by solving the parts. Any of them would give a true bound.

This is strong branching with the product score of Achterberg (2007).
"""

from collections.abc import Callable, Iterable, Sequence

from .space import NodeT
from .tolerances import GOOD_SPLIT, HEAD_START, NO_GAIN


def best_split(splits: Iterable[Sequence[NodeT]], gain: Callable[[NodeT], float]) -> Sequence[NodeT]:
    """The split with the largest product of gains. A `gain` is the share of the gap that a part closes.

    The first is taken at once if it closes a part and leaves only one, since the search is then no wider.
    """
    best: Sequence[NodeT] = ()
    record = 0.0
    for number, parts in enumerate(splits):
        score, closed = 1.0 if number else HEAD_START, 0
        for part in parts:
            if score > record:
                score *= (share := min(max(gain(part), NO_GAIN), 1.0))
                closed += share == 1
        if number == 0 and closed >= max(len(parts) - 1, 1):
            return parts
        if score > record:
            best, record = parts, score
        if record >= GOOD_SPLIT:
            break
    return best
