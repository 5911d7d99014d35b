"""Cumulants in closed form, as the engine's laws. Each is accurate at tiny tilts and finite at huge ones.

Laws are cached by value, because the engine caches its programs by a law's identity.
"""

import math
from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import Any

import casadi as ca
import numpy as np
from numpy.typing import ArrayLike

from .._geometry.polyhedra import Vector
from .._geometry.regions import Law

Derivatives = tuple[float, float, float]
"""Λ, Λ′ and Λ″ at one tilt."""

CACHED_LAWS = 256
_SAFE_EXPONENT = 300.0
"""The square of exp of this is still finite."""
_WALL = 1e-8

_TILT = ca.SX.sym("tilt")
NOISE = Law.of(_TILT, _TILT**2 / 2, (-math.inf, math.inf))
"""Gaussian, with mean 0 and variance 1."""


def evaluate(law: Law, tilt: ArrayLike) -> Vector:
    """Λ, Λ′ and Λ″ along the first axis; infinite at and beyond the law's limit."""
    tilts = np.asarray(tilt, dtype=float)
    found = np.full((3, *tilts.shape), math.inf)
    inside = tilts < law.tilt_limit
    if inside.any():
        found[:, inside] = [part.full()[0] for part in law.function(tilts[inside][None, :])]
    return found


def evaluate_at(law: Law, tilt: float) -> Derivatives:
    """As `evaluate`, for one tilt and without the cost of arrays."""
    if tilt >= law.tilt_limit:
        return math.inf, math.inf, math.inf
    value, slope, curvature = law.function(tilt)
    return float(value), float(slope), float(curvature)


class _Numerical(ca.Callback):
    """A Python function with the inputs and outputs of a law."""

    def __init__(self, derivatives: Callable[[float], Derivatives]) -> None:
        super().__init__()
        # Several flows of one stream often stand at the same tilt.
        self._derivatives = lru_cache(maxsize=64)(derivatives)
        self.construct("law", {})

    def get_n_out(self) -> int:
        return 3

    def eval(self, arguments: Sequence[Any]) -> Derivatives:
        tilt = float(arguments[0])
        return self._derivatives(tilt) if math.isfinite(tilt) else (math.nan, math.nan, math.nan)


def numerical_law(
    derivatives: Callable[[float], Derivatives], slopes: tuple[float, float], tilt_limit: float = math.inf
) -> Law:
    """The law of a cumulant that has no closed form. The law keeps the callback alive."""
    return Law(_Numerical(derivatives), slopes, tilt_limit)


def _symbolic_law(parts: Sequence[ca.SX], slopes: tuple[float, float], tilt_limit: float = math.inf) -> Law:
    return Law(ca.Function("law", [_TILT], [ca.densify(part) for part in parts]), slopes, tilt_limit)


@lru_cache(CACHED_LAWS)
def gaussian_law(mean: float, variance: float) -> Law:
    """Λ(θ) = mθ + vθ²/2."""
    slopes = (-math.inf, math.inf) if variance else (mean, mean)
    return Law.of(_TILT, _TILT * (mean + variance / 2 * _TILT), slopes)


@lru_cache(CACHED_LAWS)
def exponential_law(mean: float) -> Law:
    """Λ(θ) = −log(1 − mθ). A gamma law is a multiple of it."""
    return Law.of(_TILT, -ca.log1p(-mean * _TILT), (0.0, math.inf), 1 / mean)


@lru_cache(CACHED_LAWS)
def discrete_law(values: tuple[float, ...], probabilities: tuple[float, ...]) -> Law:
    """Λ(θ) = log Σ p exp(θv)."""
    chances = np.array(probabilities) / math.fsum(probabilities)
    amounts, chances = np.array(values)[chances > 0], ca.DM(chances[chances > 0])
    least, greatest = float(amounts.min()), float(amounts.max())
    pivot = ca.if_else(_TILT * (greatest - least) > _SAFE_EXPONENT, greatest, least)
    offsets = ca.DM(amounts) - pivot
    weights = chances * ca.exp(_TILT * offsets)
    total, excess = ca.sum1(weights), ca.dot(chances, ca.expm1(_TILT * offsets))
    logarithm = ca.if_else(excess > -0.5, ca.log1p(excess), ca.log(total))
    shift = ca.dot(weights, offsets) / total
    variance = ca.dot(weights, (offsets - shift) ** 2) / total
    return _symbolic_law([_TILT * pivot + logarithm, pivot + shift, variance], (least, greatest))


