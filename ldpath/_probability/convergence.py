"""The picture of −log(P)/n closing in on the exponent as the scale n grows."""

import math
from collections.abc import Iterable, Sequence
from contextlib import suppress
from typing import TYPE_CHECKING

import numpy as np

from .._base import clock
from .._base.errors import ComputationError, ProblemError
from .._base.progress import Progress
from .._output.style import INK, PALETTE, add_legend, literal, new_axes
from .._output.words import question
from .curve import ProbabilityCurve
from .exponent import Exponent, exponent_of
from .levels import Levels
from .options import Options, positive
from .records import ProbabilityRecord

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_SHARES = (1 / 16, 1 / 8, 1 / 4, 3 / 8, 1 / 2, 3 / 4)
"""The smaller scales, as shares of the result's."""


def draw_convergence(
    result: ProbabilityRecord,
    ax: "Axes | None",
    scales: Iterable[float] | None,
    options: Options,
    progress: Progress | None = None,
) -> "Axes":
    """Compute the probability at further scales, by the result's method, and draw them with the result.

    Scales for which the time limit leaves no room are left out.
    """
    curve, further = ProbabilityCurve(result.problem, options.repeating(result)), _scales(result, scales)
    exponent, results = exponent_of(result.problem), [result]
    with suppress(clock.TimeUp):
        for done, scale in enumerate(further):
            results.append(curve.at(scale, progress, share=1 / (len(further) - done)))
    known = [one for one in results if one.log_probability > -math.inf and one.relative_error != math.inf]
    if not known:
        raise ComputationError("no scale has a probability known to be above 0, so there is nothing to draw")
    ax = new_axes(ax)
    _draw_probabilities(ax, sorted(known, key=lambda one: one.scale))
    _draw_exponent(ax, exponent)
    ax.set_xlim(left=0)
    ax.set_xlabel("scale n")
    ax.set_ylabel("decay rate of the probability P")
    ax.set_title(literal(result.problem.title or question(result.problem), 55), fontsize=10)
    add_legend(ax)
    return ax


def _scales(result: ProbabilityRecord, given: Iterable[float] | None) -> list[float]:
    if given is None:
        step = _step(result)
        scales = {max(round(result.scale * share / step), 1) * step for share in _SHARES}
    elif isinstance(given, Iterable) and not isinstance(given, str):
        scales = {positive(scale, "scales") for scale in given}
    else:
        raise ProblemError("must be a list of scales, such as [10, 20, 40]", "scales", given)
    return sorted(scales - {result.scale})


def _step(result: ProbabilityRecord) -> float:
    """The spacing of the scales: if there is room, one at which no level needs rounding."""
    period = Levels(result.problem).period
    return next(step for step in (period, 1, result.scale / 16) if 4 * step <= result.scale)


def _draw_probabilities(ax: "Axes", results: Sequence[ProbabilityRecord]) -> None:
    scales = np.array([one.scale for one in results], float)
    costs = -np.array([one.log_probability for one in results])
    ends = -np.array([one.log_interval or (one.log_probability,) * 2 for one in results])
    label = "exact" if results[0].method == "exact" else "simulated,\nwith 95% intervals"
    ax.plot(scales, costs / scales, "o-", color=PALETTE[0], markersize=5, label=f"−log(P) / n, {label}")
    bounded = np.isfinite(ends).all(axis=1)
    ax.vlines(scales[bounded], *(ends[bounded].T / scales[bounded]), color=PALETTE[0], linewidth=1)
    if len(results) > 1:
        middles, slopes = (scales[1:] + scales[:-1]) / 2, np.diff(costs) / np.diff(scales)
        label = "slope of −log(P)\nbetween scales"
        ax.plot(middles, slopes, "s:", color=PALETTE[1], markersize=4, label=label)


def _draw_exponent(ax: "Axes", exponent: Exponent) -> None:
    lower, upper = exponent.bounds or (exponent.value, exponent.value)
    label = f"exponent\n{exponent}" if exponent.bounds else f"exponent {exponent}"
    if not exponent.is_known and upper < math.inf:
        ax.axhspan(lower, upper, color=INK, alpha=0.15, label=label)
    elif math.isfinite(lower):
        ax.axhline(lower, color=INK, linestyle="--", linewidth=1, label=label)
