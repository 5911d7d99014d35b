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
from .._geometry.regions import Law, Parameter, Stream
from .laws import compound_law, evaluate, walled_law
from .legendre import legendre


class Source(Spec):
    """A source of work, or a job size. Its mean and its methods describe the sum of all its `copies`."""

    model_config = ConfigDict(serialize_by_alias=True)
    kind: ClassVar[str]

    copies: Count = Field(default=1, description="how many independent copies are summed")

    def __init__(self, /, **keys: Any) -> None:
        known = self._keys()
        for key, value in keys.items():
            if key not in known:
                raise ProblemError(f"unknown key of a {self.kind} source; {suggest(key, known)}", key, value)
        super().__init__(**keys)

    @property
    def mean(self) -> float:
        """The long-run amount per unit time, Λ′(0)."""
        return float(self._derivatives(0.0)[1])

    def cumulant(self, tilt: ArrayLike) -> Any:
        """Λ at each `tilt`: a float for a number, an array for an array. It is `inf` outside its domain."""
        return unwrap(self._derivatives(as_numbers(tilt, "tilt"))[0])

    def effective_bandwidth(self, tilt: ArrayLike) -> Any:
        """Λ(θ)/θ at each `tilt`. It rises from the mean, at 0, towards the peak rate."""
        tilts = as_numbers(tilt, "tilt")
        values, slopes, _ = self._derivatives(tilts)
        return unwrap(np.divide(values, tilts, out=np.array(slopes), where=np.abs(tilts) > 1e-200))

    def rate_function(self, rate: ArrayLike) -> Any:
        """The cost per unit time of running at each `rate`; `inf` where the source cannot keep it up."""
        rates, weight = as_numbers(rate, "rate"), self._weight()
        if not weight:
            return unwrap(np.where(rates == 0, 0.0, math.inf))
        return unwrap(weight * self._legendre(rates / weight))

    def _law(self) -> Law:
        """The cumulant is `_weight()` times this law. Equal sources give the same object."""
        raise NotImplementedError

    def _weight(self) -> float:
        return float(self.copies)

    def _parameters(self, key: str) -> tuple[Parameter, ...]:
        return ()

    def _streams(self, name: str, key: str) -> tuple[Stream, ...]:
        """Streams called `name` whose sum is this source, which stands at the dotted `key` of the problem."""
        weight, law = self._weight(), self._law()
        if law.tilt_limit < math.inf:
            law = walled_law(law)
        return (Stream(name, weight, law, self._parameters(key)),) if weight else ()

    def _compound_law(self) -> Law:
        """The law M(θ) − 1 of the work that a Poisson stream of such jobs brings at rate 1."""
        return compound_law(self._law(), self._weight())

    def _derivatives(self, tilt: ArrayLike) -> Vector:
        """Λ, Λ′ and Λ″ along the first axis."""
        weight = self._weight()
        with np.errstate(over="ignore"):
            return weight * evaluate(self._law(), tilt) if weight else np.zeros((3, *np.shape(tilt)))

    def _slopes(self) -> tuple[float, float]:
        """The least and the greatest long-run rate."""
        weight, (least, greatest) = self._weight(), self._law().slopes
        return (weight * least, weight * greatest) if weight else (0.0, 0.0)

    def _legendre(self, rates: Vector) -> Vector:
        return legendre(self._law(), rates)

    @classmethod
    def _keys(cls) -> dict[str, str]:
        """Each key of the table, with `copies` last, and the field that holds it."""
        names = sorted(cls.model_fields, key=lambda name: name == "copies")
        return {cls.model_fields[name].alias or name: name for name in names}

    def __repr_args__(self) -> Iterator[tuple[str, Any]]:
        for key, name in self._keys().items():
            if name in self.model_fields_set:
                yield key, getattr(self, name)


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
    if abs(total - 1) > 1e-9:
        hint = ' (a fraction such as "1/3" is exact)' if abs(total - 1) < 0.02 else ""
        reason = f"these probabilities sum to {total:.10g}; make them sum to 1{hint}"
        raise ProblemError(reason, key, probabilities)
