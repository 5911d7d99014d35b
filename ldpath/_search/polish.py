"""Makes a solved topology the path that users see: no idle segments, exact corners, the right regions."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import groupby

import numpy as np

from .._dual.family import Topology
from .._dual.recovery import checked, extent
from .._geometry.path import Path, PathSegment
from .space import SearchSpace
from .tolerances import DOUBTFUL_SHARES, NOISE_SHARES, ON_TIME, POLISH_ERROR, ZERO_LEVEL


def polish(path: Path, space: SearchSpace, follow: Callable[[Topology], Path | None]) -> Path:
    """`follow` solves a topology. Every change is checked, and none may raise the cost."""
    tidy, tried = _tidied(path, space, NOISE_SHARES[0]), set()
    allowed = path.cost * (1 + POLISH_ERROR) + path.error + path.nothing / 2
    for share in (*DOUBTFUL_SHARES, NOISE_SHARES[0]):
        regions = tuple(
            region for region, _ in groupby(segment.region for segment in _lasting(path, space, share))
        )
        if tidy and regions == tuple(segment.region for segment in tidy.segments):
            return tidy
        if regions and regions not in tried and (topology := space.completed(Topology(regions, path.target))):
            tried.add(regions)
            other = follow(topology)
            if other and other.cost <= allowed and (simpler := _tidied(other, space, NOISE_SHARES[0])):
                return simpler
    return next(filter(None, (_tidied(path, space, share) for share in NOISE_SHARES)), path)


def _lasting(path: Path, space: SearchSpace, share: float) -> list[PathSegment]:
    """The segments that move, last or cost more than `share` of the whole, each in its smallest region."""
    slack = share * extent(path, space.goal)
    time, cost = share * sum(segment.duration for segment in path.segments), share * path.cost + path.nothing
    return [
        replace(segment, region=space.narrowed(segment, slack))
        for segment in path.segments
        if segment.duration > time or segment.cost > cost or np.abs(segment.end - segment.start).max() > slack
    ]


def _tidied(path: Path, space: SearchSpace, share: float) -> Path | None:
    """The path without its noise, unless that makes it less accurate."""
    tidy = checked(
        replace(path, segments=_joined(_lasting(path, space, share), path, space, share)), space.goal
    )
    return (
        tidy if tidy and tidy.error <= 3 * path.error + POLISH_ERROR * path.cost + path.nothing / 10 else None
    )


def _joined(
    segments: Sequence[PathSegment], path: Path, space: SearchSpace, share: float
) -> tuple[PathSegment, ...]:
    """The segments end to end, with corners on the faces that they nearly touch, and on time."""
    goal = space.goal
    slack = share * extent(path, goal)
    duration = sum(segment.duration for segment in segments)
    limit = goal.time or goal.deadline
    stretch = limit / duration if limit and segments and abs(duration - limit) <= ON_TIME * limit else 1.0
    target = goal.targets[path.target]
    here, joined = goal.start, []
    for k, segment in enumerate(segments, 1):
        if k == len(segments) and target.is_point:
            end = target.position
        else:
            end = segment.region.shape.meeting(
                segments[k].region.shape if k < len(segments) else target
            ).onto_faces(segment.end, slack)
            end = np.where(np.abs(end) <= ZERO_LEVEL * slack, 0.0, end)
        joined.append(
            PathSegment(segment.region, here, end, segment.duration * stretch, segment.tilt, segment.usages)
        )
        here = end
    return tuple(joined)
