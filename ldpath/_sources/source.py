"""What every source provides.

A source brings the amount A(t) in time t. Its cumulant is Λ(θ) = lim log E exp(θA(t)) / t, its rate function
Λ*(a) = sup over θ of θa − Λ(θ), and its effective bandwidth Λ(θ)/θ. For a job size, t is 1.
"""

import math
from collections.abc import Iterator
from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike
from pydantic import ConfigDict, Field

from .._base.errors import ProblemError
from .._base.spec import Count, Spec, suggest
from .._geometry.polyhedra import Vector
from .process import process_of
from .tolerances import NEARLY_ONE, SUM_OF_ONE, TINY_TILT


class Source(Spec):
    """A source of work, or a job size: the base of `Poisson`, `Markov` and the other kinds.

    Its mean and its methods describe the sum of all its copies.

    Args:
        copies: How many independent copies are summed. Every kind takes it.

    Example:
        >>> ld.Poisson(rate=2, copies=3).mean
        6.0
    """

    model_config = ConfigDict(serialize_by_alias=True)
    kind: ClassVar[str]

    copies: Count = Field(default=1, description="how many independent copies are summed")

    def __init__(self, /, **keys: Any) -> None:
        known = keys_of(type(self))
        for key, value in keys.items():
            if key not in known:
                raise ProblemError(f"unknown key of a {self.kind} source; {suggest(key, known)}", key, value)
        super().__init__(**keys)

    @property
    def mean(self) -> float:
        """The long-run amount per unit time, Λ′(0)."""
        return float(process_of(self).mean)

    def cumulant(self, tilt: ArrayLike) -> Any:
        """The cumulant Λ(θ).

        Args:
            tilt: θ, a number or an array.

        Returns:
            A float for a number, an array for an array. It is `inf` outside the cumulant's domain.

        Example:
            >>> ld.Gaussian(mean=1, variance=2).cumulant(3)
            12.0
        """
        return unwrap(process_of(self).derivatives(as_numbers(tilt, "tilt"))[0])

    def effective_bandwidth(self, tilt: ArrayLike) -> Any:
        """The constant service at which this source's backlog would decay at the rate `tilt`.

        Args:
            tilt: θ, a number or an array.

        Returns:
            Λ(θ)/θ, in the shape of `tilt`. It rises from the mean, at 0, towards the peak rate.

        Example:
            >>> ld.Gaussian(mean=1, variance=2).effective_bandwidth([0, 3])
            array([1., 4.])
        """
        tilts = as_numbers(tilt, "tilt")
        values, slopes, _ = process_of(self).derivatives(tilts)
        return unwrap(np.divide(values, tilts, out=np.array(slopes), where=np.abs(tilts) > TINY_TILT))

    def rate_function(self, rate: ArrayLike) -> Any:
        """The cost per unit time of running at a rate other than the mean.

        Args:
            rate: A number or an array.

        Returns:
            Λ*(rate), in the shape of `rate`. It is `inf` where the source cannot keep the rate up.

        Example:
            >>> ld.Gaussian(mean=1, variance=2).rate_function(5)
            4.0
        """
        return unwrap(process_of(self).rate_function(as_numbers(rate, "rate")))

    def __repr_args__(self) -> Iterator[tuple[str, Any]]:
        for key, name in keys_of(type(self)).items():
            if name in self.model_fields_set:
                yield key, getattr(self, name)


def keys_of(kind: type[Source]) -> dict[str, str]:
    """Each key of a source's table, with `copies` last, and the field that holds it."""
    names = sorted(kind.model_fields, key=lambda name: name == "copies")
    return {kind.model_fields[name].alias or name: name for name in names}


def as_numbers(given: ArrayLike, key: str) -> Vector:
    """An argument as an array of finite numbers."""
    try:
        numbers = np.asarray(given, dtype=float)
    except (TypeError, ValueError):
        raise ProblemError("must be a number or an array of numbers", key, given) from None
    if not np.isfinite(numbers).all():
        raise ProblemError("must be finite", key, given)
    return numbers


def unwrap(values: Vector) -> Any:
    """A float for an array of no dimension."""
    return values if np.ndim(values) else float(values)


def require_sum_of_one(key: str, probabilities: tuple[float, ...]) -> None:
    """Raise unless the probabilities sum to 1, up to rounding."""
    total = math.fsum(probabilities)
    if abs(total - 1) > SUM_OF_ONE:
        hint = ' (a fraction such as "1/3" is exact)' if abs(total - 1) < NEARLY_ONE else ""
        reason = f"these probabilities sum to {total:.10g}; make them sum to 1{hint}"
        raise ProblemError(reason, key, probabilities)
