"""What lies around a path in the plane: the edges of regions, the drifts, the target and the fluid path."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from .._base import clock
from .._base.errors import ComputationError, ProblemError
from .._geometry.path import PathSegment
from .._geometry.phases import Phases
from .._geometry.polyhedra import Polyhedron, Vector
from .._geometry.regions import Region
from .._models.kind import kind_of
from .._models.markov import MarkovKind
from .._problem.problem import Problem
from .._search.fluid import fluid_segments
from .._search.graph import RegionGraph
from .._search.space import SearchSpace
from .._search.spaces import search_space
from . import tolerances
from .records import PathRecord
from .targets import Outline, avoided_outline, target_outline

_MARGIN = 1.25
_ARROW_SPACING = 2 / 15
"""As a share of the window."""
_ARROW_CLEARANCE = 0.045
"""An arrow keeps this share of the window from the edges of its region."""
_MOST_REGIONS_WITH_DRIFTS = 12
_SECONDS = 5.0
"""A picture does without regions, or a fluid path, that take longer to find."""


@dataclass(frozen=True)
class Landscape:
    """Everything is in the problem's units, and cut to the window from the origin to `top`."""

    top: Vector
    targets: list[Vector]
    """The corners of each part of the target: one row for a point, two for a line."""
    avoided: list[Vector]
    """The same for the states that the event must avoid."""
    edges: dict[str, Vector]
    """The two ends of each one-dimensional region that does not lie on an axis."""
    drifts: list[tuple[Vector, Vector]]
    """Places, and the most likely velocity at each."""
    fluid: Vector | None
    """The corners of the most likely behaviour from the start, if it moves and is not the path itself."""


def survey(path: PathRecord) -> Landscape:
    """The surroundings of a path. A model with hidden coordinates or with phases shows its target alone."""
    problem, top = path.problem, window(path)
    regions = _regions(problem)
    with clock.limited(_SECONDS):
        space = _fluid_space(problem) if regions else None
        fluid = _fluid(space, path.corners[0]) if path.cost > 0 else []
        # Where the modes fall into classes, a place has several drifts, and none is drawn.
        single = regions if len({region.modes for region in regions}) == 1 else []
        drifts = list(_open_drifts(space, single, top))
        for region, ends in list(_lines(single, top).items())[:_MOST_REGIONS_WITH_DRIFTS]:
            drifts += _sliding_drifts(space, region, ends, top)
    corners = np.array([path.corners[0], *(segment.end for segment in fluid)])
    moves = (np.ptp(corners, axis=0) > tolerances.SAME * top).any()
    return Landscape(top, *outlines(problem, top), drifts, corners if moves else None)


def outlines(problem: Problem, top: Vector) -> tuple[list[Vector], list[Vector], dict[str, Vector]]:
    """The `targets`, the `avoided` states and the `edges` of a `Landscape`."""

    def polygons(outline: Outline) -> list[Vector]:
        return [corners for shape in outline.shapes if len(corners := _outline(shape, top))]

    lines = _lines(_regions(problem), top).items()
    edges = {region.name: ends for region, ends in lines if (ends.max(axis=0) > tolerances.NOISE * top).all()}
    return polygons(target_outline(problem)), polygons(avoided_outline(problem)), edges


def window(path: PathRecord) -> Vector:
    """The far corner of a window on the path and the target. It is square unless they are lopsided."""
    target = target_outline(path.problem)
    reach = np.maximum(path.corners.max(axis=0), target.total or 0.0)
    for i, level in target.levels:
        reach[i] = max(reach[i], level)
    widest = reach.max() or 1.0
    is_lopsided = tolerances.NOISE * widest < reach.min() < widest / 4
    return _MARGIN * (reach if is_lopsided else np.full(2, widest))


def _regions(problem: Problem) -> list[Region]:
    with suppress(ComputationError, ProblemError), clock.limited(_SECONDS):
        regions = kind_of(problem.model).regions(problem.event)
        if not isinstance(regions, Phases):
            return [one for one in regions if one.shape.dimension == 2]
    return []


def _lines(regions: list[Region], top: Vector) -> dict[Region, Vector]:
    ends = {region: _outline(region.shape, top) for region in regions if region.shape.freedom == 1}
    return {region: pair for region, pair in ends.items() if len(pair) == 2}


