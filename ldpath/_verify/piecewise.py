"""The bound of a family of one stage from a subsolution W, which is affine on each simplex of each region.

If H ≤ h at the slope of each simplex, and W never rises where a path passes from one simplex to another, a
path that lasts T costs at least W(end) − W(start) − hT, however many turns it makes.

The simplices are made here, by a pulling triangulation and stellar subdivisions. So they fill the regions and
meet in whole faces (De Loera, Rambau and Santos, *Triangulations*, 2010, section 4.3), and it is enough to
compare W at their generators.
"""

from collections.abc import Iterator, Sequence
from fractions import Fraction

from .._base import clock
from .._geometry.incidence import members
from .._geometry.splitting import GraphNode
from .linear import FamilyBound, hamiltonian_above
from .schema import Rejected, Subdivision, SubsolutionProof, require
from .setting import Setting
from .shapes import Row, Shape, dot, normalised

Spanning = frozenset[int]
"""Generators by their numbers."""


def piecewise_bound(node: GraphNode, proof: SubsolutionProof, setting: Setting) -> FamilyBound:
    require(len(node.stages) == 1, "a subsolution is given for several stages")
    (stage,), (starts, ends) = node.stages, node.corners
    regions = stage | starts | ends
    points, simplices = triangulation(proof.generators, proof.subdivisions, setting)
    given = {(cell.region, frozenset(cell.generators)): cell for cell in proof.cells}

    heights: dict[int, dict[int, Fraction]] = {region: {} for region in members(regions)}
    energies, at_start, at_end = [Fraction(0)] if setting.goal.may_stop else [], [], []
    for region, simplex in (one for one in simplices if one[0] in heights):
        clock.check("checking the certificate")
        cell = given.get((region, simplex))
        if cell is None or len(cell.function) != len(setting.start):
            raise Rejected(f"its subsolution does not cover {setting.regions[region].name!r}")
        for generator in simplex:
            height = dot(cell.function, points[generator])
            require(heights[region].setdefault(generator, height) == height, "its subsolution has a jump")
        if setting.takes_time(region):
            energies.append(hamiltonian_above(setting.regions[region], cell.function, cell.potentials))
        corners = [points[generator] for generator in simplex]
        if starts >> region & 1:
            at_start.append(_least(tuple(-c for c in cell.function), corners, Shape.at(setting.start)))
        if ends >> region & 1:
            at_end.append(_least(cell.function, corners, setting.targets[node.target]))

    for here, own in heights.items():
        for there in members(setting.graph.onward[here] & regions):
            falls = all(heights[there][g] <= own[g] for g in own.keys() & heights[there].keys())
            require(falls, f"its subsolution jumps on leaving {setting.regions[here].name!r}")
    return FamilyBound(min(at_end) + min(at_start), max(energies))


def triangulation(
    generators: Sequence[Row], subdivisions: Sequence[Subdivision], setting: Setting
) -> tuple[list[Row], list[tuple[int, Spanning]]]:
    """All the generators, and each simplex with its region. `generators` puts the regions' own in order."""
    numbers = {point: number for number, point in enumerate(generators)}
    require({len(point) for point in generators} == {len(setting.start)}, "its generators are malformed")
    points, simplices = list(generators), []
    for region, shape in enumerate(setting.shapes):
        own = list(map(normalised, shape.generators))
        has_a_line = any(tuple(-c for c in point) in own for point in own)
        require(set(own) <= numbers.keys() and not has_a_line, "its generators are not the regions' own")
        span = frozenset(numbers[point] for point in own)
        walls = [frozenset(g for g in span if not dot(row, points[g])) for row in shape.inequalities]
        walls.append(frozenset(g for g in span if not points[g][-1]))
        simplices += [(region, simplex) for simplex in _pulled(span, walls)]

    for step in subdivisions:
        face, new = step.keys(), len(points)
        require(face and max(face) < new and min(step.values()) > 0, "a subdivision is malformed")
        points.append(
            tuple(dot([*step.values()], column) for column in zip(*(points[g] for g in face), strict=True))
        )
        finer = []
        for region, simplex in simplices:
            parts = [simplex - {old} | {new} for old in face] if face <= simplex else [simplex]
            finer += [(region, part) for part in parts]
        simplices = finer
    return points, simplices


def _pulled(face: Spanning, walls: Sequence[Spanning]) -> Iterator[Spanning]:
    """The face's first generator, joined to each simplex of each facet that does not hold it."""
    if len(face) == 1:
        yield face
        return
    apex, smaller = min(face), {face & wall for wall in walls} - {face}
    for facet in smaller:
        if apex not in facet and not any(facet < other for other in smaller):
            yield from (simplex | {apex} for simplex in _pulled(facet, walls))


def _least(function: Row, generators: Sequence[Row], other: Shape) -> Fraction | float:
    """The function's infimum where a simplex meets another shape, found in the weights of its generators."""

    def in_weights(row: Row) -> Row:
        return (*(dot(row, generator) for generator in generators), Fraction(0))

    count = len(generators)
    is_a_point = (*(generator[-1] for generator in generators), Fraction(-1))
    not_negative = [tuple(-Fraction(i == j) for j in range(count + 1)) for i in range(count)]
    equalities = [is_a_point, *map(in_weights, other.equalities)]
    return Shape(count, equalities, [*not_negative, *map(in_weights, other.inequalities)]).least(
        in_weights(function)
    )
