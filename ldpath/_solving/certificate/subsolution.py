"""A search's subsolution, with its cells' functions moved by their rounding errors to agree exactly."""

from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from ..._base import clock
from ..._geometry.incidence import Mask, members
from ..._geometry.splitting import GraphNode
from ..._geometry.subsolution import Subsolution
from ..._system.rounding import meant
from ..._verify.piecewise import triangulation
from ..._verify.schema import CellProof, HeightsProof, SubsolutionProof
from ..._verify.setting import Setting
from ..._verify.shapes import Row, normalised
from .exact import decimal, solved


def exact_subsolution(node: GraphNode, found: Sequence[Subsolution], setting: Setting) -> SubsolutionProof:
    """`found` has one for each stage, all on the same triangulation."""
    computed, steps = found[0].triangulation.points, found[0].triangulation.steps
    own = list({normalised(point) for shape in setting.shapes for point in shape.generators})
    nearest = (
        np.abs(np.array(own, float) - point).max(axis=1).argmin() for point in computed[: -len(steps) or None]
    )
    generators = tuple(own[number] for number in nearest)
    subdivisions = tuple(
        dict(zip(face, map(meant, weights.tolist()), strict=True)) for face, weights in steps
    )
    points, _ = triangulation(generators, subdivisions, setting)
    stages = tuple(
        _stage(one, node.corners[k] | node.stages[k] | node.corners[k + 1], points)
        for k, one in enumerate(found)
    )
    return SubsolutionProof.model_construct(generators=generators, subdivisions=subdivisions, stages=stages)


def _stage(found: Subsolution, regions: Mask, points: Sequence[Row]) -> HeightsProof:
    heights: dict[int, dict[int, Fraction]] = {region: {} for region in members(regions)}
    for (region, generator), height in found.heights.items():
        if region in heights:
            heights[region][generator] = decimal(height)
    cells = []
    for cell in found.cells:
        clock.check("writing the certificate")
        guesses = dict(enumerate(map(decimal, [*cell.tilt.tolist(), cell.offset])))
        equations = ((dict(enumerate(points[g])), heights[cell.region][g]) for g in cell.numbers)
        function = tuple(solved(equations, guesses, dict.fromkeys(guesses, 1.0)).values())
        cells.append(
            CellProof.model_construct(
                region=cell.region,
                generators=cell.numbers,
                function=function,
                potentials=dict(cell.potentials),
            )
        )
    return HeightsProof.model_construct(heights=heights, cells=tuple(cells))
