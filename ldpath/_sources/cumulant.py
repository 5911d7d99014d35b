"""A source or job size that the user gives by its cumulant, as a Python function."""

from collections.abc import Callable, Hashable
from functools import lru_cache, partial
from typing import Any, ClassVar

from pydantic import Field, field_serializer, field_validator

from .._base.errors import NO_VALUE, ProblemError, under
from .._geometry.law import Law
from .probing import Probed, value_at
from .process import Process, process_of
from .source import Source
from .tolerances import CACHED_LAWS


class Cumulant(Source):
    """The user's own cumulant: `function(tilt)` is Λ(θ) per unit time, or log E exp(θX) for a job size X.

    Args:
        function: Takes and returns one float. It must be convex and smooth, and 0 at 0. Beyond its domain it
            may return `inf` or `nan`, or raise `ValueError` or `ArithmeticError`. Any other exception that
            it raises reaches the caller unchanged.

    Example:
        >>> batches = ld.Cumulant(lambda tilt: 0.6 * tilt / (1 - tilt))
        >>> round(batches.mean, 6), batches.cumulant(2)
        (0.6, inf)
    """

    kind: ClassVar[str] = "cumulant"

    function: Callable[[float], float] = Field(description="the cumulant, a Python function of the tilt")

    def __init__(self, /, function: Callable[[float], float] = NO_VALUE, **keys: Any) -> None:
        super().__init__(**keys, **({} if function is NO_VALUE else {"function": function}))

    @field_validator("function", mode="before")
    @classmethod
    def _callable(cls, function: object) -> object:
        if not callable(function):
            raise ProblemError("must be a Python function; a file cannot hold one", value=function)
        return function if isinstance(function, Hashable) else partial(function)

    @field_serializer("function", when_used="json")
    def _name(self, function: Callable[[float], float]) -> str:
        return str(getattr(function, "__name__", type(function).__name__))

    def _check(self) -> None:
        try:
            process_of(self)
        except ProblemError as error:
            raise under("function", error) from error.__cause__


@process_of.register
def _own(source: Cumulant) -> Process:
    # A function that reads a variable from outside may have changed since it was last probed.
    fingerprint = tuple(value_at(source.function, tilt) for tilt in (-1.0, -1e-6))
    return Process(_probed_law(source.function, fingerprint), source.copies)


@lru_cache(CACHED_LAWS)
def _probed_law(function: Callable[[float], float], fingerprint: tuple[float, ...]) -> Law:
    probed = Probed(function)
    return Law(probed.derivatives, probed.slopes, probed.tilt_limit)