def _outline(shape: Polyhedron, top: Vector) -> Vector:
    """The corners of a shape inside the window, in order."""
    polygon = [np.array(corner, dtype=float) for corner in ((0, 0), (1, 0), (1, 1), (0, 1))]
    for normal, bound, equal in zip(*shape.arrays, strict=True):
        length = np.linalg.norm(normal * top)
        for sign in (1, -1) if equal else (1,):
            polygon = _cut(polygon, sign * normal * top / length, sign * bound / length)
    distinct = {tuple(corner.round(7) + 0.0): corner for corner in polygon}
    return np.array(list(distinct.values())).reshape(-1, 2) * top


def _cut(polygon: list[Vector], normal: Vector, bound: float) -> list[Vector]:
    """The part of a convex polygon in a half-plane."""
    kept = []
    for here, ahead in zip(polygon, polygon[1:] + polygon[:1], strict=True):
        beyond_here, beyond_ahead = normal @ here - bound, normal @ ahead - bound
        if beyond_here <= tolerances.ON_LINE:
            kept.append(here)
        if (
            min(beyond_here, beyond_ahead) < -tolerances.ON_LINE
            and max(beyond_here, beyond_ahead) > tolerances.ON_LINE
        ):
            kept.append(here + (ahead - here) * beyond_here / (beyond_here - beyond_ahead))
    return kept


def _open_drifts(
    space: SearchSpace[Any] | None, regions: list[Region], top: Vector
) -> Iterator[tuple[Vector, Vector]]:
    """The most likely velocity on a grid of places, in the open regions."""
    steps = np.arange(_ARROW_SPACING, 1, _ARROW_SPACING)
    grid = np.array([top * (x, y) for x in steps for y in steps])
    for region in [one for one in regions if one.shape.freedom == 2][:_MOST_REGIONS_WITH_DRIFTS]:
        normals, bounds, _ = region.shape.arrays
        clearance = _ARROW_CLEARANCE * np.linalg.norm(normals * top, axis=1)
        places = grid[(grid @ normals.T <= bounds - clearance).all(axis=1)]
        if len(places) and (velocity := _drift(space, region, places[0])) is not None:
            yield from ((place, velocity) for place in places)


def _sliding_drifts(
    space: SearchSpace[Any] | None, line: Region, ends: Vector, top: Vector
) -> list[tuple[Vector, Vector]]:
    """The drift along a line, if the most likely behaviour stays on it."""
    velocity = _drift(space, line, ends.mean(axis=0))
    if velocity is None:
        return []
    near, far = sorted(ends, key=sum)
    step = _ARROW_SPACING / np.abs((far - near) / top).max()
    return [(near + share * (far - near), velocity) for share in np.arange(step, 1 - step / 4, step)]


def _drift(space: SearchSpace[Any] | None, region: Region, place: Vector) -> Vector | None:
    """The most likely velocity at a place, if that keeps to the region."""
    fluid = _fluid(space, place)
    if not fluid or not region.shape.holds((fluid[0].start + fluid[0].end) / 2):
        return None
    return (fluid[0].end - fluid[0].start) / fluid[0].duration


def _fluid(space: SearchSpace[Any] | None, start: Vector) -> list[PathSegment]:
    """The most likely behaviour from a state."""
    if space is not None:
        with suppress(ComputationError):
            space.aim(replace(space.goal, start=np.maximum(start, 0.0), time=None, deadline=None))
            return fluid_segments(space, None)
    return []


def _fluid_space(problem: Problem) -> SearchSpace[Any] | None:
    """A space that has the true drifts. The usual behaviour pays no heed to what the event is to avoid."""
    kind = kind_of(problem.model)
    if problem.event.loss is not None:
        return None  # The regions do not end where the buffers do.
    with suppress(ComputationError, ProblemError):
        # A wait brings a clock of its own among the coordinates, and any other target does as well here.
        plain: dict[str, Any] = (
            {"event.wait": None, "event.total": 1} if problem.event.wait else {"event.avoid": None}
        )
        event = problem.replace(plain).event
        if isinstance(kind, MarkovKind) and not kind.has_exact_costs(event):
            geometry = kind.geometry(event)
            for face in geometry.faces.all:
                if face.shape.freedom:
                    geometry.deepen_fully(face)
            space: SearchSpace[Any] = RegionGraph(geometry.all())
        else:
            space = search_space(problem.model, event)
        space.aim(kind.goal(event))
        return space
    return None
