"""Solves a topology, reads its path from the multipliers, and checks that path without the solver."""

import math
from collections import defaultdict
from dataclasses import replace

import numpy as np

from .._geometry.goal import Goal
from .._geometry.path import Path, PathSegment, usages, velocity
from .._geometry.polyhedra import Vector
from .family import Topology
from .program import Program
from .solution import Solution
from .solve import solve_dual
from .tolerances import NOTHING, PATH_MISS, POLE_GAP, ROUNDING, STILL


def solve_topology(
    topology: Topology, goal: Goal, cutoff: float = math.inf, *, prove: bool = True
) -> tuple[float, Path | None]:
    """A lower bound for the topology, and its cheapest path if that is found, sound and under the `cutoff`.

    A topology that seems impossible is looked into only if the caller wants to `prove` so.
    """
    if not topology.regions[0].shape.holds_nearly(goal.start):
        return math.inf, None
    solution = solve_dual(Program(topology.family(goal), goal), cutoff, prove=prove)
    path = checked(read_path(topology, solution), goal) if solution.solved else None
    program = solution.program
    if solution.solved and not path and not goal.may_stop and program.horizon < program.allowed:
        # The spare time could not be spent at rest, so the whole time must be solved for.
        again = solve_dual(program.revised(time=program.allowed / program.horizon), cutoff)
        path = checked(read_path(topology, again), goal) if again.solved else None
    return solution.bound, path


def read_path(topology: Topology, solution: Solution) -> Path:
    """One segment for each stage that has a piece, however short."""
    program, iterate, points = solution.program, solution.iterate, solution.points
    tilted = list(
        zip(iterate.tilts.tolist(), iterate.cumulants.tolist(), solution.slopes.tolist(), strict=True)
    )
    # A fixed time beyond the horizon, whose length does not matter, is spent in the path's longest rest.
    spare = 0.0 if program.goal.may_stop else (program.allowed - program.horizon) * program.units.time
    longest = max((time for times in solution.times for time in times), default=0.0)
    segments = []
    for k, (region, stage) in enumerate(zip(topology.regions, program.structure.pieces, strict=True)):
        for piece in stage:
            shares = [_normalised(times) for times in solution.option_times(k, 0)]
            flows, tilt, duration = tilted[piece.flows], solution.tilts[k], solution.times[k][0]
            is_still = _is_still(flows, tilt, program.units.tilt)
            if spare and duration == longest and not solution.hurried:
                duration, spare, is_still = duration + spare, 0.0, True
            used = usages(region.hamiltonian, shares, None if is_still else iter(flows))
            tilt = np.zeros_like(tilt) if is_still else tilt
            segments.append(PathSegment(region, points[k], points[k + 1], duration, tilt, used))
    return Path(tuple(segments), topology.target, NOTHING * program.units.cost, hurried=solution.hurried)


def _is_still(flows: list[tuple[float, float, float]], covector: Vector, unit: float) -> bool:
    """Whether the tilts are noise, and change no flow's rate: its cumulant is still the line tilt × slope."""
    return max(map(abs, covector.tolist())) < STILL * unit and all(
        abs(tilt * slope - cumulant) <= STILL * abs(cumulant) for tilt, cumulant, slope in flows
    )


def checked(path: Path, goal: Goal) -> Path | None:
    """The path with its error, or None if it is not sound.

    In a sound path each segment lies in its region and is driven by its rates, and the last ends in the
    target on time. A segment's cost comes from its rates, so the system can achieve the path's cost.
    """
    slack = PATH_MISS * extent(path, goal)
    here, error, energy, size = goal.start, 0.0, 0.0, 0.0
    for segment in path.segments:
        driven = np.array(velocity(segment.usages, len(here))) * segment.duration
        missed = np.abs(driven - (segment.end - here))
        outside = max(segment.region.shape.violation(here), segment.region.shape.violation(segment.end))
        is_driven = missed.max() <= slack or (missed <= slack + _noise(segment)).all()
        if not (is_driven and outside <= slack and _is_balanced(segment, slack)):
            return None
        tilt = np.abs(segment.tilt)
        size = float(tilt.max())
        error += float(tilt @ missed) + size * outside + _short_of_poles(segment)
        energy += segment.duration * sum([usage.share * usage.cumulant for usage in segment.usages])
        here = segment.end
    duration, limit = sum(segment.duration for segment in path.segments), goal.time or goal.deadline
    late = 0.0 if limit is None else max(duration / limit - 1, 0.0 if goal.may_stop else 1 - duration / limit)
    outside = goal.targets[path.target].violation(here)
    if not (late <= PATH_MISS and outside <= slack):
        return None
    return replace(path, error=error + size * outside + abs(energy) * late)


def extent(path: Path, goal: Goal) -> float:
    """The size of a path: its largest level or, if the goal has none, what its streams could move."""
    size = max([goal.sizes[path.target], *(max(map(abs, segment.end.tolist())) for segment in path.segments)])
    if goal.sizes[path.target]:
        return size
    fastest = max((segment.region.piece.pace.fastest for segment in path.segments), default=0.0)
    return max(size, fastest * sum(segment.duration for segment in path.segments))


def _noise(segment: PathSegment) -> Vector:
    """What rounding leaves of the flows that cancel along each coordinate. A rest is known less well."""
    gross = np.zeros(len(segment.end))
    for usage in segment.usages:
        for i, size in usage.flow.jump:
            gross[i] += usage.share * abs(usage.rate * size)
    return gross * segment.duration * (ROUNDING if segment.cost else STILL)


def _is_balanced(segment: PathSegment, slack: float) -> bool:
    """Whether a local chain enters each of its states as often as it leaves it."""
    if not segment.region.piece.form.potentials:
        return True
    net: dict[int, float] = defaultdict(float)
    gross = 0.0
    for usage in segment.usages:
        for j, coefficient in usage.flow.gain:
            net[j] += (count := usage.share * usage.rate * segment.duration * coefficient)
            gross += abs(count)
    return max(map(abs, net.values()), default=0.0) <= slack + STILL * gross


def _short_of_poles(segment: PathSegment) -> float:
    """One huge amount costs the pole for each unit, but was priced at a tilt just short of that."""
    return segment.duration * sum(
        [
            usage.share * usage.rate * (pole - usage.tilt)
            for usage in segment.usages
            if usage.tilt > (pole := usage.flow.stream.law.tilt_limit) * (1 - 2 * POLE_GAP)
        ]
    )


def _normalised(times: list[float]) -> list[float]:
    total = sum(times)
    return [time / total for time in times]
