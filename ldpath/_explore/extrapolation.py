"""Where a cost difference that grows like |x − x*|^p vanishes, from values too far off to be noise."""

from collections.abc import Sequence
from itertools import pairwise


def extrapolations(leads: Sequence[tuple[float, float]]) -> list[tuple[float, float]]:
    """Estimates (error, x*) from pairs (x, difference) that close in on x*.

    For the right p, x is a smooth function of the p-th root of the difference. An estimate's error is its
    spread over three neighbouring sets of points, since two may agree by chance. This is inverse
    interpolation, extrapolated to 0 in Richardson's manner.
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
    """The value at 0 of the polynomial through the points."""
    from scipy.interpolate import krogh_interpolate

    return float(krogh_interpolate(*zip(*points, strict=True), 0.0))
