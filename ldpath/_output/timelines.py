"""A path against time: its levels, and the rates that drive it."""

from itertools import pairwise
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize
from matplotlib.ticker import MaxNLocator

from .._geometry.polyhedra import Vector
from .._solving.result import Trajectory
from .streams import most_tilted, stream_rates
from .style import FAINT, INK, MUTED, PALETTE, add_legend, literal
from .words import watched_levels

_MOST_NAMED = 6
"""Lines that get a colour of their own and an entry in the legend."""

_DASHES = ("-", (0, (4, 1.5)), (0, (1, 1)), (0, (5, 1, 1, 1)), (0, (2, 2)), (0, (7, 3)))
"""Queues often run together. Their dashes let one show through another, and survive printing in grey."""

_LOGARITHMIC_BEYOND = 200
_LABEL_WIDTH = 22
_LETTERS_ABREAST = 58
"""About so many small letters fit along the time axis."""


def draw_levels(ax: Axes, path: Trajectory) -> None:
    """Each coordinate against time, and the target."""
    knots, corners, count = _knots(path), path.corners, len(path.coordinates)
    marker = "" if path.segments else "o"
    if count <= _MOST_NAMED:
        colours: list[Any] = list(PALETTE[:count])
        for i, name in enumerate(path.coordinates):
            label = literal(name, _LABEL_WIDTH)
            look = {"color": colours[i], "linestyle": _DASHES[i], "marker": marker, "linewidth": 2}
            ax.plot(knots, corners[:, i], label=label, **look)
    else:
        # A level that is watched alone, such as a resequencing buffer, stands out from the crowd.
        watched = list(watched_levels(path.problem))
        star = watched[0] if len(watched) == 1 else None
        scale = ScalarMappable(Normalize(1, count - (star == count - 1)), colormaps["viridis"])
        shades = scale.to_rgba(np.arange(1, count + 1))
        colours = [PALETTE[1] if i == star else shades[i] for i in range(count)]
        for i, name in enumerate(path.coordinates):
            label, width = (literal(name, _LABEL_WIDTH), 2.4) if i == star else ("", 1.2)
            ax.plot(knots, corners[:, i], color=colours[i], marker=marker, linewidth=width, label=label)
        bar = ax.inset_axes((1.03, 0.0, 0.025, 0.7))
        ax.figure.colorbar(scale, bar, label="queue", ticks=MaxNLocator(5, integer=True))
    _draw_target(ax, path, colours)
    _frame(ax, path, "level (scaled)", numbered=True)


def draw_rates(ax: Axes, path: Trajectory, *, numbered: bool = True) -> None:
    """Each stream's rate against time, and its usual rate dotted in the same colour."""
    streams = [stream for stream in stream_rates(path) if not stream.is_part]
    named = [stream.name for stream in most_tilted(streams, _MOST_NAMED)]
    colours = _stream_colours(named, path.coordinates)
    times = np.repeat(_knots(path), 2)[1:-1]
    for stream in streams:
        tilted, usual = (
            np.repeat(np.array(rates, dtype=float), 2) for rates in (stream.tilted, stream.usual)
        )
        if stream.name in named:
            place, colour = named.index(stream.name), colours[stream.name]
            # Each line is thinner than the one before, so that equal rates do not hide each other.
            width = float(np.linspace(3.0 if len(named) > 1 else 2, 1.3, len(named))[place])
            ax.plot(times, tilted, color=colour, linewidth=width, label=literal(stream.name, _LABEL_WIDTH))
            ax.plot(times, usual, color=colour, linewidth=1.3, linestyle=(0, (1, 2)))
        else:
            ax.plot(times, tilted, color=FAINT, linewidth=1, zorder=1.5)
    if len(streams) > len(named):
        ax.plot([], [], color=FAINT, label=f"{len(streams) - len(named)} less tilted")
    if streams:
        ax.plot([], [], color=MUTED, linewidth=1.3, linestyle=(0, (1, 2)), label="usual rate")
    rates = [rate for stream in streams for rate in (*stream.tilted, *stream.usual) if rate is not None]
    if rates and 1e-15 * max(rates) < min(rates) < max(rates) / _LOGARITHMIC_BEYOND:
        ax.set_yscale("log")
    _frame(ax, path, "rate", numbered=numbered)


