"""A source or job size that the user gives by its cumulant, as a Python function."""

from collections.abc import Callable, Hashable
from functools import lru_cache, partial
from typing import Any, ClassVar

from pydantic import Field, field_serializer, field_validator

from .._base.errors import NO_VALUE, ProblemError, under
from .._geometry.regions import Law
from .laws import CACHED_LAWS, numerical_law
from .probing import Probed, value_at
from .source import Source


class Cumulant(Source):
    """The user's own cumulant: `function(tilt)` is Λ(θ) per unit time, or log E exp(θX) for a job size X.

    The function takes and returns one float. It must be convex and smooth, and 0 at 0. Beyond its domain it
    may return `inf` or `nan`, or raise `ValueError` or `ArithmeticError`.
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
            self._law()
        except ProblemError as error:
            raise under("function", error) from error.__cause__

    def _law(self) -> Law:
        # A function that reads a variable from outside may have changed since it was last probed.
        return _probed_law(self.function, tuple(value_at(self.function, tilt) for tilt in (-1.0, -1e-6)))


@lru_cache(CACHED_LAWS)
def _probed_law(function: Callable[[float], float], fingerprint: tuple[float, ...]) -> Law:
    probed = Probed(function)
    return numerical_law(probed.derivatives, probed.slopes, probed.tilt_limit)
