"""A source that can run backwards, as one that never does plus one that only does.

If Λ is least at the tilt z ≤ 0, then Λ(θ) = Λ(max(θ, z)) + [Λ(min(θ, z)) − Λ(z)]. Both terms are convex and
0 at 0. The first has no negative slope, and the second no positive one.
"""

from functools import lru_cache

from .._geometry.law import Derivatives, Law
from .roots import increasing_root
from .tolerances import CACHED_LAWS


@lru_cache(CACHED_LAWS)
def signed_parts(law: Law) -> tuple[Law, Law]:
    """The forward and the backward part of a law whose least rate is negative."""
    mean, variance = law.moments
    turn = 0.0
    if mean > 0:
        low = -mean / variance
        while law.at(low)[1] >= 0:
            low *= 2
        turn = increasing_root(lambda tilt: law.at(tilt)[1:], low, 0.0)
    floor = law.at(turn)[0]

    def forward(tilt: float) -> Derivatives:
        return law.at(tilt) if tilt >= turn else (floor, 0.0, 0.0)

    def backward(tilt: float) -> Derivatives:
        value, slope, curvature = law.at(tilt) if tilt < turn else (floor, 0.0, 0.0)
        return value - floor, slope, curvature

    least, peak = law.slopes
    return Law(forward, (0.0, peak), law.tilt_limit), Law(backward, (least, 0.0))
