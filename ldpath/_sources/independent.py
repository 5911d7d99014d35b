"""Sources whose slots are independent, and job sizes."""

import math
from typing import Annotated, ClassVar

import numpy as np
from pydantic import Field

from .._base.spec import NonNegative, NonNegatives, Positive, Probabilities, require_length
from .._geometry.polyhedra import Vector
from .._geometry.regions import POISSON, STEADY, Law, Parameter, Stream
from .laws import NOISE, discrete_law, exponential_law, gaussian_law
from .source import Source, require_sum_of_one

MAX_VALUES = 10_000


class Constant(Source):
    """The same amount in every unit of time, or a job size that never varies."""

    kind: ClassVar[str] = "constant"

    value: NonNegative = Field(description="the amount")

    def _law(self) -> Law:
        return STEADY

    def _weight(self) -> float:
        return self.copies * self.value

    def _parameters(self, key: str) -> tuple[Parameter, ...]:
        return (Parameter(f"{key}.value", self.value),)


class Poisson(Source):
    """Units of work that come as a Poisson stream."""

    kind: ClassVar[str] = "poisson"

    rate: NonNegative = Field(description="the mean number per unit time")

    def _law(self) -> Law:
        return POISSON

    def _weight(self) -> float:
        return self.copies * self.rate

    def _parameters(self, key: str) -> tuple[Parameter, ...]:
        return (Parameter(f"{key}.rate", self.rate),)


class Gaussian(Source):
    """Normal amounts, which may be negative. The arguments describe one copy."""

    kind: ClassVar[str] = "gaussian"

    copy_mean: NonNegative = Field(alias="mean", description="the mean amount per unit time")
    variance: NonNegative = Field(description="the variance per unit time")

    def _law(self) -> Law:
        return gaussian_law(self.copy_mean, self.variance)

    def _streams(self, name: str, key: str) -> tuple[Stream, ...]:
        """A drift and a noise, so that each key has a sensitivity and all Gaussian sources share two laws."""
        parts = (("mean", self.copy_mean, STEADY), ("variance", self.variance, NOISE))
        return tuple(
            Stream(name, self.copies * value, law, (Parameter(f"{key}.{part}", value),))
            for part, value, law in parts
            if value
        )


class Discrete(Source):
    """One of finitely many values, drawn afresh for each slot or job."""

    kind: ClassVar[str] = "discrete"

    values: Annotated[NonNegatives, Field(min_length=1, max_length=MAX_VALUES)] = Field(
        description="the possible amounts"
    )
    probabilities: Probabilities = Field(description="the probability of each value")

    def _check(self) -> None:
        require_length("probabilities", self.probabilities, len(self.values), "value")
        require_sum_of_one("probabilities", self.probabilities)

    def _law(self) -> Law:
        return discrete_law(self.values, self.probabilities)


class _GammaFamily(Source):
    """Λ(θ) = −k log(1 − sθ), with the shape k and the scale s."""

    copy_mean: Positive = Field(alias="mean", description="the mean amount")

    def _scale(self) -> float:
        raise NotImplementedError

    def _law(self) -> Law:
        return exponential_law(self._scale())

    def _parameters(self, key: str) -> tuple[Parameter, ...]:
        return (Parameter(f"{key}.mean", self.copy_mean, "size"),)

    def _legendre(self, rates: Vector) -> Vector:
        ratio = rates / self._scale()
        return np.where(ratio > 0, ratio - 1 - np.log(np.where(ratio > 0, ratio, 1.0)), math.inf)


class Exponential(_GammaFamily):
    """Exponential job sizes, or amounts per slot. The argument is the mean of one copy."""

    kind: ClassVar[str] = "exponential"

    def _scale(self) -> float:
        return self.copy_mean


class Gamma(_GammaFamily):
    """Gamma job sizes, or amounts per slot. The arguments describe one copy."""

    kind: ClassVar[str] = "gamma"

    scv: Positive = Field(description="the variance over the squared mean; 1 is exponential")

    def _scale(self) -> float:
        return self.copy_mean * self.scv

    def _weight(self) -> float:
        return self.copies / self.scv
