"""The most likely behaviour: the path along which every stream runs as usual."""

import math

import numpy as np

from .._base.errors import ComputationError
from .atlas import Atlas
from .geometry import Vector
from .path import Leg, usages, velocity

_CLOSE = 1e-11
_MOST_LEGS = 10_000


def fluid_legs(atlas: Atlas, time: float | None) -> list[Leg]:
    """The path from the start for `time`.

    Without a time it runs until it rests, or else on its last straight line into the target. If it does
    neither, that line is followed for as long as the rest took, or across the size of the problem.
    """
    goal = atlas.goal
    x, size, elapsed = goal.start, goal.size, 0.0
    legs: list[Leg] = []
    while len(legs) < _MOST_LEGS:
        size = max(size, float(np.abs(x).max()))
        drift = atlas.drift(x, _CLOSE * size)
        if drift is None:
            raise ComputationError(f"the model has no most likely motion from the state {x.tolist()}")
        region, used = drift.region, usages(drift.region.hamiltonian, drift.shares)
        speeds, fastest = np.array(velocity(used, len(x))), region.piece.pace.fastest or 1.0
        speeds[np.abs(speeds) <= 1e-10 * fastest] = 0.0
        duration = region.shape.clip(x, speeds, 1e-9 * fastest)[1]
        left = math.inf if time is None else time - elapsed
        if last := duration >= left * (1 - 1e-12):
            duration = left
        if duration == math.inf:
            if legs and not speeds.any():
                return legs
            duration = (
                _time_into_target(atlas, x, speeds)
                or elapsed
                or (size or 1.0) / (max(abs(speeds)) or fastest)
            )
        end = x + duration * speeds
        slack = _CLOSE * max(size, float(np.abs(end).max()))
        end = region.shape.onto_faces(end, slack)
        end[np.abs(end) <= slack] = 0.0
        leg = Leg(region, x, end, duration, np.zeros(len(x)), used)
        legs.append(Leg(atlas.narrowed(leg, slack), x, end, duration, leg.tilt, used))
        if last:
            return legs
        x, elapsed = end, elapsed + duration
    raise ComputationError(f"the most likely path turns more than {_MOST_LEGS} times; ask for a shorter time")


def _time_into_target(atlas: Atlas, x: Vector, speeds: Vector) -> float:
    """When the line first enters a target that is a half-space; 0 if it never does."""
    times = []
    for target in atlas.goal.targets:
        normals, bounds, equal = target.arrays
        if len(bounds) == 1 and not equal[0] and normals[0] @ speeds < 0 < normals[0] @ x - bounds[0]:
            times.append(float((bounds[0] - normals[0] @ x) / (normals[0] @ speeds)))
    return min(times, default=0.0)
