"""Solves a topology, reads its path from the multipliers, and checks that path without the solver."""

import math
from dataclasses import replace

import numpy as np

from .._geometry.goal import Goal
from .._geometry.path import Path, PathSegment, usages, velocity
from .family import Topology
from .program import Program
from .recession import is_impossible
from .solution import Solution
from .solve import NOTHING, solve_dual

TOLERANCE = 1e-7
"""How far a path may miss a region, the target or the time, relative to each."""

_STILL = 1e-9
"""A segment whose tilts are all smaller than this, in the program's unit, runs at the usual rates."""


def solve_topology(
    topology: Topology, goal: Goal, cutoff: float = math.inf, stop_at: float = math.inf, *, prove: bool = True
) -> tuple[float, Path | None]:
    """A lower bound for the topology, and its cheapest path if that is found, sound and under the `cutoff`.

    A topology that seems impossible is looked into only if the caller wants to `prove` so.
    """
    if not topology.regions[0].shape.holds_nearly(goal.start):
        return math.inf, None
    program = Program(topology.family(goal), goal)
    solution = solve_dual(program, cutoff, stop_at=stop_at)
    if solution.capped and prove:
        if is_impossible(program):
            return math.inf, None
        solution = solve_dual(program, 1e6 * solution.bound, stop_at=stop_at)
    return solution.bound, checked(read_path(topology, solution), goal) if solution.solved else None


def read_path(topology: Topology, solution: Solution) -> Path:
    """One segment for each stage that has a piece, however short."""
    program, iterate, points = solution.program, solution.iterate, solution.points
    tilted = list(
        zip(iterate.tilts.tolist(), iterate.cumulants.tolist(), iterate.slopes.tolist(), strict=True)
    )
    segments = []
    for k, (region, stage) in enumerate(zip(topology.regions, program.structure.pieces, strict=True)):
        for piece in stage:
            shares = [_normalised(times) for times in solution.option_times(k, 0)]
            flows = tilted[piece.flows]
            tilt = solution.tilts[k]
            if still := all(abs(flow[0]) < _STILL * program.tilt_unit for flow in flows):
                tilt = np.zeros_like(tilt)
            used = usages(region.hamiltonian, shares, None if still else iter(flows))
            segments.append(PathSegment(region, points[k], points[k + 1], solution.times[k][0], tilt, used))
    return Path(tuple(segments), topology.target, NOTHING * program.cost_unit, hurried=solution.hurried)


def checked(path: Path, goal: Goal) -> Path | None:
    """The path with its error, or None if it is not sound.

    In a sound path each segment lies in its region and is driven by its rates, and the last ends in the
    target on time. A segment's cost comes from its rates, so the system can achieve the path's cost.
    """
    slack = TOLERANCE * extent(path, goal)
    here, error, energy, size = goal.start, 0.0, 0.0, 0.0
    for segment in path.segments:
        missed = np.abs(
            np.array(velocity(segment.usages, len(here))) * segment.duration - (segment.end - here)
        )
        outside = max(segment.region.shape.violation(here), segment.region.shape.violation(segment.end))
        if not max(missed.max(), outside) <= slack:
            return None
        tilt = np.abs(segment.tilt)
        size = float(tilt.max())
        error += float(tilt @ missed) + size * outside
        energy += segment.duration * sum([usage.share * usage.cumulant for usage in segment.usages])
        here = segment.end
    duration, limit = sum(segment.duration for segment in path.segments), goal.time or goal.deadline
    late = 0.0 if limit is None else max(duration / limit - 1, 0.0 if goal.may_stop else 1 - duration / limit)
    outside = goal.targets[path.target].violation(here)
    if not (late <= TOLERANCE and outside <= slack):
        return None
    return replace(path, error=error + size * outside + abs(energy) * late)


def extent(path: Path, goal: Goal) -> float:
    """The size of a path: its largest level or, if the goal has none, what its streams could move."""
    size = max([goal.sizes[path.target], *(max(map(abs, segment.end.tolist())) for segment in path.segments)])
    if goal.sizes[path.target]:
        return size
    fastest = max((segment.region.piece.pace.fastest for segment in path.segments), default=0.0)
    return max(size, fastest * sum(segment.duration for segment in path.segments))


def _normalised(times: list[float]) -> list[float]:
    total = sum(times)
    return [time / total for time in times]
