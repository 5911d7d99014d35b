"""Reads the relaxed path of a node on a region graph: which regions it uses, and where it goes wrong."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .._dual.solution import Solution
from .._geometry.incidence import Incidence
from .._geometry.splitting import Touch
from .._geometry.tiling import Tiling
from .tolerances import USED


class Visit(NamedTuple):
    """A region that a relaxed path uses, and how far from it the path then is, in the program's unit."""

    region: int
    miss: float


def visits_of(relaxed: Solution, stage: int, regions: Sequence[int], tiling: Tiling) -> list[Visit]:
    """Those of a stage's `regions` that are used, put greedily in the order in which they fit best."""
    unit, total = relaxed.program.level_unit, sum(map(sum, relaxed.times))
    waiting = {
        region: move
        for region, time, move in zip(regions, relaxed.times[stage], relaxed.moves(stage), strict=True)
        if time > USED * total or np.abs(move).max() > USED * unit
    }
    x, visits = relaxed.points[stage], []
    while waiting:
        here = tiling.violations(x)
        misses = {i: here[i] + tiling.shapes[i].violation(x + move) for i, move in waiting.items()}
        region = min(misses, key=misses.__getitem__)
        visits.append(Visit(region, float(misses[region]) / unit))
        x = x + waiting.pop(region)
    return visits


def blame(touch: Touch, visits: Sequence[Visit], graph: Incidence) -> tuple[float, int]:
    """How much a split promises. Relaxations err most in small regions used far from where they are."""
    above = [visit for visit in visits if graph.cofaces[touch.face] >> visit.region & 1]
    weights = [(visit.miss + USED) / 4.0 ** graph.dimensions[visit.region] for visit in above]
    return sum(weights), -graph.dimensions[touch.face]
