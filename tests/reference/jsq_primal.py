"""JSQ overflow by brute force: list the walks through the regions, and solve each one's entropy program.

Walks past a given length are not listed, so the least cost found is an upper bound on the exponent.
"""

import math

import cvxpy as cp
import numpy as np

from tests.reference.jsq_data import unpack
from tests.reference.jsq_program import Program, describe
from tests.reference.jsq_walks import region_of, walks, without_subwalks


def best_path(problem, longest=None, tuned=True):
    """The cheapest path over the walks of up to `longest` regions: its `cost`, `corners` and `durations`.

    Plain enumeration builds and solves a program for each walk. The tuned one finds the same cost sooner:
    it compiles one program for each length of walk, and skips walks that a longer one covers.
    """
    listed = problem_walks(problem, longest)
    paths = walk_paths(problem, without_subwalks(listed) if tuned else listed, reuse=tuned)
    return min((path for path in paths if not math.isnan(path.cost)), key=lambda path: path.cost)


def problem_walks(problem, longest=None):
    """The walks from the start to the target: by default up to 7 regions for two queues, 6 for more."""
    data = unpack(problem)
    first = region_of(data.start / data.weights)
    last = None if data.point is None else region_of(data.point / data.weights)
    return walks(data.queues, first, last, longest or _usual_length(data.queues, first, last))


def _usual_length(queues, first, last):
    """Two queues need an eighth region to cross the diagonal, drain, climb, and come down to an axis."""
    if queues > 2:
        return 6
    return 8 if last and last.empty and len(first.shortest) == len(last.shortest) == 1 else 7


def walk_paths(problem, listed, reuse=True):
    """The cheapest path of each walk, for each half-space of the target."""
    data = unpack(problem, rescale=True)
    compiled, paths = {}, []
    for walk in listed:
        for half_space in data.half_spaces or [None]:
            shape = describe(data, walk, half_space)
            program = _reused(compiled, data, shape) if reuse else Program(data, shape)
            paths.append(program.solve(walk))
    return paths


def _reused(compiled, data, shape):
    segments = len(shape["may_route"])
    if segments not in compiled:
        parameters = {name: cp.Parameter(value.shape) for name, value in shape.items()}
        compiled[segments] = Program(data, parameters), parameters
    program, parameters = compiled[segments]
    for name, value in shape.items():
        parameters[name].value = value
    return program


def distinct_corners(corners, tolerance=1e-4):
    """The corners at which a path turns: no point twice running, and none in the middle of a straight run."""
    corners = np.asarray(corners)
    slack = tolerance * np.abs(corners).max()
    kept = [corners[0]]
    for corner in corners[1:]:
        if np.abs(corner - kept[-1]).max() <= slack:
            continue
        if len(kept) > 1 and _between(kept[-2], kept[-1], corner, slack):
            kept.pop()
        kept.append(corner)
    return np.array(kept)


def _between(first, middle, last, slack):
    run = last - first
    share = np.clip((middle - first) @ run / max(run @ run, 1e-300), 0, 1)
    return np.abs(first + share * run - middle).max() <= slack
