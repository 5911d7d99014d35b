"""How long the queues must be before the rules change no further. A chain may settle anywhere up to there."""

from fractions import Fraction

import numpy as np

from ..._system.rates import evaluate, variables
from ..._system.system import MarkovSystem
from ..limits import MAX_LEVEL
from .faces import lengths_named
from .limits import MODES_SAMPLED, TIED_FLOWS

_LENGTHS = np.unique(np.geomspace(1, MAX_LEVEL, 300).astype(np.int64))
"""The lengths, about 5% apart, at which formulas are looked at."""


def last_threshold(system: MarkovSystem, scale: Fraction) -> int:
    """The farthest length at which a condition changes, or a formula turns a queue's drift."""
    return max(_last_condition(system, scale), _last_turn(system, scale))


def _last_condition(system: MarkovSystem, scale: Fraction) -> int:
    """A full buffer that only turns arrivals away does not count: it holds the chain nowhere new."""
    queues, alone, together = len(system.coordinates), 0, 0
    for move in system.moves:
        is_arrival = min(move.jump) >= 0 and not any(move.jump[queues:]) and not move.assigns
        for clause in move.when.clauses:
            for row in (row for one in clause if one.level or one.offset for row in one.inequalities(scale)):
                if is_arrival and all(c > 0 for _, c in row.terms):
                    continue
                lengths = [length for _, length in lengths_named(row, queues)]
                if len(lengths) > 1:
                    together = max(together, *lengths)
                elif lengths:
                    alone = max(alone, *lengths)
    return alone + together


def _last_turn(system: MarkovSystem, scale: Fraction) -> int:
    """The drift is followed along the axis of each queue that a formula reads, and along the diagonal."""
    queues = len(system.coordinates)
    counted = sorted({i for move in system.moves for i in variables(move.rate) if i < queues})
    if not counted:
        return 0
    modes = system.joint_modes[:: max(len(system.joint_modes) // MODES_SAMPLED, 1)]
    last = 0
    for direction in (*np.eye(queues, dtype=np.int64)[counted], np.ones(queues, np.int64)):
        states = np.empty((len(_LENGTHS), len(modes), queues + len(system.modes)), np.int64)
        states[..., :queues], states[..., queues:] = _LENGTHS[:, None, None] * direction, modes
        drifts = np.zeros((*states.shape[:2], queues))
        for move in system.moves:
            rates = np.where(system.enabled(move).holds(states, scale), evaluate(move.rate, states), 0.0)
            steps = np.array(move.jump[:queues])
            drifts += np.fmax(rates, 0.0)[..., None] * (steps + TIED_FLOWS * np.abs(steps))
        # Only a turn upwards can lead out of one resting place to another.
        rises = drifts[..., direction > 0] >= 0
        turns = (rises[1:] & ~rises[:-1]).any(axis=(1, 2))
        last = max(last, int(_LENGTHS[1:][turns].max(initial=0)))
    return last
