"""The event at scale n, in the terms of the real system. Both methods read it from here.

Every level and time is multiplied by n. A start or a point goes to the nearest state (a half goes up), and
a level to the first state at or above it. A slotted model takes the nearest whole number of slots for a
fixed time, and the whole slots within a deadline.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from .._base.errors import ProblemError
from .._geometry.polyhedra import Vector
from .._models.kind import kind_of
from .._problem.problem import Problem
from .._system.event import Timing
from .._system.rounding import meant, nearest

MAX_LEVEL = 10**7
"""The most customers in a start or a target of a model with transitions. Conditions then fit in 64 bits."""


@dataclass(frozen=True, eq=False)
class ScaledEvent:
    """States count in units of the lattice, and are whole numbers (held as floats) where there is one.

    The target is the union of the three below, of which one is in use.
    """

    timing: Timing
    start: Vector
    levels: Vector
    """Some queue is at or above its entry; inf where not watched."""
    total: float
    """The sum of the queues is at or above this; inf if not in use."""
    point: Vector
    """The state equals this; −1 throughout if not in use."""
    time: float
    """The fixed time or the deadline, a whole number of slots in a slotted model; otherwise inf."""

    @property
    def target(self) -> tuple[Vector, float, Vector]:
        """The last three arguments of the compiled `in_target`."""
        return self.levels, self.total, self.point

    def holds(self, states: NDArray[np.number]) -> NDArray[np.bool_]:
        """Which of the states, given along the last axis, lie in the target."""
        over = (states >= self.levels).any(axis=-1) | (states.sum(axis=-1) >= self.total)
        return over | (states == self.point).all(axis=-1)


def timing_of(problem: Problem) -> Timing:
    """The kind of the problem's event."""
    return kind_of(problem.model).timing(problem.event)


def scaled_event(
    problem: Problem, scale: float, *, unit: Fraction | None = Fraction(1), slotted: bool = False
) -> ScaledEvent:
    """The problem's event, which has a point, buffer or total, at `scale`.

    `unit` is the spacing of the states; with None they are real, and nothing is rounded.
    """
    event, count, n = problem.event, len(kind_of(problem.model).coordinates()), meant(scale)

    def level(value: float) -> float:
        if math.isinf(value):
            return value
        return float(meant(value) * n if unit is None else math.ceil(meant(value) * n / unit))

    def state(values: Sequence[float]) -> Vector:
        amounts = [meant(value) * n for value in values]
        return np.array([float(x if unit is None else nearest(x / unit)) for x in amounts])

    if event.point is not None and unit is None:
        reason = "has probability 0 where the amounts lie on no lattice; give a buffer or a total"
        raise ProblemError(reason, "event.point", event.point)
    buffer = np.broadcast_to(math.inf if event.buffer is None else event.buffer, count)
    scaled = ScaledEvent(
        timing=timing_of(problem),
        start=state(event.start or (0.0,) * count),
        levels=np.array([level(value) for value in buffer.tolist()]),
        total=math.inf if event.total is None else level(event.total),
        point=np.full(count, -1.0) if event.point is None else state(event.point),
        time=_time(event.time, event.deadline, n, slotted),
    )
    amounts = np.concatenate([scaled.start, scaled.levels, [scaled.total], scaled.point])
    if not slotted and (amounts[np.isfinite(amounts)] > MAX_LEVEL).any():
        raise ProblemError(f"puts more than {MAX_LEVEL:,} customers in a queue; lower it", "scale", scale)
    return scaled


def _time(time: float | None, deadline: float | None, n: Fraction, slotted: bool) -> float:
    if time is not None:
        return float(nearest(meant(time) * n) if slotted else meant(time) * n)
    if deadline is not None:
        return float(math.floor(meant(deadline) * n) if slotted else meant(deadline) * n)
    return math.inf
