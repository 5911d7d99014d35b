"""A path of three or more queues in the plane, where a spiral shows as one.

Each queue has a ray from the origin, and a state is drawn at the sum of its levels along their rays: the
star coordinates of Kandogan (2000). With four queues that is the plane of two differences.
"""

import numpy as np
from matplotlib.axes import Axes

from .plane import draw_path, place_legend
from .records import PathRecord
from .style import PALETTE, literal
from .timelines import level_colours


def draw_star(ax: Axes, path: PathRecord, *, legend_below: bool) -> None:
    """The rays go round in the order in which the queues peak, so that a path that cycles goes round too."""
    corners = path.corners
    order = np.argsort(np.argsort(corners.argmax(axis=0), kind="stable"))
    angles = 2 * np.pi * order / len(order)
    rays = np.column_stack([np.cos(angles), np.sin(angles)])
    places = corners @ rays
    reach = 1.15 * (max(corners.max(), np.linalg.norm(places, axis=1).max()) or 1.0)
    for name, ray, colour in zip(path.coordinates, rays, level_colours(path), strict=True):
        ax.plot(*np.column_stack([(0, 0), reach * ray]), color=colour, linewidth=1, alpha=0.7, zorder=1)
        ax.text(*1.1 * reach * ray, literal(name, 14), color=colour, ha="center", va="center", size=9)
    draw_path(ax, path, places, np.full(2, 2 * reach))
    ax.plot(*places[-1], "*", color=PALETTE[1], markersize=15, zorder=5, label="end")
    ax.set(xlim=(-1.25 * reach, 1.25 * reach), ylim=(-1.25 * reach, 1.25 * reach), box_aspect=1)
    ax.set_xlabel("each queue pulls the path along its ray (scaled)")
    place_legend(ax, below=legend_below)
