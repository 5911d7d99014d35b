"""Checks a result's certificate, and that the result claims no more than it proves."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate
from typing import Any, NamedTuple

import numpy as np
from pydantic import ValidationError

from .._geometry.polyhedra import Vector
from .._models.kind import kind_of
from .._problem.problem import Problem
from .intervals import float_above
from .lower import check_lower_bound
from .schema import Certificate, Rejected, SegmentProof, require
from .scope import may_rest_elsewhere, regions_and_goal
from .setting import Setting
from .upper import path_cost_above

AGREEMENT = 1e-5
"""A result's figures may differ from the proved ones by this share: ten times the gap of `optimal`."""
_NOTHING = 1e-9
"""Or by this share of the largest level, which decides where the exponent is 0 but for rounding."""


class Claims(NamedTuple):
    """What a result says."""

    problem: Problem
    lower_bound: float
    exponent: float
    upper_bound: float
    corners: Vector
    durations: Sequence[float]


@dataclass(frozen=True)
class Verification:
    """What a certificate proves. Both bounds are rounded outwards.

    Attributes:
        lower_bound: No path to the event costs less, unless it lasts longer than `longest_duration`.
        upper_bound: A path costs no more. Infinite where no theorem says that the local costs are the true
            ones: then only the lower bound is proved.
        longest_duration: Infinite if the lower bound covers paths of every duration that the event allows.
        families: How many families of paths were bounded.
        resting_point: For a steady state that may lie away from empty, the point from which the paths are
            bounded. That the system rests there, and nowhere else, has not been checked. Otherwise None.
    """

    lower_bound: float
    upper_bound: float
    longest_duration: float
    families: int
    resting_point: tuple[float, ...] | None = None


def check(claims: Claims, saved: Any) -> Verification:
    """Raise `Rejected` unless the `saved` certificate is sound and bears out the claims."""
    try:
        return _check(claims, Certificate.model_validate(saved))
    except OverflowError:
        raise Rejected("a number in it is absurdly large") from None
    except ValidationError as report:
        fault = report.errors()[0]
        raise Rejected(f"it is damaged at {'.'.join(map(str, fault['loc'])) or 'the top'}") from None


def _check(claims: Claims, certificate: Certificate) -> Verification:
    regions, goal = regions_and_goal(claims.problem, certificate.depths, claims.corners[0])
    require(certificate.regions == tuple(region.name for region in regions), "it is for other regions")
    setting = Setting(regions, goal, certificate.points)

    families = check_lower_bound(certificate, setting)
    lower, longest = certificate.lower_bound, certificate.longest_duration or math.inf
    require(sum(claims.durations) <= longest, "its bound does not cover paths as long as the result's")
    slack = AGREEMENT * lower + _NOTHING * goal.size
    require(
        claims.lower_bound <= lower + slack, f"it proves {lower:.9g}, and the result claims a higher bound"
    )
    require(
        min(claims.exponent, claims.upper_bound) >= lower - slack,
        f"it proves at least {lower:.9g}, and the result claims less",
    )
    if not kind_of(claims.problem.model).has_exact_costs(claims.problem.event):
        resting_point = tuple(goal.start.tolist()) if may_rest_elsewhere(claims.problem) else None
        return Verification(lower, math.inf, longest, families, resting_point)

    if certificate.path is None:
        raise Rejected("it has no path")
    upper = float_above(path_cost_above(certificate.path, setting))
    require(
        math.isclose(claims.exponent, upper, rel_tol=AGREEMENT, abs_tol=slack)
        and claims.upper_bound >= upper * (1 - AGREEMENT) - slack,
        f"its path costs {upper:.9g}, which is not what the result says",
    )
    require(_is_same_path(claims, certificate.path, setting), "its path is not the result's")
    return Verification(lower, upper, longest, families)


def _is_same_path(claims: Claims, path: Sequence[SegmentProof], setting: Setting) -> bool:
    """A result merges the segments that lie on one line, so its corners are among the path's, in order."""
    corners = np.array([setting.start[:-1], *(segment.end for segment in path)], float)
    times = [0.0, *accumulate(float(segment.duration) for segment in path)]
    claimed_times = [0.0, *accumulate(claims.durations)]
    slack = AGREEMENT * np.append(np.full(corners.shape[1], np.abs(corners).max()), times[-1])
    proved, claimed = np.column_stack([corners, times]), np.column_stack([claims.corners, claimed_times])
    remaining = iter(proved)
    is_among = all(any((np.abs(corner - other) <= slack).all() for other in remaining) for corner in claimed)
    return is_among and bool((np.abs(claimed[-1] - proved[-1]) <= slack).all())
