"""The most likely behaviour: the path along which every stream runs as usual."""

import math
from dataclasses import replace

import numpy as np

from .._base import clock
from .._base.errors import ComputationError
from .._geometry.path import Path, PathSegment, usages, velocity
from .._geometry.polyhedra import Polyhedron, Vector
from .space import SearchSpace
from .tolerances import FREE_TURNS, MOST_TURNS, ON_FACE, PARALLEL, STILL


def fluid_segments(space: SearchSpace, time: float | None, most: int = MOST_TURNS) -> list[PathSegment]:
    """The path from the start for `time`.

    Without a time it runs until it rests, or else on its last straight line into the target. If it does
    neither, that line is followed for as long as the rest took, or across the size of the problem.
    """
    goal = space.goal
    x, size, elapsed = goal.start, 0.0, 0.0
    segments: list[PathSegment] = []
    while len(segments) < most:
        clock.check("following the most likely path")
        size = max(size, float(np.abs(x).max()))
        drift = space.drift(x, ON_FACE * size)
        if drift is None:
            raise ComputationError(f"the model has no most likely motion from the state {x.tolist()}")
        region, used = drift.region, usages(drift.region.hamiltonian, drift.shares)
        speeds, fastest = np.array(velocity(used, len(x))), region.piece.pace.fastest or 1.0
        speeds[np.abs(speeds) <= STILL * fastest] = 0.0
        duration = region.shape.clip(x, speeds, PARALLEL * fastest)[1]
        left = math.inf if time is None else time - elapsed
        if last := duration >= left * (1 - 1e-12):
            duration = left
        if duration == math.inf:
            if segments and not speeds.any():
                return segments
            duration = (
                _time_into_target(space, x, speeds)
                or elapsed
                or (size or goal.size or 1.0) / (max(abs(speeds)) or fastest)
            )
        end = x + duration * speeds
        slack = ON_FACE * max(size, float(np.abs(end).max()))
        end = region.shape.onto_faces(end, slack)
        end[np.abs(end) <= slack] = 0.0
        segment = PathSegment(region, x, end, duration, np.zeros(len(x)), used)
        segments.append(PathSegment(space.narrowed(segment, slack), x, end, duration, segment.tilt, used))
        if last:
            return segments
        x, elapsed = end, elapsed + duration
    raise ComputationError(f"the most likely path turns more than {most} times; ask for a shorter time")


def free_path(space: SearchSpace) -> Path | None:
    """The fluid path, if it meets the goal."""
    goal = space.goal
    try:
        segments = fluid_segments(space, goal.time or goal.deadline, most=FREE_TURNS + 2 * len(goal.start))
    except ComputationError:
        return None
    for k, segment in enumerate(segments):
        step = segment.end - segment.start
        for number, target in enumerate(goal.targets):
            share = min(_time_to_meet(target, segment.start, step), 1.0) if goal.may_stop else 1.0
            end = segment.start + share * step
            arrived = (goal.may_stop or segment is segments[-1]) and target.holds(
                end, ON_FACE * goal.sizes[number]
            )
            if arrived and goal.is_well_scaled(number, segment.region.piece.pace.fastest):
                return Path(
                    (*segments[:k], replace(segment, end=end, duration=share * segment.duration)), number
                )
    return None


def _time_into_target(space: SearchSpace, x: Vector, speeds: Vector) -> float:
    """When the line first enters a target; 0 if it never does."""
    times = [(_time_to_meet(target, x, speeds), target) for target in space.goal.targets]
    return min(
        (t for t, target in times if target.holds(x + t * speeds, ON_FACE * space.goal.size)), default=0.0
    )


def _time_to_meet(target: Polyhedron, x: Vector, speeds: Vector) -> float:
    """The last time at which the line reaches the plane of one of the target's constraints that it breaks."""
    normals, bounds, equal = target.arrays
    excess, closing = normals @ x - bounds, normals @ speeds
    due = (equal | (excess > 0)) & (np.abs(closing) > PARALLEL * np.abs(speeds).max())
    return float((-excess[due] / closing[due]).max(initial=0.0))
