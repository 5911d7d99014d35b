"""The planes across which a system's rules change."""

import math
from fractions import Fraction
from typing import NamedTuple

from ..._system.states import Comparison


class Plane(NamedTuple):
    """normal · x = level. The normal's entries are coprime, and the first that is not 0 is positive.

    At scale n, the *offset* of a state from the plane is normal · queues − n × level. Scales are taken to
    make n × level whole.
    """

    normal: tuple[int, ...]
    level: Fraction


class Wording(NamedTuple):
    """A plane or a comparison in words. `left` is the side that grows with the normal, or with the terms."""

    left: str
    right: str


def axes(queues: int) -> list[Plane]:
    """The planes x_i = 0."""
    return [Plane(tuple(int(i == j) for j in range(queues)), Fraction(0)) for i in range(queues)]


def plane_of(comparison: Comparison, queues: int) -> tuple[Plane, int] | None:
    """The comparison's plane, and what it multiplies the offset by. None if it reads only modes."""
    coefficients = [dict(comparison.terms).get(i, 0) for i in range(queues)]
    if not any(coefficients):
        return None
    factor = math.gcd(*coefficients) * (1 if next(filter(None, coefficients)) > 0 else -1)
    return Plane(tuple(c // factor for c in coefficients), comparison.level / factor), factor
