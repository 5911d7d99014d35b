"""A search's subsolution, with its cells' functions moved by their rounding errors to agree exactly."""

from fractions import Fraction

import numpy as np

from ..._base import clock
from ..._geometry.incidence import mask_of, members
from ..._geometry.splitting import GraphNode
from ..._geometry.subsolution import Subsolution
from ..._system.rounding import meant
from ..._verify.piecewise import triangulation
from ..._verify.schema import CellProof, SubsolutionProof
from ..._verify.setting import Setting
from ..._verify.shapes import Row, normalised
from .exact import decimal, solved


def exact_subsolution(root: GraphNode, found: Subsolution, setting: Setting) -> SubsolutionProof:
    computed, steps = found.triangulation.points, found.triangulation.steps
    own = list({normalised(point) for shape in setting.shapes for point in shape.generators})
    nearest = (
        np.abs(np.array(own, float) - point).max(axis=1).argmin() for point in computed[: -len(steps) or None]
    )
    generators = tuple(own[number] for number in nearest)
    subdivisions = tuple(
        dict(zip(face, map(meant, weights.tolist()), strict=True)) for face, weights in steps
    )
    points, simplices = triangulation(generators, subdivisions, setting)

    cells = []
    heights: dict[tuple[int, int], Fraction] = {}
    for cell in found.cells:
        clock.check("writing the certificate")
        own_heights = dict(zip(cell.numbers, map(decimal, cell.heights.tolist()), strict=True))
        heights |= {(cell.region, generator): height for generator, height in own_heights.items()}
        guesses = dict(enumerate(map(decimal, [*cell.tilt.tolist(), cell.offset])))
        equations = ((dict(enumerate(points[g])), height) for g, height in own_heights.items())
        function = tuple(solved(equations, guesses, dict.fromkeys(guesses, 1.0)).values())
        cells.append(_cell(cell.region, cell.numbers, function, dict(cell.potentials)))

    # A point in which no time is spent has no cell yet. It is as high as the ways into it allow.
    for region, simplex in simplices:
        if root.stages[0] >> region & 1 and not setting.takes_time(region):
            (vertex,) = simplex
            around = setting.holding(points[vertex])
            with_cells = mask_of(i for i in members(around) if (i, vertex) in heights)
            before, after = (
                [heights[i, vertex] for i in members(way(1 << region, around) & with_cells)]
                for way in (setting.graph.upstream, setting.graph.downstream)
            )
            height = min(before, default=max(after, default=Fraction(0)))
            cells.append(_cell(region, (vertex,), (*[Fraction(0)] * len(setting.goal.start), height), {}))
    return SubsolutionProof.model_construct(
        generators=generators, subdivisions=subdivisions, cells=tuple(cells)
    )


def _cell(region: int, generators: tuple[int, ...], function: Row, potentials: dict[int, float]) -> CellProof:
    return CellProof.model_construct(
        region=region, generators=generators, function=function, potentials=potentials
    )
