"""A computed path, moved by its rounding errors so that it meets its regions and its goal exactly."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import islice

import numpy as np

from ..._geometry.goal import Goal
from ..._geometry.incidence import members
from ..._geometry.path import Path, PathSegment
from ..._geometry.polyhedra import Vector
from ..._geometry.regions import Region
from ..._geometry.tiling import tiling_of
from ..._search.walks import around
from ..._system.rounding import meant
from ..._verify.schema import Rejected, SegmentProof
from ..._verify.setting import Setting
from ..._verify.shapes import Row, Shape
from .exact import Equation, decimal, solved

_Unknown = tuple[str, int, int]
"""What it is, the number of its segment, and its own number there."""

_CORNER_LEEWAY = 1e-4
"""A corner moves only where no count above this share of the path's size can: the solver's noise cannot."""


def exact_points(regions: Sequence[Region], goal: Goal) -> tuple[Row, ...]:
    """The start and the targets that are points, each on the smallest face within rounding of it."""

    def on_its_face(point: Vector) -> Row:
        guesses = dict(enumerate(map(meant, point.tolist())))
        faces = (Shape.of(regions[i].shape) for i in around(tiling_of(regions), point)[:1])
        equations = ((dict(enumerate(row[:-1])), -row[-1]) for face in faces for row in face.equalities)
        return tuple(solved(equations, guesses, dict.fromkeys(guesses, 1.0)).values())

    return tuple(map(on_its_face, [goal.start, *(one.position for one in goal.targets if one.is_point)]))


def exact_path(path: Path, setting: Setting) -> tuple[SegmentProof, ...]:
    numbers = [_region_of(segment, setting) for segment in path.segments]
    segments = [
        replace(one, region=setting.regions[i]) for one, i in zip(path.segments, numbers, strict=True)
    ]
    size = max((float(np.abs([s.start, s.end]).max()) for s in segments), default=0.0)
    guesses = {("end", -1, i): level for i, level in enumerate(setting.start[:-1])}
    leeway = dict.fromkeys(guesses, 0.0)
    for k, segment in enumerate(segments):
        for unknown, value in _unknowns(k, segment):
            guesses[unknown] = decimal(value)
            leeway[unknown] = _CORNER_LEEWAY * size if unknown[0] == "end" else value

    shapes = [*(setting.shapes[i] for i in numbers), setting.targets[path.target]]
    corners = [shapes[k].meeting(shapes[k + 1]) for k in range(len(numbers))]
    exact = [_at_end(k, row) for k, corner in enumerate(corners) for row in corner.equalities]
    at_most = [_at_end(k, row) for k, corner in enumerate(corners) for row in corner.inequalities]
    if setting.time_limit and numbers:
        durations = {("duration", k, 0): Fraction(1) for k in range(len(numbers))}
        (at_most if setting.goal.may_stop else exact).append((durations, setting.time_limit))
    motion = [equation for k, segment in enumerate(segments) for equation in _motion(k, segment)]
    while True:
        values = solved([*exact, *motion], guesses, leeway)
        broken = [one for one in at_most if sum(c * values[x] for x, c in one[0].items()) > one[1]]
        if not broken:
            break
        exact += broken

    def part(what: str, k: int) -> Row:
        return tuple(value for unknown, value in values.items() if unknown[:2] == (what, k))

    return tuple(
        SegmentProof.model_construct(
            region=region,
            end=part("end", k),
            duration=values["duration", k, 0],
            times=part("time", k),
            counts=part("count", k),
        )
        for k, region in enumerate(numbers)
    )


def _region_of(segment: PathSegment, setting: Setting) -> int:
    """The region whose flows it uses. A segment may be named after a face of that region."""
    named = [region.name for region in setting.regions].index(segment.region.name)
    for i in (named, *members(setting.graph.cofaces[named])):
        flows = [one for choice in setting.regions[i].hamiltonian for option in choice for one in option]
        if flows == [usage.flow for usage in segment.usages]:
            return i
    raise Rejected("its path could not be read")


def _unknowns(k: int, segment: PathSegment) -> Iterator[tuple[_Unknown, float]]:
    yield from ((("end", k, i), level) for i, level in enumerate(segment.end.tolist()))
    yield ("duration", k, 0), segment.duration
    usages, option = iter(segment.usages), 0
    for choice in segment.region.hamiltonian:
        # Each flow knows the share of its option. An option with no flow has what is left.
        used = [list(islice(usages, len(flows))) for flows in choice]
        left = max(1 - sum(own[0].share for own in used if own), 0.0)
        for own in used:
            yield ("time", k, option), segment.duration * (own[0].share if own else left)
            option += 1
    yield from ((("count", k, n), segment.duration * u.share * u.rate) for n, u in enumerate(segment.usages))


def _motion(k: int, segment: PathSegment) -> Iterator[Equation[_Unknown]]:
    """The moves lead from one corner to the next, and the options of each choice share the duration."""
    one, option = Fraction(1), 0
    for i in range(len(segment.end)):
        steps = {("count", k, n): meant(dict(u.flow.jump).get(i, 0.0)) for n, u in enumerate(segment.usages)}
        yield {**steps, ("end", k - 1, i): one, ("end", k, i): -one}, Fraction(0)
    for choice in segment.region.hamiltonian:
        times = {("time", k, option + n): one for n in range(len(choice))}
        yield {**times, ("duration", k, 0): -one}, Fraction(0)
        option += len(choice)


def _at_end(k: int, row: Row) -> Equation[_Unknown]:
    return {("end", k, i): c for i, c in enumerate(row[:-1])}, -row[-1]
