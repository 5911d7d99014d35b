"""What a saved result must hold, and the checks that its parts agree.

Keys that this release does not know are passed over, so that a later one may add some within format 1.
"""

import math
from itertools import pairwise
from types import SimpleNamespace
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import ConfigDict, Field

from .._base.errors import ProblemError
from .._base.spec import Spec
from .._output.tolerances import AGREEMENT, BRACKET, NOISE
from .._problem.problem import Problem
from .._problem.tables import Table
from .result import Result, Segment, Status

_Real = Annotated[float, Field(strict=True)]
_Finite = Annotated[float, Field(strict=True, gt=-1e100, lt=1e100)]
_Cost = Annotated[float, Field(strict=True, ge=0)]
_AGAIN = "the file was edited or damaged, so solve the problem again"


class _SavedSegment(Spec):
    model_config = ConfigDict(extra="ignore")

    region: str
    start: tuple[_Finite, ...]
    end: tuple[_Finite, ...]
    duration: Annotated[float, Field(strict=True, gt=0, lt=1e100)]
    cost: _Finite
    tilt: tuple[_Real, ...]
    rates: dict[str, _Finite]
    usual_rates: dict[str, _Finite] = Field(default_factory=dict)
    mode_shares: dict[str, dict[str, _Finite]] = Field(default_factory=dict)
    usual_mode_shares: dict[str, dict[str, _Finite]] = Field(default_factory=dict)


class _SavedResult(Spec):
    model_config = ConfigDict(extra="ignore")

    status: Status
    exponent: _Cost
    lower_bound: _Cost
    rate_function: Literal["exact", "bracketed", "lower_bound"]
    duration: _Cost
    topology: tuple[str, ...]
    segments: tuple[_SavedSegment, ...]
    details: dict[str, Any]
    sensitivities: dict[str, _Real] = Field(default_factory=dict)
    story: str = ""
    notes: tuple[str, ...] = ()
    upper_bound: _Cost | None = None
    certificate: Any = None


def result_from(table: Table, problem: Problem) -> Result:
    """The result that a file's table describes."""
    saved = _SavedResult(**table)
    implied_bound = saved.exponent if saved.rate_function == "exact" else math.inf
    result = Result(
        problem=problem,
        segments=tuple(Segment(**dict(segment)) for segment in saved.segments),
        status=saved.status,
        exponent=saved.exponent,
        lower_bound=saved.lower_bound,
        rate_function=saved.rate_function,
        details=SimpleNamespace(**saved.details),
        sensitivities=saved.sensitivities,
        story=saved.story,
        notes=saved.notes,
        upper_bound=implied_bound if saved.upper_bound is None else saved.upper_bound,
        certificate=saved.certificate,
    )
    _check_path(result, saved)
    _check_claim(result)
    return result


def _check_path(result: Result, saved: _SavedResult) -> None:
    count = len(result.coordinates)
    for i, segment in enumerate(result.segments, 1):
        if len(segment.start) != count or len(segment.end) != count:
            raise ProblemError(f"does not have the model's {count} coordinates; {_AGAIN}", f"segments.{i}")
    if result.segments:
        reach = AGREEMENT * float(np.abs(result.corners).max())
        for i, (before, after) in enumerate(pairwise(result.segments), 2):
            if math.dist(before.end, after.start) > reach:
                raise ProblemError(f"does not start where the one before ends; {_AGAIN}", f"segments.{i}")
    if saved.topology != result.topology:
        raise ProblemError(f"is not that of the segments; {_AGAIN}", "topology", saved.topology)
    if not math.isclose(saved.duration, result.duration, rel_tol=AGREEMENT):
        raise ProblemError(f"is not the sum of the segments' durations; {_AGAIN}", "duration", saved.duration)


def _check_claim(result: Result) -> None:
    exponent, bound = result.exponent, result.lower_bound
    if bound > exponent * (1 + AGREEMENT):
        raise ProblemError(f"lies above the exponent; {_AGAIN}", "lower_bound", bound)
    if exponent > result.upper_bound * (1 + AGREEMENT):
        raise ProblemError(f"lies below the exponent; {_AGAIN}", "upper_bound", result.upper_bound)
    # An exponent of 0 stands for any cost that is lost in the rounding of the path's traffic, and one
    # that is not proved may hold an allowance for rounding.
    traffic = sum(one.duration * abs(rate) for one in result.segments for rate in one.rates.values())
    most = exponent * (1 + AGREEMENT) or NOISE * traffic
    has_path = math.isfinite(exponent) or result.segments
    if has_path and not bound * (1 - AGREEMENT) <= result.cost <= most:
        raise ProblemError(f"is not the sum of the segments' costs; {_AGAIN}", "exponent", exponent)
    if result.rate_function == "bracketed":
        is_closed = math.isclose(bound, result.upper_bound, rel_tol=BRACKET + AGREEMENT)
    else:
        is_closed = math.isclose(bound, exponent, rel_tol=AGREEMENT)
    is_closed &= math.isfinite(exponent)
    fits = {Status.OPTIMAL: is_closed, Status.UNREACHABLE: math.isinf(bound), Status.BEST_FOUND: True}
    if not fits[result.status]:
        raise ProblemError(f"does not fit the exponent and its bound; {_AGAIN}", "status", str(result.status))
