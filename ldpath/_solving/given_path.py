"""The cost of a path that the user gives."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._base.errors import ProblemError
from .._base.interrupts import keeping_interrupts
from .._geometry.polyhedra import Vector
from .._models.event import Event
from .._models.kind import kind_of
from .._models.markov import MarkovKind
from .._models.model import Model
from .._search.given import line_cost
from .._search.graph import RegionGraph
from .._search.space import SearchSpace
from .._search.spaces import search_space
from .._search.tolerances import ALONG_FACE


@keeping_interrupts()
def path_cost(model: Model, corners: ArrayLike, times: ArrayLike) -> float:
    """The cost of the piecewise-linear path that is at `corners[k]` at `times[k]`.

    Each line is split where it changes region. Along the walls of a network the cost is that of a deep local
    chain: a lower bound whose error falls geometrically with the depth.

    Args:
        model: Any model whose state tells its region.
        corners: The scaled states, one row each.
        times: When the path is at each. They must increase.

    Returns:
        The cost, which is infinite if the dynamics forbid the path.

    Example:
        >>> model = ld.JSQ(arrival_rate=1, service_rates=[1.2, 6])
        >>> round(ld.path_cost(model, [[1, 1], [1.2, 1.2]], [0, 1.1]), 4)
        3.5251
    """
    if not isinstance(model, Model):
        raise ProblemError("must be a model, such as ldpath.JSQ(...)", "model", model)
    count = len(kind_of(model).coordinates())
    points, knots = _finite("corners", corners), _finite("times", times)
    if points.ndim != 2 or points.shape[1] != count or not len(points):
        raise ProblemError(f"must be a list of states, each of {count} numbers", "corners", corners)
    if knots.shape != (len(points),):
        raise ProblemError(f"must hold {len(points)} numbers, one for each corner", "times", times)
    if (np.diff(knots) <= 0).any():
        raise ProblemError("must increase from each corner to the next", "times", times)
    space = _space(model, points)
    if not space.states_tell_regions:
        reason = "has paths that run through phases, so corners alone do not give a cost; use candidates"
        raise ProblemError(reason, "model.kind", model.kind)
    lines = zip(points, points[1:], np.diff(knots).tolist(), strict=False)
    return float(sum(line_cost(space, start, end, duration) for start, end, duration in lines))


def _space(model: Model, points: Vector) -> SearchSpace[Any]:
    """The model's regions, with deep local chains on the faces that a line of the path runs along."""
    kind, event = kind_of(model), Event(start=points[0].clip(0), point=points[-1].clip(0), time=1)
    if not isinstance(kind, MarkovKind) or kind.has_exact_costs(event):
        return search_space(model, event)
    regions, slack = kind.geometry(event), ALONG_FACE * float(np.abs(points).max())
    for face in regions.faces.all:
        normals, bounds, equal = face.shape.arrays
        is_on = np.abs(points @ normals[equal].T - bounds[equal]).max(axis=1, initial=0.0) <= slack
        if (is_on[:-1] & is_on[1:]).any():
            regions.deepen_fully(face)
    return RegionGraph(regions.all())


def _finite(name: str, value: ArrayLike) -> Vector:
    try:
        array = np.array(value, dtype=float)
    except (TypeError, ValueError):
        raise ProblemError("must hold numbers only, in rows of one length", name, value) from None
    if not np.isfinite(array).all():
        raise ProblemError("must hold finite numbers only", name, value)
    return array
