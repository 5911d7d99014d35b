"""The most likely behaviour: the path along which every stream runs as usual."""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

import numpy as np

from .._base import clock
from .._base.errors import ComputationError
from .._geometry.path import Path, PathSegment, usages, velocity
from .._geometry.polyhedra import Polyhedron, Vector
from .space import SearchSpace
from .tolerances import FREE_TURNS, MOST_TURNS, ON_FACE, PARALLEL, STILL


def fluid_segments(space: SearchSpace, time: float | None) -> list[PathSegment]:
    """The path from the start for `time`.

    Without a time it runs until it rests, or else on its last straight line into the target. If it does
    neither, that line is followed for as long as the rest took, or across the size of the problem.
    """
    return list(followed(space, time))


def followed(space: SearchSpace, time: float | None, most_turns: int = MOST_TURNS) -> Iterator[PathSegment]:
    """The segments of `fluid_segments`, one at a time."""
    goal = space.goal
    x, size, elapsed, region = goal.start, 0.0, 0.0, None
    for turn in range(most_turns):
        clock.check("following the most likely path")
        size = max(size, float(np.abs(x).max()))
        drift = space.drift(x, ON_FACE * size, region)
        if drift is None:
            raise ComputationError(f"the model has no most likely motion from the state {x.tolist()}")
        region, used = drift.region, usages(drift.region.hamiltonian, drift.shares)
        speeds, fastest = np.array(velocity(used, len(x))), region.piece.pace.fastest or 1.0
        speeds[np.abs(speeds) <= STILL * fastest] = 0.0
        duration = region.shape.clip(x, speeds, PARALLEL * fastest)[1]
        left = math.inf if time is None else time - elapsed
        if is_last := duration >= left * (1 - ON_FACE):
            duration = left
        if duration == math.inf:
            if turn and not speeds.any():
                return
            crossing = (size or goal.size or 1.0) / (max(abs(speeds)) or fastest)
            duration = _time_into_target(space, x, speeds) or elapsed or crossing
        end = x + duration * speeds
        slack = ON_FACE * max(size, float(np.abs(end).max()))
        end = region.shape.onto_faces(end, slack)
        end[np.abs(end) <= slack] = 0.0
        segment = PathSegment(region, x, end, duration, np.zeros(len(x)), used)
        yield replace(segment, region=space.narrowed(segment, slack))
        if is_last:
            return
        x, elapsed = end, elapsed + duration
    raise ComputationError(f"the most likely path turns more than {most_turns} times; ask for a shorter time")


def free_path(space: SearchSpace) -> Path | None:
    """The fluid path, if it meets the goal before it meets a wall that is to be avoided."""
    goal = space.goal
    segments: list[PathSegment] = []
    is_whole = False
    with suppress(ComputationError):
        for segment in followed(space, goal.time or goal.deadline, FREE_TURNS + 2 * len(goal.start)):
            segments.append(segment)  # One by one, to keep those before a failure.
        is_whole = True
    for k, segment in enumerate(segments):
        if not (goal.may_stop or (is_whole and segment is segments[-1])):
            continue
        step = segment.end - segment.start
        for number, target in enumerate(goal.targets):
            share = min(_time_to_meet(target, segment.start, step), 1.0) if goal.may_stop else 1.0
            end = segment.start + share * step
            arrived = target.holds(end, ON_FACE * goal.sizes[number]) and space.may_end_in(
                segment.region, number
            )
            if arrived and goal.is_well_scaled(number, segment.region.piece.pace.fastest):
                last = replace(segment, end=end, duration=share * segment.duration)
                return Path((*segments[:k], last), number)
    return None


def _time_into_target(space: SearchSpace, x: Vector, speeds: Vector) -> float:
    """When the line first enters a target; 0 if it never does."""
    times = [(_time_to_meet(target, x, speeds), target) for target in space.goal.targets]
    slack = ON_FACE * space.goal.size
    return min((t for t, target in times if target.holds(x + t * speeds, slack)), default=0.0)


def _time_to_meet(target: Polyhedron, x: Vector, speeds: Vector) -> float:
    """The last time at which the line reaches the plane of one of the target's constraints that it breaks."""
    normals, bounds, equal = target.arrays
    excess, closing = normals @ x - bounds, normals @ speeds
    due = (equal | (excess > 0)) & (np.abs(closing) > PARALLEL * np.abs(speeds).max())
    return float((-excess[due] / closing[due]).max(initial=0.0))
