"""The cumulant of a stream at rate 1. Nothing here needs CasADi, so a checker can use it too."""

import math
import sys
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

Derivatives = tuple[float, float, float]
"""Λ, Λ′ and Λ″ at one tilt."""

_LARGEST_EXPONENT = math.log(sys.float_info.max)


@dataclass(frozen=True, eq=False)
class Law:
    """A smooth convex cumulant. Programs are cached by a law's identity, so reuse laws."""

    derivatives: Callable[[float], Derivatives]
    """Λ, Λ′ and Λ″ at a tilt below the limit."""
    slopes: tuple[float, float] = (-math.inf, math.inf)
    """The least and the greatest long-run rate: the limits of Λ′."""
    tilt_limit: float = math.inf
    """Λ is finite below this tilt, and its slope grows without bound towards it."""
    closed_form: Callable[[Any], Sequence[Any]] | None = None
    """The same three at a CasADi symbol, or at each entry of a CasADi row of numbers."""

    def at(self, tilt: float) -> Derivatives:
        """Λ, Λ′ and Λ″; infinite at and beyond the limit."""
        return (math.inf, math.inf, math.inf) if tilt >= self.tilt_limit else self.derivatives(tilt)

    @cached_property
    def moments(self) -> tuple[float, float]:
        """The mean and the variance per unit time."""
        _, mean, variance = self.derivatives(0.0)
        return mean, max(variance, 0.0)


def _poisson(tilt: float) -> Derivatives:
    if tilt > _LARGEST_EXPONENT:
        return math.inf, math.inf, math.inf
    return math.expm1(tilt), math.exp(tilt), math.exp(tilt)


def _poisson_symbols(tilt: Any) -> Sequence[Any]:
    return tilt.expm1(), tilt.exp(), tilt.exp()


def _steady(tilt: Any) -> tuple[Any, Any, Any]:
    return tilt, 1 + 0 * tilt, 0 * tilt


def _noise(tilt: Any) -> tuple[Any, Any, Any]:
    return tilt * tilt / 2, tilt, 1 + 0 * tilt


def _stopped(tilt: Any) -> tuple[Any, Any, Any]:
    return 0 * tilt - 1, 0 * tilt, 0 * tilt


POISSON = Law(_poisson, (0.0, math.inf), closed_form=_poisson_symbols)
"""Single units at the times of a Poisson process."""
STEADY = Law(_steady, (1.0, 1.0), closed_form=_steady)
"""A flow that never varies."""
NOISE = Law(_noise, closed_form=_noise)
"""Gaussian, with mean 0 and variance 1."""
STOPPED = Law(_stopped, (0.0, 0.0), closed_form=_stopped)
"""A Poisson stream that must bring nothing. It is the limit of `POISSON` at very negative tilts."""