@lru_cache(CACHED_LAWS)
def two_state_law(low: float, high: float, rise: float, fall: float) -> Law:
    """A chain in slots that leaves the value `low` with probability `rise`, and `high` with `fall`.

    With x = θ(high − low), the Perron root solves (ρ − a)(ρ − b) = c² for a = 1 − rise, b = (1 − fall)eˣ and
    c² = rise·fall·eˣ. All four are divided by the largest of a, b and c.
    """
    span = high - low
    x = _TILT * span
    logs = [_log(1 - rise), _log(1 - fall) + x, (math.log(rise * fall) + x) / 2]
    scale = ca.fmax(ca.fmax(logs[0], logs[1]), logs[2])
    a, b, c = (ca.exp(term - scale) for term in logs)
    root_gap, time_low, time_high = _two_shares(b - a, c)

    step = ca.expm1(ca.fmin(x, _SAFE_EXPONENT))
    excess = _excess(rise, fall, step, (1 - fall) * step, ca.sqrt(rise * fall * (1 + step)))
    moderate = ca.logic_and(x < _SAFE_EXPONENT, excess > -0.5)
    logarithm = ca.if_else(moderate, ca.log1p(excess), scale + ca.log((a + b + root_gap) / 2))
    curvature = span**2 * time_low * time_high * (a + b) / root_gap
    middle = (low + high) / 2
    slopes = (low if rise < 1 else middle, high if fall < 1 else middle)
    return _symbolic_law([_TILT * low + logarithm, low + span * time_high, curvature], slopes)


@lru_cache(CACHED_LAWS)
def two_state_fluid_law(low: float, high: float, rise: float, fall: float) -> Law:
    """A chain in continuous time that leaves the value `low` at rate `rise`, and `high` at rate `fall`."""
    span, coupling = high - low, math.sqrt(rise * fall)
    x = _TILT * span
    root_gap, time_low, time_high = _two_shares(x + rise - fall, coupling)
    cumulant = _TILT * low + _excess(rise, fall, x, x, coupling)
    curvature = 2 * span**2 * time_low * time_high / root_gap
    return _symbolic_law([cumulant, low + span * time_high, curvature], (low, high))


def _log(value: float) -> float:
    return math.log(value) if value else -math.inf


def _two_shares(lead: ca.SX, coupling: ca.SX) -> tuple[ca.SX, ca.SX, ca.SX]:
    """For the matrix [[0, c], [c, lead]]: the gap between its roots, and the tilted time in each state."""
    gap = ca.hypot(lead, 2 * coupling)
    minor = (2 * coupling / gap) * (coupling / (gap + ca.fabs(lead)))
    return gap, ca.if_else(lead > 0, minor, 1 - minor), ca.if_else(lead > 0, 1 - minor, minor)


def _excess(rise: float, fall: float, step: ca.SX, gain: ca.SX, coupling: ca.SX) -> ca.SX:
    """The larger root of r² + (rise + fall − gain)r − rise·step, without cancellation."""
    linear = rise + fall - gain
    gap = ca.hypot(gain + rise - fall, 2 * coupling)
    return ca.if_else(linear > 0, 2 * rise * step / (gap + ca.fabs(linear)), (gap - linear) / 2)


@lru_cache(CACHED_LAWS)
def compound_law(size: Law, weight: float) -> Law:
    """M(θ) − 1, where log M is `weight` times the law `size`."""

    def compound(tilt: Any) -> Any:
        value, slope, curvature = (weight * part for part in size.function(tilt))
        return ca.expm1(value), slope * ca.exp(value), (curvature + slope**2) * ca.exp(value)

    return _derived_law(size, compound, (0.0, math.inf))


@lru_cache(CACHED_LAWS)
def walled_law(law: Law) -> Law:
    """`law` with a steep wall just before its limit, which lowers an exponent by about `_WALL` of itself.

    A gamma cumulant grows so slowly that under a light load the optimal tilt is nearer to the limit than
    floats can tell. The wall is (εθ / (limit − θ))⁴, which elsewhere is lost in rounding.
    """
    limit = law.tilt_limit

    def walled(tilt: Any) -> Any:
        gap = limit - tilt
        wall, rise = _WALL * tilt / gap, _WALL * limit / gap**2
        value, slope, curvature = law.function(tilt)
        return (
            value + wall**4,
            slope + 4 * wall**3 * rise,
            curvature + wall**2 * rise * (12 * rise + 8 * wall / gap),
        )

    return _derived_law(law, walled, law.slopes)


def _derived_law(law: Law, derivatives: Callable[[Any], Any], slopes: tuple[float, float]) -> Law:
    """The law of an expression in another law, with the same limit."""
    if isinstance(law.function, _Numerical):
        return numerical_law(lambda tilt: derivatives(ca.DM(tilt)), slopes, law.tilt_limit)
    return _symbolic_law(derivatives(_TILT), slopes, law.tilt_limit)
