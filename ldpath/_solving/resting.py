"""The true fluid path of a Markov system, and the places where it comes to rest."""

import math
from collections.abc import Callable, Iterable
from dataclasses import replace
from itertools import islice
from typing import NamedTuple, TypeVar

import numpy as np

from .._base.errors import ProblemError
from .._geometry.goal import Goal
from .._geometry.markov.faces import Face
from .._geometry.markov.regions import MarkovRegions
from .._geometry.path import PathSegment
from .._geometry.polyhedra import Vector
from .._search.fluid import followed
from .._search.graph import RegionGraph
from .tolerances import SAME_SHARE, SETTLING_TURNS

Paths = TypeVar("Paths", bound=Iterable[list[PathSegment]])


class RestingPlace(NamedTuple):
    """A point at which the fluid stays, or one on a cycle that it keeps to."""

    point: Vector
    face: Face


def true_fluid(regions: MarkovRegions, follow: Callable[[RegionGraph], Paths]) -> Paths:
    """What `follow` gives once each face on its paths is deep enough to leave the fluid no choice."""
    while True:
        paths = follow(RegionGraph(regions.all()))
        faces = {regions.face_of(segment.region) for path in paths for segment in path}
        if not [face for face in faces if face.shape.freedom and regions.deepen_fully(face)]:
            return paths


def resting_places(regions: MarkovRegions) -> list[RestingPlace]:
    """A point of each set that attracts the fluid from the inside of some region.

    Raises `ProblemError` if the fluid can leave for good.
    """
    goal, insides = regions.goal(), regions.faces.patterns.arrangement.insides

    def from_each_face(space: RegionGraph) -> list[list[PathSegment]]:
        starts = (
            replace(goal, start=insides[face.cell], start_modes=face.modes) for face in regions.faces.all
        )
        return [_fluid(space, start) for start in starts]

    places: dict[frozenset[Face], RestingPlace] = {}
    for path in true_fluid(regions, from_each_face):
        last = RestingPlace(path[-1].end, _face_at_rest(regions, path[-1]))
        turns = _cycle(path) or (path[len(path) // 2 :] if len(path) == SETTLING_TURNS else [])
        _require_bounded(regions, path, turns)
        if len(path) < SETTLING_TURNS or not _spirals_in(regions, turns):
            faces = frozenset(regions.face_of(segment.region) for segment in turns) or frozenset([last.face])
            places.setdefault(faces, last)
    return list(places.values())


def places_at_empty(regions: MarkovRegions) -> list[RestingPlace]:
    """Where a system that drains comes to rest: empty, in each class of modes that lasts there."""
    insides = regions.faces.patterns.arrangement.insides
    lasting = (face for face in regions.faces.all if face.exits == face.modes)
    return [RestingPlace(insides[face.cell], face) for face in lasting if not insides[face.cell].any()]


def _fluid(space: RegionGraph, goal: Goal) -> list[PathSegment]:
    """Until it rests, closes a cycle, or is on a line that never ends."""
    space.aim(goal)
    path = []
    for segment in islice(followed(space, None), SETTLING_TURNS):
        path.append(segment)
        if _is_endless(segment) or _cycle(path):
            break
    return path


def _cycle(path: list[PathSegment]) -> list[PathSegment]:
    """The last segments, if they lead back to where an earlier one in the same region ended."""
    last = path[-1]
    slack = SAME_SHARE * np.abs(last.end - last.start).max()
    for k in reversed(range(len(path) - 1)):
        if path[k].region is last.region and np.abs(path[k].end - last.end).max() <= slack:
            return path[k + 1 :]
    return []


def _is_endless(segment: PathSegment) -> bool:
    step = segment.end - segment.start
    return (
        bool(step.any())
        and segment.region.shape.clip(segment.end, step, SAME_SHARE * np.abs(step).max())[1] == math.inf
    )


def _require_bounded(regions: MarkovRegions, path: list[PathSegment], turns: list[PathSegment]) -> None:
    arrangement, last = regions.faces.patterns.arrangement, path[-1]
    if _is_endless(last):
        growing = last.end > last.start
    elif turns:
        heights = np.array([segment.end for segment in path])
        earlier, later = (half.max(axis=0) for half in np.array_split(heights, 2))
        growing = (later > 2 * np.maximum(earlier, arrangement.extent)) & (len(path) == SETTLING_TURNS)
    else:
        # With no drift in a region that has no end, the chain wanders off as a random walk does.
        rays = arrangement.spans[_face_at_rest(regions, last).cell] & ~arrangement.is_vertex
        growing = arrangement.points[rays].any(axis=0)
    if growing.any():
        queues = " and ".join(regions.system.coordinates[i] for i in np.flatnonzero(growing))
        raise ProblemError(
            f"is unstable, so it has no steady state: from {path[0].region.name}, the work in {queues} does "
            "not fall; serve faster, or give the event a time or a deadline",
            "model",
        )


def _face_at_rest(regions: MarkovRegions, segment: PathSegment) -> Face:
    """The face that holds the segment's end, with the modes that the segment leads to."""
    cell = regions.faces.patterns.arrangement.cell_of(segment.end)
    own = [face for face in regions.faces.all if face.cell == cell]
    onward = frozenset().union(*(face.exits for face in own if face.modes & segment.region.modes))
    lasting = (face for face in own if face.modes <= onward and face.exits == face.modes)
    return next(lasting, regions.face_of(segment.region))


def _spirals_in(regions: MarkovRegions, turns: list[PathSegment]) -> bool:
    """Around a vertex the regions are cones, so a path that comes nearer in each round ends there."""
    arrangement = regions.faces.patterns.arrangement
    cells = [regions.face_of(segment.region).cell for segment in turns]
    ends = np.array([segment.end for segment in turns])
    for vertex in arrangement.points[arrangement.spans[cells].all(axis=0) & arrangement.is_vertex]:
        earlier, later = (half.max() for half in np.array_split(np.abs(ends - vertex).max(axis=1), 2))
        if later < 0.9 * earlier:
            return True
    return False
