"""A source as the rest of the package knows it: a cumulant, and the streams that it puts into a region."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import singledispatch

import numpy as np
from numpy.typing import ArrayLike

from .._geometry.law import Derivatives, Law
from .._geometry.polyhedra import Vector
from .._geometry.regions import Parameter, Stream
from .laws import evaluate
from .legendre import legendre


@dataclass(frozen=True, eq=False)
class Process:
    """The sum of a source's copies. Its cumulant is `weight` × `law`, and equal sources share a law."""

    law: Law
    weight: float
    parameters: tuple[Parameter, ...] = ()
    """With keys counted from the source's own table."""
    parts: tuple["Process", ...] = ()
    """Independent processes that add up to this one, where a path is to report them as separate streams."""
    conjugate: Callable[[Vector], Vector] | None = None
    """The law's rate function, where a search for the supremum would not do."""

    @property
    def mean(self) -> float:
        return self.weight * self.law.moments[0]

    @property
    def variance(self) -> float:
        return self.weight * self.law.moments[1]

    @property
    def slopes(self) -> tuple[float, float]:
        """The least and the greatest long-run rate."""
        least, greatest = self.law.slopes
        return (self.weight * least, self.weight * greatest) if self.weight else (0.0, 0.0)

    def at(self, tilt: float) -> Derivatives:
        """Λ, Λ′ and Λ″ at one tilt."""
        value, slope, curvature = self.law.at(tilt) if self.weight else (0.0, 0.0, 0.0)
        return self.weight * value, self.weight * slope, self.weight * curvature

    def derivatives(self, tilts: ArrayLike) -> Vector:
        """Λ, Λ′ and Λ″ at an array of tilts, along a new first axis."""
        if not self.weight:
            return np.zeros((3, *np.shape(tilts)))
        with np.errstate(over="ignore"):
            return self.weight * evaluate(self.law, tilts)

    def rate_function(self, rates: Vector) -> Vector:
        """Λ* at each of `rates`."""
        if not self.weight:
            return np.where(rates == 0, 0.0, math.inf)
        each = rates / self.weight
        return self.weight * (self.conjugate(each) if self.conjugate else legendre(self.law, each))

    def streams(self, name: str, key: str) -> tuple[Stream, ...]:
        """Streams called `name` whose sum is this source, which stands at the dotted `key` of the problem."""
        return tuple(
            Stream(name, part.weight, part.law, part.parameters_at(key))
            for part in self.parts or (self,)
            if part.weight
        )

    def parameters_at(self, key: str) -> tuple[Parameter, ...]:
        """The parameters, for a source that stands at the dotted `key` of the problem."""
        return tuple(replace(one, key=f"{key}.{one.key}") for one in self.parameters)

    def compound_law(self) -> Law:
        """The law M(θ) − 1 of the work that a Poisson stream of such jobs brings at rate 1."""
        from .closed_forms import compound_law

        return compound_law(self.law, self.weight)


@singledispatch
def process_of(source: object) -> Process:
    """The process of a source or job size. Each kind registers its own, beside its class."""
    raise TypeError(f"{type(source).__name__} is not a kind of source")
