"""The units in which a program is solved. The problem's own enter here, and `solution` puts them back.

They come from the problem's levels and from its streams' means and variances, and so change with the user's
units in just such a way that the solver sees the same numbers.
"""

import math
from typing import NamedTuple

from .._geometry.goal import Goal
from .._geometry.regions import Pace


class Units(NamedTuple):
    """A level, a tilt and a time, as the problem measures them."""

    level: float
    tilt: float
    time: float

    @property
    def cost(self) -> float:
        return self.level * self.tilt

    def revised(self, tilt: float = 1.0, time: float = 1.0) -> "Units":
        """The units in which a tilt and a time, given in these units, are 1."""
        return Units(self.level, self.tilt * tilt, self.time * time)


def natural_units(pace: Pace, goal: Goal, target: int) -> Units:
    """A first guess, for flows of this `pace`.

    The level is the goal's largest, and the time is what the fastest flow takes to cross it. The tilt is the
    one that would about double the random flows: 1 for Poisson streams with unit jumps.
    """
    limit = goal.time or goal.deadline
    span = limit or 1.0
    level = goal.sizes[target] or pace.fastest * span or math.sqrt(pace.variance * span) or 1.0
    speed = pace.fastest or pace.variance / level or level / span
    tilt = (pace.random_speed or speed) / pace.variance if pace.variance else 1 / level
    return Units(level, tilt, min(level / speed, 10 * (limit or math.inf)))
