"""Turns a solved topology into the path that a user sees: no idle legs, exact corners, the right regions."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import groupby

import numpy as np

from .atlas import Atlas
from .path import Leg, Path
from .plan import Route
from .recovery import checked, extent

_NOISE = (1e-8, 1e-10, 1e-12)
"""The shares of a path below which a leg is taken for the solver's noise, tried in turn."""
_DOUBTFUL = (1e-3, 3e-5)
"""Where two topologies tie, a leg that should vanish keeps about the square root of the duality gap."""
_ERROR = 1e-9


def polish(path: Path, atlas: Atlas, follow: Callable[[Route], Path | None]) -> Path:
    """`follow` solves a route. Every change is checked, and none may raise the cost."""
    tidy, tried = _tidied(path, atlas, _NOISE[0]), set()
    allowed = path.cost * (1 + _ERROR) + path.error + path.nothing / 2
    for share in (*_DOUBTFUL, _NOISE[0]):
        regions = tuple(region for region, _ in groupby(leg.region for leg in _lasting(path, atlas, share)))
        if tidy and regions == tuple(leg.region for leg in tidy.legs):
            return tidy
        if regions and regions not in tried and (route := atlas.completed(Route(regions, path.target))):
            tried.add(regions)
            other = follow(route)
            if other and other.cost <= allowed and (simpler := _tidied(other, atlas, _NOISE[0])):
                return simpler
    return next(filter(None, (_tidied(path, atlas, share) for share in _NOISE)), path)


def _lasting(path: Path, atlas: Atlas, share: float) -> list[Leg]:
    """The legs that move, last or cost more than `share` of the whole, each in its smallest region."""
    slack = share * extent(path, atlas.goal)
    time, cost = share * sum(leg.duration for leg in path.legs), share * path.cost + path.nothing
    return [
        replace(leg, region=atlas.narrowed(leg, slack))
        for leg in path.legs
        if leg.duration > time or leg.cost > cost or np.abs(leg.end - leg.start).max() > slack
    ]


def _tidied(path: Path, atlas: Atlas, share: float) -> Path | None:
    """The path without its noise, unless that makes it less accurate."""
    tidy = checked(replace(path, legs=_joined(_lasting(path, atlas, share), path, atlas, share)), atlas.goal)
    return tidy if tidy and tidy.error <= 3 * path.error + _ERROR * path.cost + path.nothing / 10 else None


def _joined(legs: Sequence[Leg], path: Path, atlas: Atlas, share: float) -> tuple[Leg, ...]:
    """The legs end to end, with corners on the faces that they nearly touch, and on time."""
    goal = atlas.goal
    slack = share * extent(path, goal)
    duration = sum(leg.duration for leg in legs)
    limit = goal.time or goal.deadline
    stretch = limit / duration if limit and legs and abs(duration - limit) <= 1e-7 * limit else 1.0
    target = goal.targets[path.target]
    here, joined = goal.start, []
    for k, leg in enumerate(legs, 1):
        if k == len(legs) and target.is_point:
            end = target.position
        else:
            end = leg.region.shape.meeting(legs[k].region.shape if k < len(legs) else target).onto_faces(
                leg.end, slack
            )
            end = np.where(np.abs(end) <= 1e-4 * slack, 0.0, end)
        joined.append(Leg(leg.region, here, end, leg.duration * stretch, leg.tilt, leg.usages))
        here = end
    return tuple(joined)