def _stream_colours(names: list[str], coordinates: tuple[str, ...]) -> dict[str, str]:
    """The stream "service 2" has the colour of "queue 2". Others first get the colours that no level has."""
    levels = coordinates if len(coordinates) <= _MOST_NAMED else ()
    by_last_word = {name.rpartition(" ")[2]: name for name in names}
    pairs = ((by_last_word.get(level.rpartition(" ")[2]), PALETTE[i]) for i, level in enumerate(levels))
    matched = {name: colour for name, colour in pairs if name}
    order = [PALETTE[6], *PALETTE[len(levels) : 6], PALETTE[7], *PALETTE[: len(levels)]]
    spare = (colour for colour in order if colour not in matched.values())
    return {name: matched.get(name) or next(spare) for name in names}


def _knots(path: Trajectory) -> Vector:
    return np.cumsum([0.0, *(segment.duration for segment in path.segments)])


def _draw_target(ax: Axes, path: Trajectory, colours: list[Any]) -> None:
    event = path.problem.event
    line: dict[str, Any] = {"linewidth": 0.9, "linestyle": (0, (6, 3)), "zorder": 1.5}
    if event.wait is not None:
        ax.axvline(max(path.duration - event.wait, 0.0), color=INK, label="the job arrives", **line)
    elif event.point is not None:
        # A path that ends elsewhere, as the fluid path does, has no time at which to mark the point.
        if np.allclose(path.corners[-1], event.point, rtol=0, atol=1e-6 * max(*event.point, 1e-300)):
            ends = np.full(len(event.point), path.duration)
            size = 11 if len(ends) <= _MOST_NAMED else 4
            ax.plot(ends, event.point, "*", color=INK, markersize=size, clip_on=False, label="target")
    elif event.total is not None:
        # The total of many queues would flatten them all.
        parts, name = (len(colours), "mean") if len(colours) > _MOST_NAMED else (1, "total")
        if len(colours) > 1:
            ax.plot(_knots(path), path.corners.sum(axis=1) / parts, color=INK, linewidth=1, label=name)
        ax.axhline(event.total / parts, color=INK, label=f"target for the {name}", **line)
    elif levels := watched_levels(path.problem):
        if len(set(levels.values())) == 1 and len(levels) == len(colours):
            ax.axhline(levels[0], color=INK, label="target", **line)
            return
        for i, level in levels.items():
            label = f"target for {path.coordinates[i]}" if len(colours) <= _MOST_NAMED else "target"
            ax.axhline(level, color=colours[i], label=literal(label, _LABEL_WIDTH), **line)


def _frame(ax: Axes, path: Trajectory, quantity: str, *, numbered: bool) -> None:
    """Shade every other segment, number them as the text does, name those with room, and label the axes."""
    knots = _knots(path)
    for i, (segment, (start, end)) in enumerate(zip(path.segments, pairwise(knots), strict=True), 1):
        if i % 2 == 0:
            ax.axvspan(start, end, color="#F2F2F2", linewidth=0, zorder=0)
        room = _LETTERS_ABREAST * (end - start) / knots[-1]
        label = next((text for text in (f"{i}: {segment.region}", str(i)) if len(text) <= room), "")
        if numbered and label:
            place = ((start + end) / 2, 1.01, literal(label))
            ax.text(*place, transform=ax.get_xaxis_transform(), color=MUTED, ha="center", va="bottom", size=8)
    ax.set_xlim(-0.02 * (knots[-1] or 1), 1.02 * (knots[-1] or 1))
    if ax.get_yscale() == "linear":
        ax.set_ymargin(0.08)
        ax.update_datalim([(0, 0)])
        ax.autoscale_view(scalex=False)
    ax.set_xlabel("time (scaled)")
    ax.set_ylabel(quantity)
    add_legend(ax)
