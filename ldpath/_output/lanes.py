"""What drives a path: a lane for each stream and each mode, whose dotted line stands for the usual figure.

A stream's bar shows how far it is tilted, so that streams of any size share one picture. A mode's bar fills
its share of the lane.
"""

from collections.abc import Callable
from itertools import groupby
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from .._geometry.polyhedra import Vector
from . import tolerances
from .records import PathRecord, corner_times
from .streams import TiltedFigure, most_tilted, stream_rates, telling_shares
from .style import INK, MUTED, literal
from .timelines import LETTERS_ABREAST, frame_time, level_colours
from .words import number, percent

_MOST_STREAMS, _MOST_MODES = 12, 4
_TALLEST_BAR, _ROOMY_BAR = 0.46, 0.32
"""Lanes are 1 apart. A roomy bar holds its figure inside."""
_LEAST_SEEN = 0.02
"""Segments shorter than this share of the longest can hardly be seen, and do not set the bars' scale."""
_USUAL: dict[str, Any] = {"color": MUTED, "linewidth": 0.9, "linestyle": (0, (1, 2))}
_NO_QUEUE, _MODE = "#555555", "#7B3294"


def lane_count(path: PathRecord) -> int:
    return sum(map(len, _lanes(path)))


def draw_lanes(ax: Axes, path: PathRecord, *, numbered: bool = True) -> None:
    """A stream that belongs to one queue has that queue's colour."""
    streams, modes = _lanes(path)
    knots = corner_times(path)
    seen = np.flatnonzero(np.diff(knots) >= _LEAST_SEEN * np.diff(knots).max(initial=0.0)).tolist()
    strongest = max((np.abs(_tilts(one.during(seen))).max(initial=0.0) for one in streams), default=0.0)
    stretch = _TALLEST_BAR / strongest if strongest > tolerances.SAME else 0.0
    for place, stream in enumerate(streams):
        heights = np.clip(stretch * _tilts(stream), -_TALLEST_BAR, _TALLEST_BAR)
        _draw_bars(ax, knots, stream.name, -place, heights, _colour(stream.name, path))
        ax.plot(knots[[0, -1]], [-place, -place], **_USUAL)
        _write_figures(ax, knots, stream, seen, -place, heights, lambda rate: number(rate, 3))
    for place, share in enumerate(modes, len(streams)):
        tilted, usual = (2 * _TALLEST_BAR * np.array(one, dtype=float) for one in (share.tilted, share.usual))
        floor = -place - _TALLEST_BAR
        _draw_bars(ax, knots, share.name, floor, np.nan_to_num(tilted), _MODE)
        ax.plot(np.repeat(knots, 2)[1:-1], floor + np.repeat(usual, 2), **_USUAL)
        _write_figures(ax, knots, share, seen, floor, np.full(len(tilted), 2 * _TALLEST_BAR), percent)
    lanes = [*streams, *modes]
    ax.set_yticks(-np.arange(len(lanes)), [literal(one.name, 24) for one in lanes])
    ax.tick_params(axis="y", length=0)
    ax.set_ylim(0.45 - max(len(lanes), 1), 0.55)
    omitted = sum(not one.is_part for one in stream_rates(path)) - len(streams)
    ax.set_ylabel(
        "rate" + " or share of time" * bool(modes) + f"\n({omitted} less tilted left out)" * bool(omitted)
    )
    frame_time(ax, path, numbered=numbered)


def _lanes(path: PathRecord) -> tuple[list[TiltedFigure], list[TiltedFigure]]:
    streams = [stream for stream in stream_rates(path) if not stream.is_part]
    return most_tilted(streams, _MOST_STREAMS), most_tilted(telling_shares(path), _MOST_MODES)


def _colour(stream: str, path: PathRecord) -> Any:
    """The stream "service 2" has the colour of "queue 2", and "b leaves" that of "b"."""
    words = stream.split()
    pairs = zip(path.coordinates, level_colours(path), strict=True)
    owners = {
        words.index(last): colour for name, colour in pairs if (last := name.rpartition(" ")[2]) in words
    }
    return owners[min(owners)] if owners else _NO_QUEUE


def _tilts(figure: TiltedFigure) -> Vector:
    """From −1 to 1 in each segment. A doubled figure and a halved one are equally far from 0."""
    tilted, usual = (np.array(values, dtype=float) for values in (figure.tilted, figure.usual))
    with np.errstate(invalid="ignore"):
        return np.nan_to_num((tilted - usual) / (np.abs(tilted) + np.abs(usual)))


def _draw_bars(ax: Axes, knots: Vector, name: str, base: float, heights: Vector, colour: Any) -> None:
    ax.stairs(base + heights, knots, baseline=base, fill=True, color=colour, alpha=0.5, label=literal(name))


def _write_figures(
    ax: Axes,
    knots: Vector,
    figure: TiltedFigure,
    seen: list[int],
    base: float,
    heights: Vector,
    written: Callable[[float], str],
) -> None:
    """The figure wherever there is room for it, and the usual one at the end of the lane."""
    steady = figure.during(seen).steady_usual

    def label(i: int) -> str:
        tilted, usual = figure.tilted[i], figure.usual[i]
        if tilted is None:
            return ""
        if usual is None or steady is not None or written(usual) == written(tilted):
            return written(tilted)
        return f"{written(tilted)} ({written(usual)})"

    for text, run in groupby(range(len(heights)), key=label):
        positions = list(run)
        start, end = knots[positions[0]], knots[positions[-1] + 1]
        if text and len(text) <= LETTERS_ABREAST * (end - start) / knots[-1]:
            middle, height = (start + end) / 2, heights[positions[0]]
            if abs(height) > _ROOMY_BAR:
                ax.text(middle, base + height / 2, text, ha="center", va="center_baseline", color=INK, size=8)
            else:  # The figure goes on the side of the dotted line that the bar leaves free.
                side = "top" if height > 0.01 else "bottom"
                ax.text(
                    middle, base + (0.03 if side == "bottom" else -0.05), text, ha="center", va=side, size=8
                )
    words = "(usual varies)" if steady is None else f"usually {written(steady)}"
    ax.text(1.01, round(base), words, transform=ax.get_yaxis_transform(), va="center", color=MUTED, size=8.5)
