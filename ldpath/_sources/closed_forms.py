"""Cumulants in closed form, as CasADi expressions. Each is accurate at tiny tilts and finite at huge ones.

Import this module where a law is needed, so that a problem of Poisson streams alone does not load CasADi.
"""

import math
from collections.abc import Sequence
from functools import lru_cache, partial
from typing import Any

import casadi as ca
import numpy as np

from .._geometry.law import Derivatives, Law
from .tolerances import CACHED_LAWS, SAFE_EXPONENT

_TILT = ca.SX.sym("tilt")


def closed_law(parts: Sequence[Any], slopes: tuple[float, float], tilt_limit: float = math.inf) -> Law:
    """The law whose Λ, Λ′ and Λ″ are these expressions in the tilt."""
    function = ca.Function("law", [_TILT], [ca.densify(ca.SX(part)) for part in parts])
    return Law(partial(_numbers, function), slopes, tilt_limit, function)


def _numbers(function: ca.Function, tilt: float) -> Derivatives:
    value, slope, curvature = function(tilt)
    return float(value), float(slope), float(curvature)


@lru_cache(CACHED_LAWS)
def gaussian_law(mean: float, variance: float) -> Law:
    """Λ(θ) = mθ + vθ²/2."""
    slopes = (-math.inf, math.inf) if variance else (mean, mean)
    return closed_law([_TILT * (mean + variance / 2 * _TILT), mean + variance * _TILT, variance], slopes)


@lru_cache(CACHED_LAWS)
def exponential_law(mean: float) -> Law:
    """Λ(θ) = −log(1 − mθ). A gamma law is a multiple of it."""
    slope = mean / (1 - mean * _TILT)
    return closed_law([-ca.log1p(-mean * _TILT), slope, slope**2], (0.0, math.inf), 1 / mean)


@lru_cache(CACHED_LAWS)
def discrete_law(values: tuple[float, ...], probabilities: tuple[float, ...]) -> Law:
    """Λ(θ) = log Σ p exp(θv)."""
    chances = np.array(probabilities) / math.fsum(probabilities)
    amounts, chances = np.array(values)[chances > 0], ca.DM(chances[chances > 0])
    least, greatest = float(amounts.min()), float(amounts.max())
    pivot = ca.if_else(_TILT * (greatest - least) > SAFE_EXPONENT, greatest, least)
    offsets = ca.DM(amounts) - pivot
    weights = chances * ca.exp(_TILT * offsets)
    total, excess = ca.sum1(weights), ca.dot(chances, ca.expm1(_TILT * offsets))
    logarithm = ca.if_else(excess > -0.5, ca.log1p(excess), ca.log(total))
    shift = ca.dot(weights, offsets) / total
    variance = ca.dot(weights, (offsets - shift) ** 2) / total
    return closed_law([_TILT * pivot + logarithm, pivot + shift, variance], (least, greatest))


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

    step = ca.expm1(ca.fmin(x, SAFE_EXPONENT))
    excess = _excess(rise, fall, step, (1 - fall) * step, ca.sqrt(rise * fall * (1 + step)))
    moderate = ca.logic_and(x < SAFE_EXPONENT, excess > -0.5)
    logarithm = ca.if_else(moderate, ca.log1p(excess), scale + ca.log((a + b + root_gap) / 2))
    curvature = span**2 * time_low * time_high * (a + b) / root_gap
    middle = (low + high) / 2
    slopes = (low if rise < 1 else middle, high if fall < 1 else middle)
    return closed_law([_TILT * low + logarithm, low + span * time_high, curvature], slopes)


@lru_cache(CACHED_LAWS)
def two_state_fluid_law(low: float, high: float, rise: float, fall: float) -> Law:
    """A chain in continuous time that leaves the value `low` at rate `rise`, and `high` at rate `fall`."""
    span, coupling = high - low, math.sqrt(rise * fall)
    x = _TILT * span
    root_gap, time_low, time_high = _two_shares(x + rise - fall, coupling)
    cumulant = _TILT * low + _excess(rise, fall, x, x, coupling)
    curvature = 2 * span**2 * time_low * time_high / root_gap
    return closed_law([cumulant, low + span * time_high, curvature], (low, high))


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

    def compound(of_size: Sequence[Any]) -> tuple[Any, Any, Any]:
        value, slope, curvature = (weight * part for part in of_size)
        return ca.expm1(value), slope * ca.exp(value), (curvature + slope * slope) * ca.exp(value)

    slopes = (0.0, math.inf)
    if size.closed_form:
        return closed_law(compound(size.closed_form(_TILT)), slopes, size.tilt_limit)
    return Law(lambda tilt: compound(size.at(tilt)), slopes, size.tilt_limit)
