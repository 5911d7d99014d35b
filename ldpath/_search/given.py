"""The cost of a straight line that the user gives: the sum over the regions that it crosses."""

import math

import numpy as np

from .._base.errors import ComputationError
from .._dual.family import Family
from .._dual.program import Program
from .._dual.solve import solve_dual
from .._geometry.goal import Goal
from .._geometry.polyhedra import Polyhedron, Vector
from .._geometry.regions import Region
from .space import SearchSpace
from .tolerances import ALONG_FACE


def line_cost(space: SearchSpace, start: Vector, end: Vector, duration: float) -> float:
    """Infinite if the line leaves the state space, or if no rates produce it."""
    step = end - start
    slack = ALONG_FACE * float(np.abs([start, end]).max())
    cost, waiting = 0.0, [(0.0, 1.0)]
    while waiting:
        low, high = waiting.pop()
        # An irrational share is unlikely to fall exactly where the line crosses a face.
        middle = low + (high - low) * (math.sqrt(2) - 1)
        region = space.locate(start + middle * step, slack)
        if region is None:
            return math.inf
        back, forth = region.shape.clip(start + middle * step, step, 2 * slack)
        first, last = max(middle + back, low), min(middle + forth, high)
        if last > first:
            cost += _straight_cost(region, (last - first) * step, (last - first) * duration, slack)
        waiting += [
            (a, b) for a, b in ((low, first), (last, high)) if (b - a) * np.abs(step).max() > 4 * slack
        ]
    return cost


def _straight_cost(region: Region, move: Vector, duration: float, slack: float) -> float:
    normals, _, equal = region.shape.arrays
    move = np.where(np.abs(move) > 1e-2 * slack, move, 0.0)
    if equal.any():
        move = move - np.linalg.lstsq(normals[equal], normals[equal] @ move, rcond=None)[0]
    end = Polyhedron.point(move)
    program = Program(Family(((region.piece,),), (end,), 0), Goal(np.zeros(len(move)), (end,), time=duration))
    solution = solve_dual(program, prove=True)
    if not solution.solved and solution.bound < math.inf:
        raise ComputationError(f"the cost of the part of the path in {region.name} could not be computed")
    return solution.bound
