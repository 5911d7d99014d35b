"""What lies around a path in the plane: the edges of regions, the drifts, the target and the fluid path."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from .._base.errors import ComputationError, ProblemError
from .._geometry.phases import Phases
from .._geometry.polyhedra import Polyhedron, Vector
from .._geometry.regions import Region
from .._models.kind import kind_of
from .._problem.keys import with_values
from .._problem.problem import Problem
from .._solving.result import Trajectory
from .words import watched_levels

_MARGIN = 1.25
_ARROW_SPACING = 2 / 15
"""As a share of the window."""
_MOST_LINES_WITH_DRIFTS = 12


@dataclass(frozen=True)
class Landscape:
    """Everything is in the problem's units, and cut to the window from the origin to `top`."""

    top: Vector
    targets: list[Vector]
    """The corners of each part of the target: one row for a point, two for a line."""
    edges: dict[str, Vector]
    """The two ends of each one-dimensional region that does not lie on an axis."""
    drifts: list[tuple[Vector, Vector]]
    """Places, and the most likely velocity at each."""
    fluid: Vector | None
    """The corners of the most likely behaviour from the start, if it moves and is not the path itself."""


def survey(path: Trajectory) -> Landscape:
    """The surroundings of a path. A model with hidden coordinates or with phases shows its target alone."""
    problem, top = path.problem, window(path)
    regions = _regions(problem)
    drifts = list(_open_drifts(regions, top))
    for region, ends in list(_lines(regions, top).items())[:_MOST_LINES_WITH_DRIFTS]:
        drifts += _sliding_drifts(problem, region, ends, top)
    fluid = _fluid(problem, path.corners[0]) if regions and path.cost > 0 else None
    moves = fluid is not None and np.ptp(fluid.corners, axis=0).any()
    return Landscape(top, *outlines(problem, top), drifts, fluid.corners if fluid and moves else None)


def outlines(problem: Problem, top: Vector) -> tuple[list[Vector], dict[str, Vector]]:
    """The `targets` and the `edges` of a `Landscape`."""
    targets = (_outline(target, top) for target in kind_of(problem.model).goal(problem.event).targets)
    lines = _lines(_regions(problem), top)
    edges = {region.name: ends for region, ends in lines.items() if (ends.max(axis=0) > 1e-9 * top).all()}
    return [corners for corners in targets if len(corners)], edges


def window(path: Trajectory) -> Vector:
    """The far corner of a window on the path and the target. It is square unless they are lopsided."""
    event = path.problem.event
    reach = np.maximum(path.corners.max(axis=0), event.point or event.total or 0.0)
    for i, level in watched_levels(path.problem).items():
        reach[i] = max(reach[i], level)
    widest = reach.max() or 1.0
    is_lopsided = 1e-9 * widest < reach.min() < widest / 4
    return _MARGIN * (reach if is_lopsided else np.full(2, widest))


def _regions(problem: Problem) -> list[Region]:
    regions = kind_of(problem.model).regions(problem.event)
    return [] if isinstance(regions, Phases) else [one for one in regions if one.shape.dimension == 2]


def _lines(regions: list[Region], top: Vector) -> dict[Region, Vector]:
    ends = {region: _outline(region.shape, top) for region in regions if region.shape.freedom == 1}
    return {region: pair for region, pair in ends.items() if len(pair) == 2}


def _outline(shape: Polyhedron, top: Vector) -> Vector:
    """The corners of a shape inside the window, in order. Constraints on hidden coordinates are left out."""
    polygon = [np.array(corner, dtype=float) for corner in ((0, 0), (1, 0), (1, 1), (0, 1))]
    for normal, bound, equal in zip(*shape.arrays, strict=True):
        if not normal[2:].any():
            length = np.linalg.norm(normal[:2] * top)
            for sign in (1, -1) if equal else (1,):
                polygon = _cut(polygon, sign * normal[:2] * top / length, sign * bound / length)
    distinct = {tuple(corner.round(7) + 0.0): corner for corner in polygon}
    return np.array(list(distinct.values())).reshape(-1, 2) * top


def _cut(polygon: list[Vector], normal: Vector, bound: float) -> list[Vector]:
    """The part of a convex polygon in a half-plane."""
    kept = []
    for here, ahead in zip(polygon, polygon[1:] + polygon[:1], strict=True):
        beyond_here, beyond_ahead = normal @ here - bound, normal @ ahead - bound
        if beyond_here <= 1e-10:
            kept.append(here)
        if min(beyond_here, beyond_ahead) < -1e-10 and max(beyond_here, beyond_ahead) > 1e-10:
            kept.append(here + (ahead - here) * beyond_here / (beyond_here - beyond_ahead))
    return kept


def _open_drifts(regions: list[Region], top: Vector) -> Iterator[tuple[Vector, Vector]]:
    """The gradient of the Hamiltonian at 0, on a grid, in the open regions that leave no choice."""
    steps = np.arange(_ARROW_SPACING, 1, _ARROW_SPACING)
    for region in regions:
        if region.shape.freedom < 2 or any(len(choice) > 1 for choice in region.hamiltonian):
            continue
        velocity = np.zeros(2)
        for flow in (flow for (option,) in region.hamiltonian for flow in option):
            for i, amount in flow.jump:
                velocity[i] += amount * flow.stream.rate * flow.stream.law.moments[0]
        normals, bounds, _ = region.shape.arrays
        clearance = 0.045 * np.linalg.norm(normals * top, axis=1)
        for place in (top * (x, y) for x in steps for y in steps):
            if (normals @ place <= bounds - clearance).all():
                yield place, velocity


def _sliding_drifts(problem: Problem, line: Region, ends: Vector, top: Vector) -> list[tuple[Vector, Vector]]:
    """The drift along a line, if the most likely behaviour stays on it."""
    fluid = _fluid(problem, ends.mean(axis=0))
    if not fluid or fluid.topology[:1] != (line.name,):
        return []
    velocity = np.diff(fluid.corners[:2], axis=0)[0] / fluid.segments[0].duration
    near, far = sorted(ends, key=sum)
    step = _ARROW_SPACING / np.abs((far - near) / top).max()
    return [(near + share * (far - near), velocity) for share in np.arange(step, 1 - step / 4, step)]


def _fluid(problem: Problem, start: Vector) -> Trajectory | None:
    """The most likely behaviour. A picture does without it where it cannot be found."""
    from .._solving.solve import fluid

    with suppress(ComputationError, ProblemError):
        changes = {"event.start": np.maximum(start, 0.0), "event.time": None, "event.deadline": None}
        return fluid(with_values(problem, changes))
    return None
