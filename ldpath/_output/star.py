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
    highest = corners.max() or 1.0
    tips = (corners.max(axis=0) + 0.15 * highest)[:, None] * rays
    for name, tip, ray, colour in zip(path.coordinates, tips, rays, level_colours(path), strict=True):
        ax.plot(*np.column_stack([(0, 0), tip]), color=colour, linewidth=1, alpha=0.7, zorder=1)
        ax.annotate(
            literal(name, 14), tuple(tip + 0.06 * highest * ray), color=colour, ha="center", va="center"
        )
    drawn = np.vstack([places, tips])
    middle, side = (drawn.min(axis=0) + drawn.max(axis=0)) / 2, np.ptp(drawn, axis=0).max() + 0.25 * highest
    draw_path(ax, path, places, np.full(2, side))
    ax.plot(*places[-1], "*", color=PALETTE[1], markersize=15, zorder=5, label="end")
    low, high = middle - side / 2, middle + side / 2
    ax.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]), box_aspect=1)
    ax.set_xlabel("each queue pulls the path along its ray (scaled)")
    place_legend(ax, below=legend_below)
