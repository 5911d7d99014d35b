"""`verify`: checks the certificate of a result. It loads neither the search nor a solver."""

import os

from .._base.errors import ProblemError
from .._base.files import PathLike
from .._verify.claims import Claims, Verification, check
from .._verify.schema import Rejected
from .result import Result
from .saved import result_from_table, saved_table

_MISSING = "has no certificate; solve the problem with --certificate, or certificate=True in Python"


def verify(result: Result | PathLike) -> Verification:
    """Check a result's certificate with exact fractions and outward rounding, and say what it proves.

    Args:
        result: What `solve(problem, certificate=True)` returned, or the file in which it was saved.

    Returns:
        The proved `lower_bound` and `upper_bound` of the exponent. The second is infinite where no theorem
        gives the local costs. If `longest_duration` is finite, the first covers only paths up to that long.

    Raises:
        ComputationError: A step of the proof fails, or the result claims more than it proves.
        ProblemError: This is not a result, or it has no certificate.

    Example:
        >>> proved = ld.verify(ld.solve(ld.load("jsq-theorem-4"), certificate=True))
        >>> round(proved.lower_bound, 5), round(proved.upper_bound, 5)
        (3.90846, 3.90846)
    """
    if isinstance(result, str | os.PathLike):
        result = _loaded(result)
    if not isinstance(result, Result):
        raise ProblemError(
            "must be what solve(problem, certificate=True) returned, or a file's name", "result"
        )
    if result.certificate is None:
        raise ProblemError(" ".join([f"{_MISSING}.", *result.notes]).removesuffix("."), "result")
    return check(claims_of(result), result.certificate)


def claims_of(result: Result) -> Claims:
    durations = [segment.duration for segment in result.segments]
    return Claims(
        result.problem, result.lower_bound, result.exponent, result.upper_bound, result.corners, durations
    )


def _loaded(path: PathLike) -> Result:
    table = saved_table(path)
    try:
        return result_from_table(table)
    except ProblemError as error:
        if table.get("certificate") is None:
            raise
        raise Rejected(f"the result beside it does not hold together ({error})") from None
