"""The runners-up of a one-key sweep, and the windows between rows in which one of them wins."""

import math
from collections.abc import Sequence
from contextlib import suppress
from itertools import pairwise

from .._base import clock
from .._base.errors import ComputationError, ProblemError
from .._solving.solve import candidates
from . import tolerances
from .parametric import ParametricProblem
from .point_solver import PointSolver, as_cheap
from .rows import Curve, Row, Topology, position


def listed_rivals(
    parametric: ParametricProblem, time_limit: float, count: int, row: Row
) -> list[tuple[float, Topology]]:
    """The `count` topologies that come after the row's, each with the ratio of its cost to the row's."""
    try:
        problem = parametric.at((position(row),))
        paths = candidates(problem, count=count + 1, time_limit=min(time_limit, tolerances.LISTING_SECONDS))
    except (ProblemError, ComputationError):
        return []
    return [
        (path.cost / row.exponent, path.topology) for path in paths if not as_cheap(path.cost, row.exponent)
    ]


def follow_rival(
    parametric: ParametricProblem, time_limit: float, rows: Sequence[Row], between: bool, rival: Topology
) -> tuple[Curve, list[Row]]:
    """The rival's cost at each row and, if the key has values `between` them, a row in each window.

    The curve ends where the time limit passes.
    """
    solver = PointSolver(parametric, time_limit)
    curve, gaps, windows = [], [], []
    with clock.limited(time_limit), suppress(clock.TimeUp):
        for row in rows:
            wins = row.topology == rival
            cost, topology = (row.exponent, rival) if wins else solver.cost_of((position(row),), rival)
            curve.append((position(row), cost if topology == rival else math.inf))
            gaps.append(cost - row.exponent)
        padded = [math.inf, *gaps, math.inf]
        closest = [gap <= min(padded[i], padded[i + 2]) for i, gap in enumerate(gaps)]
        for i, (left, right) in enumerate(pairwise(rows) if between else ()):
            if left.topology == right.topology != rival and (closest[i] or closest[i + 1]):
                windows.append(_window(solver, left, right, rival))
    return tuple(curve), [row for row in windows if row]


def _window(solver: PointSolver, left: Row, right: Row, rival: Topology) -> Row | None:
    """If the rival gains on the rows' topology from both sides, see whether it gets ahead in between."""
    from scipy.optimize import minimize_scalar

    def costs(x: float) -> tuple[float, float]:
        return solver.cost_of((float(x),), left.topology).cost, solver.cost_of((float(x),), rival).cost

    def gap(x: float) -> float:
        own, other = costs(x)
        return other - own if math.isfinite(own + other) else left.exponent + right.exponent

    low, high = position(left), position(right)
    step = tolerances.WINDOW_STEP * (high - low)
    for x, inside in ((low, low + step), (high, high - step)):
        own, other = costs(x)
        if as_cheap(other, own) or not gap(inside) < gap(x):
            return None
    x = float(minimize_scalar(gap, bounds=(low, high), method="bounded", options={"xatol": step / 10}).x)
    if as_cheap(*costs(x)):
        return None
    row = solver.preferring(solver.row((x,)), [rival])
    clock.check()
    return row if math.isfinite(row.exponent) else None
