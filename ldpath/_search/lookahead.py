"""Chooses among ways to split a family, by solving the parts. Any of them would give a true bound."""

from collections.abc import Callable, Iterable, Sequence

from .space import Node

_NO_GAIN = 1e-4
_GOOD = 0.01
"""A split with this score is taken without a look at the others."""
_HEAD_START = 5.0
"""The space's own first choice often pays only a few splits later, so another must beat it clearly."""


def best_split(splits: Iterable[Sequence[Node]], gain: Callable[[Node], float]) -> Sequence[Node]:
    """The split with the largest product of gains. A `gain` is the share of the gap that a part closes.

    The first is taken at once if it closes a part and leaves only one, since the search is then no wider.
    """
    best: Sequence[Node] = ()
    record = 0.0
    for number, parts in enumerate(splits):
        score, closed = 1.0 if number else _HEAD_START, 0
        for part in parts:
            if score > record:
                score *= (share := min(max(gain(part), _NO_GAIN), 1.0))
                closed += share == 1
        if number == 0 and closed >= max(len(parts) - 1, 1):
            return parts
        if score > record:
            best, record = parts, score
        if record >= _GOOD:
            break
    return best
