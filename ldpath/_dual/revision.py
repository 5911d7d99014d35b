"""What a run that gave no answer says about its units."""

from typing import NamedTuple

import numpy as np

from .attempt import Ending
from .blocks import ENERGY
from .recession import witness
from .solution import Solution
from .tolerances import CAP, COARSE, HORIZON, MISFIT


class Misfit(NamedTuple):
    """The tilt and the time, in a program's units, that would make better units."""

    tilt: float = 1.0
    time: float = 1.0


FIT = Misfit()


def misfit(solution: Solution, ending: Ending) -> Misfit:
    """`FIT` if other units would not help."""
    program, z = solution.program, solution.iterate.z
    if not np.isfinite(z).all() or (ending == Ending.STALLED and solution.solved):
        return FIT
    gain = abs(float(program.gains @ z))
    largest_tilt = float(np.abs(z[program.structure.covectors]).max())
    may_be_longer = program.horizon < program.allowed

    if ending == Ending.CAPPED:  # there is a path, but it needs either more time or far larger tilts
        if may_be_longer and witness(program, program.horizon) is not None:
            return Misfit(time=HORIZON)
        return Misfit(tilt=min(gain, CAP))
    if ending == Ending.HURRIED:  # near a load of 1, tilts shrink as times grow
        return Misfit(min(max(largest_tilt, 1 / HORIZON), 1.0) if gain > COARSE else 1.0, HORIZON)

    # Tilts may run off in directions that gain nothing, so they are large only if the gain is too.
    tilt = 1.0
    if min(gain, largest_tilt) > MISFIT:
        tilt = min(gain, largest_tilt, CAP)
    elif largest_tilt < 1 / MISFIT:
        tilt = max(largest_tilt, 1 / CAP)
    duration = float(solution.iterate.times[program.structure.piece_rows].sum())
    time_matters = abs(z[ENERGY]) * program.horizon > gain / MISFIT
    if may_be_longer and time_matters and duration > program.horizon / 2:
        return Misfit(tilt, HORIZON)
    return Misfit(tilt, max(duration, 1 / CAP) if duration < 1 / MISFIT else 1.0)
