"""Sources whose slots are independent, and job sizes."""

import math
from typing import Annotated, ClassVar

import numpy as np
from pydantic import Field

from .._base.spec import NonNegative, NonNegatives, Positive, Probabilities, require_length
from .._geometry.law import NOISE, POISSON, STEADY
from .._geometry.polyhedra import Vector
from .._geometry.regions import Parameter
from .process import Process, process_of
from .source import Source, require_sum_of_one

MAX_VALUES = 10_000


class Constant(Source):
    """The same amount in every unit of time, or a job size that never varies.

    Args:
        value: The amount of one copy.

    Example:
        >>> ld.Constant(value=1.5).rate_function([1.5, 2])
        array([ 0., inf])
    """

    kind: ClassVar[str] = "constant"

    value: NonNegative = Field(description="the amount")


class Poisson(Source):
    """Units of work that come as a Poisson stream.

    Args:
        rate: The mean number per unit time, of one copy.

    Example:
        >>> ld.Poisson(rate=2).cumulant(1)
        3.43656...
    """

    kind: ClassVar[str] = "poisson"

    rate: NonNegative = Field(description="the mean number per unit time")


class Gaussian(Source):
    """Normal amounts, which may be negative. The arguments describe one copy.

    Args:
        mean: The mean amount per unit time, of one copy.
        variance: The variance per unit time, of one copy.

    Example:
        >>> ld.Gaussian(mean=1e6, variance=4e12).effective_bandwidth(1e-6)
        3000000.0
    """

    kind: ClassVar[str] = "gaussian"

    copy_mean: NonNegative = Field(alias="mean", description="the mean amount per unit time")
    variance: NonNegative = Field(description="the variance per unit time")


class Discrete(Source):
    """One of finitely many values, drawn afresh for each slot or job.

    Args:
        values: The possible amounts, up to 10,000 of them.
        probabilities: The probability of each value. They sum to 1.

    Example:
        >>> ld.Discrete(values=[0, 4], probabilities=[0.75, 0.25]).mean
        1.0
    """

    kind: ClassVar[str] = "discrete"

    values: Annotated[NonNegatives, Field(min_length=1, max_length=MAX_VALUES)] = Field(
        description="the possible amounts"
    )
    probabilities: Probabilities = Field(description="the probability of each value")

    def _check(self) -> None:
        require_length("probabilities", self.probabilities, len(self.values), "value")
        require_sum_of_one("probabilities", self.probabilities)


class Exponential(Source):
    """Exponential job sizes, or amounts per slot. The argument is the mean of one copy.

    Args:
        mean: The mean amount of one copy.

    Example:
        >>> ld.Exponential(mean=0.5).cumulant([1, 2])
        array([0.69314718,        inf])
    """

    kind: ClassVar[str] = "exponential"

    copy_mean: Positive = Field(alias="mean", description="the mean amount")


class Gamma(Source):
    """Gamma job sizes, or amounts per slot. The arguments describe one copy.

    Args:
        mean: The mean amount of one copy.
        scv: The variance of one copy over its squared mean; 1 is exponential.

    Example:
        >>> ld.Gamma(mean=1, scv=0.5).cumulant(1)
        1.38629...
    """

    kind: ClassVar[str] = "gamma"

    copy_mean: Positive = Field(alias="mean", description="the mean amount")
    scv: Positive = Field(description="the variance over the squared mean; 1 is exponential")


def shape_and_scale(source: Exponential | Gamma) -> tuple[float, float]:
    """k and s in the cumulant −k log(1 − sθ) of the sum of the copies."""
    scv = source.scv if isinstance(source, Gamma) else 1.0
    return source.copies / scv, source.copy_mean * scv


@process_of.register
def _constant(source: Constant) -> Process:
    return Process(STEADY, source.copies * source.value, (Parameter("value", source.value),))


@process_of.register
def _poisson(source: Poisson) -> Process:
    return Process(POISSON, source.copies * source.rate, (Parameter("rate", source.rate),))


@process_of.register
def _gaussian(source: Gaussian) -> Process:
    """A drift and a noise, so that each key has a sensitivity and all Gaussian sources share two laws."""
    from .closed_forms import gaussian_law

    mean, variance = source.copy_mean, source.variance
    drift = Process(STEADY, source.copies * mean, (Parameter("mean", mean),))
    noise = Process(NOISE, source.copies * variance, (Parameter("variance", variance),))
    return Process(gaussian_law(mean, variance), source.copies, parts=(drift, noise))


@process_of.register
def _discrete(source: Discrete) -> Process:
    from .closed_forms import discrete_law

    return Process(discrete_law(source.values, source.probabilities), source.copies)


@process_of.register
def _gamma(source: Exponential | Gamma) -> Process:
    from .closed_forms import exponential_law

    shape, scale = shape_and_scale(source)

    def conjugate(rates: Vector) -> Vector:
        ratio = rates / scale
        return np.where(ratio > 0, ratio - 1 - np.log(np.where(ratio > 0, ratio, 1.0)), math.inf)

    parameters = (Parameter("mean", source.copy_mean, "size"),)
    return Process(exponential_law(scale), shape, parameters, conjugate=conjugate)
