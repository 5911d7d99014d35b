"""The chance that a backlog takes longer than a given time to serve."""

import math
from collections.abc import Sequence
from fractions import Fraction

import numpy as np
from scipy.special import logsumexp

from ...._base import clock
from ...._geometry.polyhedra import Vector
from ...._sources import Source
from ...._system.rounding import meant
from .amounts import summed
from .phases import joint_phases


def log_outlasting(service: Sequence[Source], unit: Fraction, wait: float, cap: int, spreads: int) -> Vector:
    """log P(the service of `wait` slots < x), with a row for each x up to `cap` and a column for each phase.

    It is found backwards from the last slot, of which only a part may count.
    """
    phases, (draws, _) = joint_phases([service], unit), summed(service, unit, spreads)
    amounts = phases.amounts + draws.values
    slots, part = divmod(meant(wait), 1)
    if amounts.size == 1:
        return np.where(np.arange(cap + 1)[:, None] > math.floor(meant(wait) * amounts.item()), 0.0, -np.inf)
    logs = np.full((cap + 1, len(amounts)), -np.inf)
    for (phase, draw), amount in np.ndenumerate(amounts):
        outlasting = logs[math.floor(part * int(amount)) + 1 :, phase]
        np.logaddexp(outlasting, draws.logs[draw], out=outlasting)
    for _ in range(slots):
        clock.check("finding how long a backlog takes to serve")
        after_step = logsumexp(logs[:, None] + phases.log_steps, axis=2) if len(amounts) > 1 else logs
        logs = np.full_like(logs, -np.inf)
        for (phase, draw), amount in np.ndenumerate(amounts):
            outlasting = logs[amount:, phase]
            np.logaddexp(outlasting, draws.logs[draw] + after_step[: len(outlasting), phase], out=outlasting)
    return logs
