"""The next caps to try, from how the leaks have fallen so far."""

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..._geometry.polyhedra import Vector
from .chain import Answer, Mask
from .faces import with_margin
from .limits import LEAST_DOUBLING, LEAST_GAIN, OVERSHOOT


@dataclass(frozen=True, eq=False)
class Round:
    """One solved chain."""

    caps: Sequence[int]
    states: int
    highest: Sequence[int]
    """How far towards each of the domain's faces the chain gets."""
    answer: Answer

    @property
    def misses_target(self) -> bool:
        return self.answer.log_probability == -math.inf

    @property
    def log_leaks(self) -> Vector:
        """The logarithm of each leak over the probability."""
        leaks = self.answer.log_leaks
        return np.subtract(leaks, self.answer.log_probability, out=leaks.copy(), where=leaks > -np.inf)

    @property
    def leak(self) -> float:
        """All the leaks over the probability, up to a very large number."""
        return math.exp(min(np.logaddexp.reduce(self.log_leaks), 700))

    def excesses(self, aim: float) -> Vector:
        """The logarithm of each leak over its share of `aim`, with room to spare."""
        return self.log_leaks + math.log(2 * max(int((self.log_leaks > -np.inf).sum()), 1) / aim)


def not_seen_to_fall(rounds: Sequence[Round]) -> Mask:
    """The faces that leak, and have never leaked less after their cap was raised."""
    doubtful = rounds[-1].answer.log_leaks > -np.inf
    for before, after in itertools.pairwise(rounds):
        has_fallen = after.answer.log_leaks < before.answer.log_leaks
        doubtful &= ~(has_fallen & np.greater(after.caps, before.caps))
    return doubtful


def raised(rounds: Sequence[Round], aim: float, leaky: Sequence[bool], doubtful: Mask) -> list[int]:
    """Caps at which the leaks should come to less than `aim`, and to less than they do now.

    The `doubtful` faces rise however little they leak.
    """
    last = rounds[-1]
    excesses = last.excesses(min(aim, last.leak / LEAST_GAIN))
    excesses[doubtful] = np.maximum(excesses[doubtful], 1.0)
    caps = [cap + _rise(rounds, face, excesses[face]) for face, cap in enumerate(last.caps)]
    # A face through which nothing leaks may only be shielded by another, and must then keep pace.
    growth = max((new + 1) / (old + 1) for new, old in zip(caps, last.caps, strict=True))
    for face, highest in enumerate(last.highest):
        if leaky[face] and excesses[face] == -math.inf:
            caps[face] = max(caps[face], math.ceil((highest + 1) * growth) - 1)
    return caps


def _rise(rounds: Sequence[Round], face: int, excess: float) -> int:
    """By how much to raise a cap, if the logarithm of its leak goes on falling as it has."""
    cap, log_leak = rounds[-1].caps[face], rounds[-1].answer.log_leaks[face]
    most = cap + LEAST_DOUBLING
    if excess <= 0:
        return 0
    if excess == math.inf:
        return most
    for earlier in reversed(rounds):
        if (
            earlier.caps[face] < cap
            and earlier.answer.log_leaks[face] > -np.inf
            and not earlier.misses_target
        ):
            slope = (earlier.answer.log_leaks[face] - log_leak) / (cap - earlier.caps[face])
            return most if excess >= slope * most else min(math.ceil(OVERSHOOT * excess / slope) + 1, most)
    return with_margin(cap) - cap
