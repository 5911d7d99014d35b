"""Where a cost difference that grows like |x − x*|^p vanishes, from values too far off to be noise."""

import math
from collections.abc import Sequence
from itertools import pairwise


def extrapolations(leads: Sequence[tuple[float, float]]) -> list[tuple[float, float]]:
    """Estimates (error, x*) from pairs (x, difference) that close in on x*.

    For the right p, x is a smooth function of the p-th root of the difference. An estimate's error is its
    spread over three neighbouring sets of points, since two may agree by chance.
    """
    found = []
    for power in (1, 2, 3):
        points = [(lead ** (1 / power), x) for x, lead in leads]
        if any(far <= near for (far, _), (near, _) in pairwise(points)):
            continue
        for count in (3, 4, 5, 6):
            roots = [_at_zero(points[i : i + count]) for i in range(len(points) - count + 1)]
            found += [
                (max(three) - min(three), three[-1])
                for three in zip(roots, roots[1:], roots[2:], strict=False)
            ]
    return found


def _at_zero(points: Sequence[tuple[float, float]]) -> float:
    """The value at 0 of the polynomial through the points, by Lagrange's formula."""
    return sum(y * math.prod(v / (v - u) for v, _ in points if v != u) for u, y in points)
