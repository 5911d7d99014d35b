"""A path in the plane of two coordinates, among the regions, the drifts and the target."""

from itertools import pairwise
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patheffects import withStroke

from .._geometry.polyhedra import Vector
from . import tolerances
from .landscape import Landscape, survey
from .records import PathRecord, ResultRecord, Status
from .style import AVOIDED, INK, MUTED, PALETTE, add_legend, literal
from .words import starts_at_rest

_PATH, _TARGET, _DRIFT = PALETTE[0], PALETTE[1], "#B4B4B4"
_ARROW = 0.06
"""The length of a drift's arrow, as a share of the window."""
_MOST_NUMBERED = 8
"""Of a longer path, such as a spiral, only the longest segments get an arrow and their number."""


def draw_plane(ax: Axes, path: PathRecord, *, legend_below: bool) -> None:
    """The path with its segments numbered as in the text, over its landscape.

    `legend_below` puts the legend at the foot of the figure, for which the figure must be ours.
    """
    land = survey(path)
    draw_path(ax, path, path.corners, land.top)
    _draw_targets(ax, land)
    _draw_avoided(ax, land)
    if land.fluid is not None:
        ax.plot(*land.fluid.T, color=INK, linestyle=(0, (1, 2)), linewidth=1.4, zorder=4, label="fluid path")
    for i, (name, ends) in enumerate(land.edges.items()):
        label = literal(name, 24) if len(land.edges) == 1 else "" if i else "edges of regions"
        ax.plot(*ends.T, color=MUTED, linestyle=(0, (5, 3)), linewidth=0.9, zorder=1, label=label)
    _draw_drifts(ax, land, path)

    ax.set_xlim(-0.04 * land.top[0], land.top[0])
    ax.set_ylim(-0.04 * land.top[1], land.top[1])
    ax.set_box_aspect(1)
    ax.set_xlabel(f"{literal(path.coordinates[0], 40)} (scaled)")
    ax.set_ylabel(f"{literal(path.coordinates[1], 40)} (scaled)")
    place_legend(ax, below=legend_below)


def place_legend(ax: Axes, *, below: bool) -> None:
    if below:
        handles, labels = ax.get_legend_handles_labels()
        columns = len(handles) if len(ax.figure.axes) > 1 else 3
        ax.figure.legend(handles, labels, loc="outside lower left", ncols=columns, frameon=False, fontsize=9)
    else:
        add_legend(ax)


def draw_path(ax: Axes, path: PathRecord, corners: Vector, top: Vector) -> None:
    """The path through `corners`, with arrows and numbers that suit a window of the size `top`."""
    if path.segments:
        label = "path"
        if isinstance(path, ResultRecord):
            label = "most likely path" if path.status == Status.OPTIMAL else "best path found"
        width, marker = (1.3, "") if len(path.segments) > _MOST_NUMBERED else (2.4, "o")
        ax.plot(*corners.T, color=_PATH, linewidth=width, marker=marker, markersize=4, zorder=3, label=label)
    longest = np.argsort(np.linalg.norm(np.diff(corners / top, axis=0), axis=1))[-_MOST_NUMBERED:] + 1
    label = "where the system rests" if starts_at_rest(path) else "start"
    ax.plot(*corners[0], "o", color=INK, markerfacecolor="white", markersize=8, zorder=6, label=label)
    trace, marks = _trace(corners / top), list(corners / top)
    for number, (start, end) in enumerate(pairwise(corners / top), 1):
        if number not in longest:
            continue
        length = float(np.linalg.norm(end - start))
        along = (end - start) / length if length > tolerances.NOISE else np.array([1.0, 0.0])
        middle = _clearest(
            [start + share * (end - start) for share in (0.5, 0.3, 0.7)], np.array(marks), 0.06
        )
        if length > _ARROW:
            head = {"arrowstyle": "-|>", "color": _PATH, "mutation_scale": 17, "shrinkA": 0, "shrinkB": 0}
            ax.annotate(
                "", tuple((middle + 0.02 * along) * top), tuple(middle * top), arrowprops=head, zorder=3
            )
        if len(path.segments) > 1:
            across = np.array([-along[1], along[0]])
            beside = [
                middle + 0.04 * (side * across + slide * along) for slide in (0, 1, -1, 2) for side in (1, -1)
            ]
            inside = [at for at in beside if at.min() > -0.01 or corners.min() < -0.01 * top.max()]
            place = _clearest(inside, np.vstack([trace, *marks]), 0.035)
            halo = [withStroke(linewidth=3, foreground="white")]
            x, y = place * top
            ax.text(x, y, str(number), color=_PATH, ha="center", va="center", path_effects=halo, zorder=7)
            marks += [middle, place]


def _trace(corners: Vector) -> Vector:
    """Points all along a broken line."""
    return np.vstack([corners, np.linspace(corners[:-1], corners[1:], 60).reshape(-1, 2)])


def _room(place: Vector, obstacles: Vector) -> float:
    return float(np.linalg.norm(obstacles - place, axis=1).min())


def _clearest(places: list[Vector], obstacles: Vector, enough: float) -> Vector:
    """The first place with enough room, or else the one with the most."""
    return max(places, key=lambda place: min(_room(place, obstacles), enough))


def _draw_targets(ax: Axes, land: Landscape) -> None:
    for i, corners in enumerate(land.targets):
        label = "" if i else "target"
        if len(corners) == 1:
            ax.plot(*corners[0], "*", color=_TARGET, markersize=15, zorder=5, label=label)
        elif len(corners) == 2:
            ax.plot(*corners.T, color=_TARGET, linewidth=2, zorder=2, label=label)
        else:
            ax.fill(*corners.T, facecolor="#F9E3D3", linewidth=0, zorder=0.6, label=label)
            ax.fill(*corners.T, facecolor="none", edgecolor=_TARGET, linewidth=2, zorder=0.5)


def _draw_avoided(ax: Axes, land: Landscape) -> None:
    for i, corners in enumerate(land.avoided):
        style: dict[str, Any] = {"label": "" if i else "avoided", "alpha": 0.45, "zorder": 0.7}
        if len(corners) > 2:
            ax.fill(*corners.T, facecolor="none", edgecolor=AVOIDED, hatch="xxx", **style)
        else:
            ax.plot(*corners.T, color=AVOIDED, linewidth=6, marker="X" if len(corners) == 1 else "", **style)


def _draw_drifts(ax: Axes, land: Landscape, path: PathRecord) -> None:
    """Arrows of one length, which show the direction alone, and keep clear of the paths."""
    drawn = np.vstack(
        [_trace(corners / land.top) for corners in (path.corners, land.fluid) if corners is not None]
    )
    moving = [
        (at, velocity)
        for at, velocity in land.drifts
        if velocity.any() and _room(at / land.top, drawn) > 0.04
    ]
    if not moving:
        return
    places, velocities = (np.array(column) for column in zip(*moving, strict=True))
    arrows = _ARROW * velocities / np.linalg.norm(velocities / land.top, axis=1, keepdims=True)
    ax.quiver(
        *places.T,
        *arrows.T,
        color=_DRIFT,
        angles="xy",
        scale_units="xy",
        scale=1,
        pivot="middle",
        width=0.005,
        headwidth=4,
        zorder=2,
    )
    ax.add_line(
        Line2D([], [], color=_DRIFT, linestyle="", marker=r"$\rightarrow$", markersize=13, label="drift")
    )
