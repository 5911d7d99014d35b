"""Gives a result its certificate, or a note that says why it has none."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from fractions import Fraction

from ..._base import clock
from ..._geometry.path import Path
from ..._models.kind import kind_of
from ..._models.markov import MarkovKind
from ..._verify.claims import AGREEMENT, check
from ..._verify.intervals import float_above
from ..._verify.linear import FamilyBound
from ..._verify.schema import Certificate, Rejected, require
from ..._verify.scope import may_rest_elsewhere, regions_and_goal
from ..._verify.setting import Setting
from ..resting import resting_places
from ..result import Result, Status
from ..verify import claims_of
from .families import proved_families
from .path import exact_path, exact_points

_FOR_DURATION = Fraction(1, 10**6)
"""Where a bound falls with the duration, it gives up this share, and holds for as long as that allows."""


def with_certificate(result: Result, path: Path | None, depths: Mapping[str, int]) -> Result:
    """`path` is the result's, and `depths` are those of its local chains. The certificate is checked."""
    try:
        return _certified(result, path, depths)
    except Rejected as failure:
        reason = failure.reason
    except clock.TimeUp:
        reason = "the time ran out before it was written; allow more time"
    return replace(result, notes=(*result.notes, f"There is no certificate, since {reason}."))


def _certified(result: Result, path: Path | None, depths: Mapping[str, int]) -> Result:
    problem = result.problem
    regions, goal = regions_and_goal(problem, depths, result.corners[0])
    if path is None:
        raise Rejected("only a finite exponent can have one")
    kind = kind_of(problem.model)
    if isinstance(kind, MarkovKind) and may_rest_elsewhere(problem):
        require(len(resting_places(kind.geometry(problem.event))) == 1, "the system rests in several places")
    points = exact_points(regions, goal)
    setting = Setting(regions, goal, points)

    proved = list(proved_families(setting, path, result.lower_bound)) if result.lower_bound else []
    as_claimed = FamilyBound(Fraction(result.lower_bound and result.exponent), Fraction(0))
    lower, longest = _best_claim(
        [as_claimed, *(bound for _, bound in proved if bound)], setting, result.duration
    )

    certificate = Certificate.model_construct(
        format=1,
        regions=tuple(region.name for region in regions),
        depths=dict(depths),
        points=points,
        lower_bound=lower,
        longest_duration=longest,
        families=tuple(family for family, _ in proved) if lower else (),
        path=exact_path(path, setting) if kind.has_exact_costs(problem.event) else None,
    ).model_dump(mode="json", exclude_defaults=True)
    if result.lower_bound > lower * (1 + AGREEMENT):
        note = (
            f"The search proved a lower bound of {result.lower_bound:.7g}, but the certificate reaches only "
            f"{lower:.7g}, and the result claims no more. More time may close the gap."
        )
        result = replace(result, status=Status.BEST_FOUND, lower_bound=lower, notes=(*result.notes, note))
    check(claims_of(result), certificate)
    return replace(result, certificate=certificate)


def _best_claim(
    bounds: Sequence[FamilyBound], setting: Setting, duration: float
) -> tuple[float, float | None]:
    """The lower bound, and the longest duration for which it holds, if any. That covers `duration`."""
    finite = [bound for bound in bounds if bound.rise < math.inf]
    limit = setting.time_limit or Fraction(0)
    lower, longest = min(rise - energy * limit for rise, energy in finite), None
    if lower > 0 and not limit and (falling := [bound for bound in finite if bound.energy > 0]):
        longest = max(
            float(min((rise - lower * (1 - _FOR_DURATION)) / h for rise, h in falling)), 2 * duration
        )
        lower = min(rise - energy * Fraction(longest) for rise, energy in finite)
    return (-float_above(-Fraction(lower)), longest) if lower > 0 else (0.0, None)
