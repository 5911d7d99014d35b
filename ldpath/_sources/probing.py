"""What a cumulant's values alone tell: its domain, its range of slopes and its derivatives.

The function is sampled outwards from 0 until it stops being finite and convex. It may stop because it has a
true limit, because its formula overflows, or because it is no cumulant; the samples tell which.
"""

import math
import warnings
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from .._base.errors import ProblemError
from .._geometry.law import Derivatives
from .._geometry.polyhedra import Vector
from . import tolerances as tol

Function = Callable[[float], float]

_GRID = np.concatenate([[0.0], 2.0 ** np.arange(-tol.PROBED_OCTAVES, tol.PROBED_OCTAVES, 0.5)])


def value_at(function: Function, tilt: float) -> float:
    """The function's value; infinite where it has no real one. Any other exception of its own passes."""
    wrong = "must take one number, the tilt, and return one number"
    try:
        with np.errstate(all="ignore"):
            returned = function(tilt)
    except (ArithmeticError, ValueError):
        return math.inf
    except TypeError as error:
        if error.__traceback__ and error.__traceback__.tb_next:  # raised inside it, not by the call
            raise
        raise ProblemError(f"{wrong} ({error})") from error
    try:
        value = complex(returned)
    except OverflowError:
        return math.inf
    except (TypeError, ValueError) as error:
        raise ProblemError(f"{wrong} ({error})") from error
    return value.real if not value.imag and math.isfinite(value.real) else math.inf


@dataclass(frozen=True)
class _Side:
    """One side of 0, mirrored if need be so that its tilts are positive."""

    reach: float
    """The function is used below this tilt."""
    slope: float = math.inf
    """The limit of the slope. Where it is finite the function goes on as a straight line."""
    is_limit: bool = False
    """Whether the cumulant itself, and not merely its formula, ends at `reach`."""


class Probed:
    """A user's cumulant, checked and measured."""

    def __init__(self, function: Function) -> None:
        self._function = function
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            self._check_origin()
            self._noise = self._find_noise()
            self._right, self._left = (_explore(self._value, sign, self._noise) for sign in (1, -1))
            self._unit = self._find_unit()
        if self._left.is_limit:
            raise ProblemError(f"is infinite below tilt {-self._left.reach:.6g}; it must be finite below 0")
        self.slopes = (min(0.0 - self._left.slope, self._right.slope), self._right.slope)
        self.tilt_limit = self._right.reach if self._right.is_limit else math.inf
        mean = self.derivatives(0.0)[1]
        if mean * self._unit < -tol.FORMULA_NOISE:
            raise ProblemError(f"has the negative mean {mean:.6g}; give log E exp(+tilt·amount)")

    def _value(self, tilt: float) -> float:
        # Formulas such as that of a uniform amount are 0/0 at 0.
        return value_at(self._function, tilt) if tilt else 0.0

    def _check_origin(self) -> None:
        origin = value_at(self._function, 0.0)
        if math.isfinite(origin) and abs(origin) > tol.FORMULA_NOISE:
            hint = (
                "; take the logarithm of the generating function"
                if abs(origin - 1) < tol.FORMULA_NOISE
                else ""
            )
            raise ProblemError(f"is {origin:.6g} at tilt 0, where every cumulant is 0{hint}")

    def _find_noise(self) -> float:
        """The absolute rounding error. In a formula such as λ(exp θ − 1) it shows as the least value."""
        values = (abs(self._value(-tilt)) for tilt in _GRID[1::2].tolist())
        return max(tol.FORMULA_NOISE, 100 * next((value for value in values if 0 < value < math.inf), 0.0))

    def _find_unit(self) -> float:
        """A tilt over which the function bends appreciably."""
        tilts = _GRID[1::2][_GRID[1::2] < min(self._left.reach, self._right.reach)]
        for tilt in tilts.tolist():
            up, down = self._value(tilt), self._value(-tilt)
            enough = min(max((abs(up) + abs(down)) / 4, self._noise), 1e8 * self._noise)
            if math.inf > up + down > enough or math.inf > abs(up) > 1e15 * self._noise:
                return tilt
        return float(tilts[-1])

    def derivatives(self, tilt: float) -> Derivatives:
        """Λ, Λ′ and Λ″."""
        side, sign = (self._right, 1) if tilt > 0 else (self._left, -1)
        if abs(tilt) >= side.reach:
            if math.isinf(side.slope):
                return math.inf, sign * math.inf, math.inf
            beyond = (abs(tilt) - side.reach) * side.slope
            return self._value(sign * side.reach) + beyond, sign * side.slope, 0.0
        room = min(
            math.inf if math.isfinite(self._right.slope) else self._right.reach - tilt,
            math.inf if math.isfinite(self._left.slope) else self._left.reach + tilt,
        )
        step = min(max(self._unit, abs(tilt) / 8), room / 2)
        value = self._value(tilt)
        slope, curvature = _differentiate(self._value, tilt, value, step)
        if abs(tilt) < tol.NEAR_ZERO * self._unit and tilt:
            # Here rounding in a formula such as log(1 + ...) would swamp the value.
            value = tilt * (slope - tilt * curvature / 2)
        return value, min(max(slope, self.slopes[0]), self.slopes[1]), max(curvature, 0.0)


