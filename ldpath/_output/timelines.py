"""A path's levels against time."""

from dataclasses import replace
from itertools import pairwise
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize
from matplotlib.ticker import MaxNLocator

from . import tolerances
from .records import PathRecord, ResultRecord, corner_times
from .style import AVOIDED, INK, MUTED, PALETTE, add_legend, literal
from .targets import avoided_outline, target_outline

LETTERS_ABREAST = 58
"""About so many small letters fit along the time axis."""

_NAMED_COLOURS = (*PALETTE[:6], "#882255", "#332288", "#999933", "#44AA99")
"""So many levels get a colour of their own and an entry in the legend. The last four are Paul Tol's."""
_DASHES = ("-", (0, (4, 1.5)), (0, (1, 1)), (0, (5, 1, 1, 1)), (0, (2, 2)))
"""Queues often run together. Their dashes let one show through another, and survive printing in grey."""
_THRESHOLD: dict[str, Any] = {"linewidth": 0.9, "linestyle": (0, (6, 3)), "zorder": 1.5}
_LABEL_WIDTH = 22


def level_colours(path: PathRecord) -> list[Any]:
    """The colour of each coordinate, in every panel."""
    count = len(path.coordinates)
    if count <= len(_NAMED_COLOURS):
        return list(_NAMED_COLOURS[:count])
    colours = [tuple(colour) for colour in _shades(count).to_rgba(np.arange(1, count + 1))]
    return [PALETTE[1] if i == _watched_alone(path) else colour for i, colour in enumerate(colours)]


def draw_levels(ax: Axes, path: PathRecord) -> None:
    """Each coordinate against time, with what the event must reach and avoid."""
    knots, corners, colours = corner_times(path), path.corners, level_colours(path)
    is_crowd, watched = len(colours) > len(_NAMED_COLOURS), _watched_alone(path)
    for i, name in enumerate(path.coordinates):
        style: dict[str, Any] = {"linewidth": 1.2}
        if not is_crowd or i == watched:
            dashes = "-" if is_crowd else _DASHES[i % len(_DASHES)]
            style = {"label": literal(name, _LABEL_WIDTH), "linestyle": dashes, "linewidth": 2}
        ax.plot(knots, corners[:, i], color=colours[i], marker="" if path.segments else "o", **style)
    if is_crowd:
        bar = ax.inset_axes((1.03, 0.0, 0.025, 0.7))
        ax.figure.colorbar(_shades(len(colours)), bar, label="queue", ticks=MaxNLocator(5, integer=True))
    _draw_target(ax, path, colours)
    _draw_waiting(ax, path)
    avoided = avoided_outline(path.problem)
    walls = tuple(shape for shape in avoided.shapes if len(shape.constraints) == 1)
    for i, level in replace(avoided, shapes=walls).levels:
        label = literal(f"{path.coordinates[i]} avoids this", _LABEL_WIDTH)
        ax.axhline(level, color=AVOIDED, linewidth=4, alpha=0.45, zorder=1.4, label=label)
    ax.set_ymargin(0.08)
    ax.update_datalim([(0, 0)])
    ax.autoscale_view(scalex=False)
    ax.set_ylabel("level (scaled)")
    frame_time(ax, path, numbered=True)
    add_legend(ax)


def frame_time(ax: Axes, path: PathRecord, *, numbered: bool) -> None:
    """Shade every other segment, number them as the text does, name those with room, and label the axis."""
    knots = corner_times(path)
    for i, (segment, (start, end)) in enumerate(zip(path.segments, pairwise(knots), strict=True), 1):
        if i % 2 == 0:
            ax.axvspan(start, end, color="#F2F2F2", linewidth=0, zorder=0)
        room = LETTERS_ABREAST * (end - start) / knots[-1]
        label = next((text for text in (f"{i}: {segment.region}", str(i)) if len(text) <= room), "")
        if numbered and label:
            place = ((start + end) / 2, 1.01, literal(label))
            ax.text(*place, transform=ax.get_xaxis_transform(), color=MUTED, ha="center", va="bottom", size=8)
    ax.set_xlim(-0.02 * (knots[-1] or 1), 1.02 * (knots[-1] or 1))
    ax.set_xlabel("time (scaled)")


def _shades(count: int) -> ScalarMappable:
    return ScalarMappable(Normalize(1, count), colormaps["viridis"])


def _watched_alone(path: PathRecord) -> int | None:
    """The one coordinate that the target is about, such as a resequencing buffer, if there is one."""
    levels = target_outline(path.problem).levels
    return levels[0][0] if len(levels) == 1 else None


def _draw_target(ax: Axes, path: PathRecord, colours: list[Any]) -> None:
    target, is_crowd = target_outline(path.problem), len(colours) > len(_NAMED_COLOURS)
    if path.problem.model.kind == "priority":
        return
    if target.point is not None:
        # A path that ends elsewhere, as the fluid path does, has no time at which to mark the point.
        if np.allclose(path.corners[-1], target.point, rtol=0, atol=tolerances.SAME * max(target.point)):
            ends, size = np.full(len(colours), path.duration), 4 if is_crowd else 11
            ax.plot(ends, target.point, "*", color=INK, markersize=size, clip_on=False, label="target")
        return
    if target.total is not None:
        # The total of many queues would flatten them all.
        parts, name = (len(colours), "mean") if len(colours) > 4 else (1, "total")
        ax.plot(corner_times(path), path.corners.sum(axis=1) / parts, color=INK, linewidth=1, label=name)
        ax.axhline(target.total / parts, color=INK, label=f"target for the {name}", **_THRESHOLD)
    if len(target.levels) == len(colours) and len({level for _, level in target.levels}) == 1:
        ax.axhline(target.levels[0][1], color=INK, label="target", **_THRESHOLD)
        return
    for i, level in target.levels:
        label = f"target for {path.coordinates[i]}" if len(target.levels) <= 3 else "target"
        ax.axhline(level, color=colours[i], label=literal(label, _LABEL_WIDTH), **_THRESHOLD)


def _draw_waiting(ax: Axes, path: PathRecord) -> None:
    """Where the event is about one job or packet that is held up, mark when it comes."""
    details = vars(path.details) if isinstance(path, ResultRecord) else {}
    if (wait := path.problem.event.wait) is not None and path.duration >= wait:
        ax.axvline(path.duration - wait, color=INK, label="the job arrives", **_THRESHOLD)
    elif {"hold_time", "backlog"} <= set(details):
        times = [path.duration - details["hold_time"], path.duration]
        ax.axvline(times[0], color=INK, label="the held packet joins", **_THRESHOLD)
        ax.fill_between(times, [details["backlog"], 0], color=MUTED, alpha=0.35, label="packets ahead of it")
