"""The bound of a family from a subsolution W_k for each of its K stages, affine on each simplex of a region.

Let H ≤ h at the slope of each simplex, and let W never rise where a path passes from one simplex to another,
or from one stage to the next. Then a path that lasts T costs at least W_K(end) − W_1(start) − hT, however
many turns it makes.

The simplices are made here, by a pulling triangulation and stellar subdivisions. So they fill the regions and
meet in whole faces (De Loera, Rambau and Santos, *Triangulations*, 2010, section 4.3), and it is enough to
compare W at their generators.
"""

from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction

from .._base import clock
from .._geometry.incidence import Mask, members
from .._geometry.splitting import GraphNode
from .linear import FamilyBound, hamiltonian_above
from .schema import HeightsProof, Rejected, Subdivision, SubsolutionProof, require
from .setting import Setting
from .shapes import Row, Shape, dot, normalised

Spanning = frozenset[int]
"""Generators by their numbers."""
Simplices = list[list[Spanning]]
"""Those of each region."""


def piecewise_bound(node: GraphNode, proof: SubsolutionProof, setting: Setting) -> FamilyBound:
    require(len(proof.stages) == len(node.stages), "a subsolution has the wrong number of stages")
    points, simplices = triangulation(proof.generators, proof.subdivisions, setting)
    energies = [Fraction(0)] if setting.goal.may_stop else []
    for k, stage in enumerate(proof.stages):
        _check_passages(stage, node.corners[k] | node.stages[k] | node.corners[k + 1], simplices, setting)
        for region in filter(setting.takes_time, members(node.stages[k])):
            energies += _energies(stage, region, points, simplices[region], setting)
    for before, corner, after in zip(proof.stages, node.corners[1:], proof.stages[1:], strict=False):
        falls = all(_is_no_higher(after.heights[i], before.heights[i]) for i in members(corner))
        require(falls, "its subsolution jumps at a corner")

    def least(sign: int, stage: HeightsProof, regions: Mask, within: Shape) -> Fraction | float:
        return min(
            _least([sign * stage.heights[i][g] for g in simplex], [points[g] for g in simplex], within)
            for i in members(regions)
            for simplex in simplices[i]
        )

    at_end = least(1, proof.stages[-1], node.corners[-1], setting.targets[node.target])
    return FamilyBound(
        at_end + least(-1, proof.stages[0], node.corners[0], Shape.at(setting.start)), max(energies)
    )


def _check_passages(stage: HeightsProof, regions: Mask, simplices: Simplices, setting: Setting) -> None:
    """W is given on all the regions, and does not rise from one to another."""
    for i in members(regions):
        is_given = stage.heights.get(i, {}).keys() == set().union(*simplices[i])
        require(is_given, f"its subsolution does not cover {setting.regions[i].name!r}")
    for i in members(regions):
        onward = members(setting.graph.onward[i] & regions)
        falls = all(_is_no_higher(stage.heights[j], stage.heights[i]) for j in onward)
        require(falls, f"its subsolution jumps on leaving {setting.regions[i].name!r}")


def _is_no_higher(one: Mapping[int, Fraction], other: Mapping[int, Fraction]) -> bool:
    return all(one[generator] <= other[generator] for generator in one.keys() & other.keys())


def _energies(
    stage: HeightsProof, region: int, points: Sequence[Row], simplices: Sequence[Spanning], setting: Setting
) -> Iterator[Fraction]:
    """For each simplex of the region, at least H at a tilt that agrees with the heights."""
    cells = {frozenset(cell.generators): cell for cell in stage.cells if cell.region == region}
    name = setting.regions[region].name
    for simplex in simplices:
        clock.check("checking the certificate")
        cell = cells.get(simplex)
        if cell is None or len(cell.function) != len(setting.start):
            raise Rejected(f"its subsolution lacks a tilt in {name!r}")
        agrees = all(dot(cell.function, points[g]) == stage.heights[region][g] for g in simplex)
        require(agrees, f"a tilt in {name!r} is not the slope of its subsolution")
        yield hamiltonian_above(setting.regions[region], cell.function, cell.potentials)


def triangulation(
    generators: Sequence[Row], subdivisions: Sequence[Subdivision], setting: Setting
) -> tuple[list[Row], Simplices]:
    """All the generators, and the simplices. `generators` puts the regions' own in order."""
    numbers = {point: number for number, point in enumerate(generators)}
    require({len(point) for point in generators} == {len(setting.start)}, "its generators are malformed")
    points, simplices = list(generators), []
    for shape in setting.shapes:
        own = list(map(normalised, shape.generators))
        has_a_line = any(tuple(-c for c in point) in own for point in own)
        require(set(own) <= numbers.keys() and not has_a_line, "its generators are not the regions' own")
        span = frozenset(numbers[point] for point in own)
        walls = [frozenset(g for g in span if not dot(row, points[g])) for row in shape.inequalities]
        walls.append(frozenset(g for g in span if not points[g][-1]))
        simplices.append(list(_pulled(span, walls)))

    for step in subdivisions:
        face, new = step.keys(), len(points)
        require(face and max(face) < new and min(step.values()) > 0, "a subdivision is malformed")
        points.append(
            tuple(dot([*step.values()], column) for column in zip(*(points[g] for g in face), strict=True))
        )
        simplices = [
            [part for one in own for part in _divided(one, frozenset(face), new)] for own in simplices
        ]
    return points, simplices


def _divided(simplex: Spanning, face: Spanning, new: int) -> list[Spanning]:
    """The new generator, inside the face, takes the place of each of the face's in turn."""
    return [simplex - {old} | {new} for old in face] if face <= simplex else [simplex]


def _pulled(face: Spanning, walls: Sequence[Spanning]) -> Iterator[Spanning]:
    """The face's first generator, joined to each simplex of each facet that does not hold it."""
    if len(face) == 1:
        yield face
        return
    apex, smaller = min(face), {face & wall for wall in walls} - {face}
    for facet in smaller:
        if apex not in facet and not any(facet < other for other in smaller):
            yield from (simplex | {apex} for simplex in _pulled(facet, walls))


def _least(heights: Sequence[Fraction], generators: Sequence[Row], other: Shape) -> Fraction | float:
    """A function's infimum where a simplex meets another shape, found in the weights of its generators."""

    def in_weights(row: Row) -> Row:
        return (*(dot(row, generator) for generator in generators), Fraction(0))

    count = len(generators)
    is_a_point = (*(generator[-1] for generator in generators), Fraction(-1))
    not_negative = [tuple(-Fraction(i == j) for j in range(count + 1)) for i in range(count)]
    equalities = [is_a_point, *map(in_weights, other.equalities)]
    return Shape(count, equalities, [*not_negative, *map(in_weights, other.inequalities)]).least(
        (*heights, Fraction(0))
    )