def _explore(function: Function, sign: int, noise: float) -> _Side:
    def mirrored(tilt: float) -> float:
        return function(sign * tilt)

    tilts, values, broken = _convex_run(mirrored, _GRID, noise)
    if len(tilts) < tol.LEAST_SAMPLES:
        if sign < 0:
            raise ProblemError("is not finite at negative tilts; give log E exp(tilt·amount)")
        raise ProblemError(
            "is infinite at every positive tilt, so the amounts have no exponential tail and overflow has no "
            "exponent; cut the tail off at a largest amount"
        )
    if broken and np.abs(values).max() < 100 * noise and math.isfinite(mirrored(float(_GRID[len(tilts)]))):
        raise _not_convex(sign * tilts[-1])
    # The last samples may be spoilt by underflow.
    chords = np.diff(values[-7:-2:2]) / np.diff(tilts[-7:-2:2])
    sizes = np.abs(values[1:-2])
    typical = (sizes / tilts[1:-2])[sizes >= 1e-3 * min(sizes.max(), 1.0)].max()
    has_bent = not math.isclose(chords[1], values[-3] / tilts[-3], rel_tol=tol.BENT)
    far = not broken or has_bent or abs(values[-1]) > tol.OVERFLOW / 10 or sign < 0
    if far and abs(chords[1] - chords[0]) <= tol.STRAIGHT * typical:
        slope = float(f"{chords[1]:.13g}") if abs(chords[1]) > tol.STRAIGHT * typical else 0.0
        return _Side(float(tilts[-3]), slope)
    if not broken or values[-1] > 1e100:
        return _Side(float(tilts[-1]))
    return _limit(mirrored, float(tilts[-2]), float(_GRID[len(tilts)]), sign, noise)


def _convex_run(function: Function, tilts: Vector, noise: float) -> tuple[Vector, Vector, bool]:
    """The leading tilts at which the function is finite and convex, its values, and whether it broke off."""
    values: list[float] = []
    for k, tilt in enumerate(tilts.tolist()):
        value, floor = function(tilt), -math.inf
        if k >= 2:
            line = values[-1] + (values[-1] - values[-2]) * (tilt - tilts[k - 1]) / (
                tilts[k - 1] - tilts[k - 2]
            )
            floor = line - noise - tol.FORMULA_NOISE * abs(values[-1])
        if not floor <= value < 1e300:
            break
        values.append(value)
    return tilts[: len(values)], np.array(values), len(values) < len(tilts)


def _limit(function: Function, low: float, high: float, sign: int, noise: float) -> _Side:
    """Close in on where the function breaks off. Bisection fails: past a pole a formula may be finite."""
    while high - low > tol.POLE * high:
        grid = np.linspace(low, high, 17)
        good = len(_convex_run(function, grid, noise)[0])
        if good == len(grid):
            raise _not_convex(sign * low)
        low, high = float(grid[max(good - 2, 0)]), float(grid[good])
    far, near = ((function(low * (1 - gap)) - function(low * (1 - 2 * gap))) / gap for gap in (1e-4, 1e-8))
    if near > 1.5 * far > 0:
        return _Side(low, is_limit=True)
    if abs(function(low)) > tol.OVERFLOW:
        return _Side(low)
    if math.isfinite(function(high)):
        raise _not_convex(sign * low)
    raise ProblemError(
        f"ends at tilt {sign * low:.6g} with a finite slope, so its rate function does not give the cost "
        "of a path; the slope must grow without bound towards the end of the domain"
    )


def _not_convex(tilt: float) -> ProblemError:
    return ProblemError(
        f"is not convex near tilt {tilt:.3g}, as every cumulant is; check it and its rounding"
    )


def _differentiate(function: Function, tilt: float, value: float, step: float) -> tuple[float, float]:
    """The slope and the curvature, by central differences with Richardson's extrapolation."""
    best, errors = [math.nan, math.nan], [math.inf, math.inf]
    rows: list[list[float]] = [[], []]
    for _ in range(tol.HALVINGS):
        step = (tilt + step) - tilt
        if not step:
            break
        up, down = function(tilt + step), function(tilt - step)
        rounding = 1e-16 * (abs(up) + abs(down)) / step
        estimates = ((up - down) / (2 * step), (up - 2 * value + down) / step**2)
        for which, noise in enumerate((rounding, 4 * rounding / step)):
            row = [estimates[which]]
            for order, coarse in enumerate(rows[which][:5], 1):
                row.append(row[-1] + (row[-1] - coarse) / (4**order - 1))
                error = abs(row[-1] - coarse) + noise
                if error < errors[which]:
                    best[which], errors[which] = row[-1], error
            rows[which] = row
        if errors[0] <= max(tol.SLOPE * abs(best[0]), 4 * rounding):
            break
        step /= 2
    return best[0], best[1]
