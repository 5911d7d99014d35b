"""A sweep as a picture: the cost curve of one key, or the phase diagram of two."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap, to_rgb
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter
from matplotlib.transforms import offset_copy
from numpy.typing import NDArray

from .._output.style import FAINT, INK, MUTED, literal
from .._output.words import key_in_words, number
from . import tolerances
from .colours import OTHER, TopologyStyle, pieces, topology_styles
from .grid import is_logarithmic
from .record import SweepRecord
from .report import switch_place
from .rows import UNREACHABLE, Row, Topology, in_words, is_exact, phase, position

_MOST_LABELLED_SWITCHES = 8
_NO_RESULT = "invalid or failed"
_UNPROVED = "not proved optimal"

Legend = dict[str, Artist]


def draw(sweep: SweepRecord, ax: Axes) -> None:
    legend = _curve(sweep, ax) if len(sweep.grid) == 1 else _diagram(sweep, ax)
    for (key, values), axis, set_scale in zip(
        sweep.grid.items(), (ax.xaxis, ax.yaxis), (ax.set_xscale, ax.set_yscale), strict=False
    ):
        axis.set_label_text(literal(key_in_words(sweep.problem, key)))
        if is_logarithmic(values):
            set_scale("log")
            if values[-1] <= 1000 * values[0]:
                axis.set_major_locator(LogLocator(subs=(1, 2, 5)))
                axis.set_major_formatter(FuncFormatter(lambda value, _: number(value)))
                axis.set_minor_formatter(NullFormatter())
    if sweep.problem.title:
        ax.set_title(literal(sweep.problem.title, 68, lines=2), loc="left", fontsize=11)
    below = offset_copy(ax.transAxes, ax.figure.figure, y=-34, units="points")
    labels = [literal(label, 95) for label in legend]
    style: dict[str, Any] = {"frameon": False, "fontsize": 8.5, "borderaxespad": 0, "handlelength": 2.4}
    ax.legend(legend.values(), labels, loc="upper left", bbox_to_anchor=(0, 0), bbox_transform=below, **style)


def _exponent_name(rows: Sequence[Row]) -> str:
    bound = any(row.rate_function == "lower_bound" for row in rows)
    return "exponent, or a lower bound where not proved" if bound else "exponent"


def _curve(sweep: SweepRecord, ax: Axes) -> Legend:
    rows = sorted((*sweep.rows, *sweep.windows), key=position)
    known = topology_styles(rows)
    legend: Legend = {}
    for topology, points in pieces(rows, sweep.switches):
        colour, dashed = known.get(topology, TopologyStyle(OTHER, False))
        narrow = (
            points[-1][0] - points[0][0] < 0.01 * (position(rows[-1]) - position(rows[0])) or len(points) < 2
        )
        (line,) = ax.plot(
            *zip(*points, strict=True),
            color=colour,
            linewidth=2.4,
            linestyle=(0, (3, 1)) if dashed else "-",
            marker="o" if narrow else "",
            markersize=5,
            zorder=4 if narrow else 3,
        )
        legend.setdefault(in_words(topology) if topology in known else "other topologies", line)
    legend |= _marked_rows(rows, ax)
    low, high = ax.get_ylim()
    ax.set_ylim(max(low, -0.03 * high), high + 0.15 * (high - low))  # The runners-up may leave the picture.
    solved = [row for row in rows if row.rate_function]
    for topology, curve in sweep.runners_up.items():
        x, costs = np.array(curve).T
        colour = known[topology].colour if topology in known else OTHER
        ax.plot(x, np.where(np.isfinite(costs), costs, np.nan), color=colour, linewidth=1, alpha=0.45)
        label = "runners-up" if all(map(is_exact, solved)) else "lower bounds on the runners-up"
        legend[label] = Line2D([], [], color=OTHER, linewidth=1, alpha=0.6)
    _mark_switches(sweep, ax)
    ax.set_ylabel(_exponent_name(rows))
    return legend


def _marked_rows(rows: Sequence[Row], ax: Axes) -> Legend:
    """Bars between the bounds where there is no proof, and marks on the frame where there is no path."""
    legend: Legend = {}
    if gaps := [row for row in rows if row.status == "best_found" and math.isfinite(row.exponent)]:
        x, low, high = zip(*((position(row), row.lower_bound, _top(row)) for row in gaps), strict=True)
        ax.vlines(x, low, high, color=MUTED, linewidth=1)
        legend[f"{_UNPROVED}: the bounds"] = ax.plot(x + x, low + high, "_", color=MUTED)[0]
    for label, marker, height, chosen in (
        ("unreachable", "^", 1, [row for row in rows if phase(row) == UNREACHABLE]),
        ("no path found", "1", 1, [r for r in rows if r.status == "best_found" and math.isinf(r.exponent)]),
        (_NO_RESULT, "x", 0, [row for row in rows if math.isnan(row.exponent)]),
    ):
        if chosen:
            places = [position(row) for row in chosen]
            style: dict[str, Any] = {"color": MUTED, "clip_on": False, "transform": ax.get_xaxis_transform()}
            legend[label] = ax.plot(places, [height] * len(places), marker, markersize=5, **style)[0]
    return legend


def _top(row: Row) -> float:
    return row.upper_bound if math.isfinite(row.upper_bound) else row.exponent


def _mark_switches(sweep: SweepRecord, ax: Axes) -> None:
    (values,) = sweep.grid.values()
    scale = math.log if is_logarithmic(values) else float
    room, last = 0.03 * (scale(values[-1]) - scale(values[0])), -math.inf
    for switch in sweep.switches:
        ax.axvline(switch.at, color=MUTED, linewidth=0.8, linestyle=":", zorder=1)
        if len(sweep.switches) <= _MOST_LABELLED_SWITCHES and scale(switch.at) - last > room:
            last = scale(switch.at)
            ax.annotate(
                switch_place(switch),
                (switch.at, 0),
                xycoords=ax.get_xaxis_transform(),
                xytext=(3, 5),
                textcoords="offset points",
                rotation=90,
                fontsize=8.5,
                color=INK,
            )


def _diagram(sweep: SweepRecord, ax: Axes) -> Legend:
    x, y = sweep.grid.values()
    known = topology_styles(sweep.rows)
    fills = {in_words(topology): (_tint(look.colour), look.patterned) for topology, look in known.items()}
    fills |= {"other topologies": (_tint(OTHER), False), "no path": (to_rgb(FAINT), True)}
    fills |= {_NO_RESULT: ((1.0, 1.0, 1.0), False)}
    codes = {label: code for code, label in enumerate(fills)}
    cells = np.reshape([codes[_label(row, known)] for row in sweep.rows], (len(x), len(y))).T
    edges = _edges(x), _edges(y)
    colours = ListedColormap([colour for colour, _ in fills.values()])
    ax.pcolormesh(*edges, cells, cmap=colours, vmin=-0.5, vmax=len(fills) - 0.5, rasterized=True)
    legend: Legend = {}
    for label, (colour, hatched) in fills.items():
        if (cells == codes[label]).any():
            style: dict[str, Any] = {"hatch": "///" if hatched else None, "edgecolor": MUTED}
            legend[label] = Patch(facecolor=colour, linewidth=0.5, **style)
            if hatched:
                patch = np.ma.masked_not_equal(cells, codes[label])
                ax.pcolor(*edges, patch, cmap=ListedColormap(["none"]), linewidth=0, **style)
    if gaps := [tuple(row.values.values()) for row in sweep.rows if row.status == "best_found"]:
        legend[_UNPROVED] = ax.plot(*zip(*gaps, strict=True), ".", color=INK, markersize=3)[0]
    exponents = np.ma.masked_invalid(sweep.exponents.T)
    if (
        min(exponents.shape) > 1
        and exponents.count()
        and np.ptp(exponents.compressed()) > tolerances.SAME_SOLUTION * exponents.max()
    ):
        ax.set(
            xscale="log" if is_logarithmic(x) else "linear", yscale="log" if is_logarithmic(y) else "linear"
        )
        contours = ax.contour(x, y, exponents, levels=8, colors=INK, linewidths=0.7)
        ax.clabel(contours, fontsize=8, fmt=number)
        legend[f"contours of the {_exponent_name(sweep.rows)}"] = Line2D([], [], color=INK, linewidth=0.7)
    return legend


def _label(row: Row, known: Mapping[Topology, TopologyStyle]) -> str:
    if math.isnan(row.exponent):
        return _NO_RESULT
    if math.isinf(row.exponent):
        return "no path"
    return in_words(row.topology) if row.topology in known else "other topologies"


def _tint(colour: str) -> tuple[float, float, float]:
    """Light enough for contours to be read on it."""
    red, green, blue = (0.55 * part + 0.45 for part in to_rgb(colour))
    return red, green, blue


def _edges(values: Sequence[float]) -> NDArray[np.float64]:
    """The borders of the cells around the values. The outer cells end at the first and the last value."""
    axis = np.array(values)
    if len(axis) == 1:
        return axis + np.array([-0.05, 0.05]) * (abs(axis[0]) or 1)
    middles = np.sqrt(axis[1:] * axis[:-1]) if is_logarithmic(values) else (axis[1:] + axis[:-1]) / 2
    return np.concatenate([axis[:1], middles, axis[-1:]])
