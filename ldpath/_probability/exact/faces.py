"""Where a chain is cut off: at a cap on each queue or, for a target on the total, at one cap on the sum.

What a cap bounds is a face. A move past it leaks, unless it ends in a target that stops the chain anyway.
"""

import math

import numpy as np

from ..._system.states import Inequality
from ..scaled import ScaledEvent


def on_total(event: ScaledEvent) -> bool:
    """Whether the target is a level of the sum of the queues, which is then the only face."""
    clauses = event.rare.target.clauses
    terms = tuple((queue, -1) for queue in range(event.queues))
    return len(clauses) == 1 and [(one.terms, one.relation != "==") for one in clauses[0]] == [(terms, True)]


def along_faces(event: ScaledEvent, states: np.ndarray) -> np.ndarray:
    """What each face's cap bounds in these states, along the last axis."""
    queues = states[..., : event.queues]
    return queues.sum(axis=-1, keepdims=True) if on_total(event) else queues


def first_caps(event: ScaledEvent) -> tuple[list[int], list[bool]]:
    """Caps a little past the start and the target, and for each whether anything can leak past it.

    A queue of which the target says nothing gets the highest level of the others.
    """
    levels: dict[int, int] = {}
    walls: dict[int, int] = {}
    for clause in event.rare.target.inequalities(event.scale):
        for row in clause:
            is_wall = len(clause) == 1 and all(i < event.queues and c < 0 for i, c in row.terms)
            for queue, length in lengths_named(row, event.queues):
                levels[queue] = max(levels.get(queue, 0), length)
                if is_wall and event.stops_at_target:
                    walls[queue] = min(walls.get(queue, length), length)
    highest = max(levels.values(), default=0)
    caps, leaky = [], []
    for face, start in enumerate(along_faces(event, event.start.astype(np.int64)).tolist()):
        needed = max(start, levels.get(face, highest))
        caps.append(max(walls[face] - 1, start) if face in walls else with_margin(needed))
        leaky.append(face not in walls)
    return caps, leaky


def lengths_named(row: Inequality, queues: int) -> list[tuple[int, int]]:
    """Each queue in the row, with the length at which that queue alone would decide it."""
    return [(i, math.ceil(abs(row.bound / c))) for i, c in row.terms if i < queues]


def with_margin(length: int) -> int:
    """A cap far enough past `length` for its leak to show how quickly leaks fall."""
    return length + 3 + length // 16
