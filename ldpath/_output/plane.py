"""A path in the plane of two coordinates, among the regions, the drifts and the target."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patheffects import withStroke

from .._engine.geometry import Vector
from .._solving.result import Result, Status, Trajectory
from .landscape import Landscape, survey
from .style import INK, MUTED, PALETTE, add_legend, literal

_PATH, _TARGET, _DRIFT = PALETTE[0], PALETTE[1], "#B4B4B4"
_ARROW = 0.06
"""The length of a drift's arrow, as a share of the window."""


def draw_plane(ax: Axes, path: Trajectory, *, legend_below: bool = False) -> None:
    """The path with its segments numbered as in the text, over its landscape."""
    land = survey(path)
    _draw_path(ax, path, land.top)
    _draw_targets(ax, land)
    if land.fluid is not None:
        ax.plot(*land.fluid.T, color=INK, linestyle=(0, (1, 2)), linewidth=1.4, zorder=4, label="fluid path")
    for i, (name, ends) in enumerate(land.edges.items()):
        label = literal(name, 24) if len(land.edges) == 1 else "" if i else "edges of regions"
        ax.plot(*ends.T, color=MUTED, linestyle=(0, (5, 3)), linewidth=0.9, zorder=1, label=label)
    _draw_drifts(ax, land)

    ax.set_xlim(-0.04 * land.top[0], land.top[0])
    ax.set_ylim(-0.04 * land.top[1], land.top[1])
    ax.set_box_aspect(1)
    ax.set_xlabel(f"{literal(path.coordinates[0], 40)} (scaled)")
    ax.set_ylabel(f"{literal(path.coordinates[1], 40)} (scaled)")
    add_legend(ax, below=legend_below)


def _draw_path(ax: Axes, path: Trajectory, top: Vector) -> None:
    corners = path.corners
    if path.segments:
        label = "path"
        if isinstance(path, Result):
            label = "most likely path" if path.status == Status.OPTIMAL else "best path found"
        ax.plot(*corners.T, color=_PATH, linewidth=2.4, marker="o", markersize=4, zorder=3, label=label)
    ax.plot(*corners[0], "o", color=INK, markerfacecolor="white", markersize=8, zorder=6, label="start")
    taken: list[Vector] = []
    for number, segment in enumerate(path.segments, 1):
        start, end = np.array(segment.start) / top, np.array(segment.end) / top
        middle, length = (start + end) / 2, float(np.linalg.norm(end - start))
        heading = (end - start) / length if length > 1e-9 else np.array([1.0, 0.0])
        if length > 0.06:
            head = {"arrowstyle": "-|>", "color": _PATH, "mutation_scale": 17, "shrinkA": 0, "shrinkB": 0}
            tip = middle + 0.02 * heading
            ax.annotate("", tuple(tip * top), tuple(middle * top), arrowprops=head, zorder=3)
        if len(path.segments) > 1:
            taken.append(_free_place(middle, heading, taken, path, top))
            halo = [withStroke(linewidth=3, foreground="white")]
            x, y = taken[-1] * top
            ax.text(x, y, str(number), color=_PATH, ha="center", va="center", path_effects=halo, zorder=7)


def _free_place(
    middle: Vector, heading: Vector, taken: list[Vector], path: Trajectory, top: Vector
) -> Vector:
    """The place beside a segment, inside the window, that is furthest from the path and other numbers."""
    corners = path.corners / top
    line = np.linspace(corners[:-1], corners[1:], 30).reshape(-1, 2)
    obstacles = np.vstack([line, *taken])
    across = np.array([-heading[1], heading[0]])
    places = [
        middle + 0.04 * side * across + 0.04 * slide * heading for slide in (0, 1, -1) for side in (1, -1)
    ]
    inside = [place for place in places if place.min() > -0.01] or places
    return max(inside, key=lambda place: min(np.linalg.norm(obstacles - place, axis=1).min(), 0.035))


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


def _draw_drifts(ax: Axes, land: Landscape) -> None:
    """Arrows of one length, which show the direction alone."""
    moving = [(place, velocity) for place, velocity in land.drifts if velocity.any()]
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
