"""The cost of a path that the user gives."""

import numpy as np
from numpy.typing import ArrayLike

from .._base.errors import ProblemError
from .._base.interrupts import keeping_interrupts
from .._geometry.polyhedra import Vector
from .._models.event import Event
from .._models.kind import kind_of
from .._models.model import Model
from .._search.given import line_cost
from .._search.spaces import search_space


@keeping_interrupts()
def path_cost(model: Model, corners: ArrayLike, times: ArrayLike) -> float:
    """The cost of the piecewise-linear path that is at `corners[k]` at `times[k]`.

    Each line is split where it changes region. The cost is infinite if the dynamics forbid the path.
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
    space = search_space(model, Event(start=points[0].clip(0), point=points[-1].clip(0)))
    if not space.states_tell_regions:
        reason = "has paths that run through phases, so corners alone do not give a cost; use candidates"
        raise ProblemError(reason, "model.kind", model.kind)
    lines = zip(points, points[1:], np.diff(knots).tolist(), strict=False)
    return float(sum(line_cost(space, start, end, duration) for start, end, duration in lines))


def _finite(name: str, value: ArrayLike) -> Vector:
    try:
        array = np.array(value, dtype=float)
    except (TypeError, ValueError):
        raise ProblemError("must hold numbers only, in rows of one length", name, value) from None
    if not np.isfinite(array).all():
        raise ProblemError("must hold finite numbers only", name, value)
    return array
