"""Pictures of a path: which views there are, and how they are put together."""

from collections import Counter
from typing import TYPE_CHECKING

from .._base.errors import ProblemError
from .._base.spec import suggest
from .._models.kind import kind_of
from .._problem.problem import Problem
from .records import PathRecord, ResultRecord
from .style import INK, literal, new_axes, new_figure, styled
from .words import question, verdict

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

VIEWS = ("plane", "time", "rates")

_LANE_HEIGHT = 0.36
"""In inches, as all sizes here."""
_LETTERS_PER_INCH = 10.2
"""In a heading, if it is all digits, which are wider than most letters."""


def plot(trajectory: PathRecord, ax: "Axes | None" = None, *, view: str | None = None) -> "Axes":
    """Draw a path, and return the axes of its main view.

    `view` is "plane", "time" (levels against time) or "rates". Without it, `ax` gets the plane of two
    queues, or else the levels. Without `ax` too, a new pyplot figure gets every view.
    """
    chosen = choose_view(trajectory.problem, view)
    if ax is None:
        from matplotlib import pyplot

        return _compose(pyplot.figure(layout="constrained"), trajectory, view)
    _draw(new_axes(ax), trajectory, chosen)
    ax.set_title(literal(verdict(trajectory), 60), fontsize=10, pad=6 if chosen == "plane" else 16)
    return ax


def figure(trajectory: PathRecord, *, view: str | None = None) -> "Figure":
    """The picture that `plot` makes, in a figure that pyplot does not hold on to."""
    made = new_figure()
    _compose(made, trajectory, view)
    return made


def choose_view(problem: Problem, view: str | None) -> str:
    """`view` if the problem has it; for None, the problem's main view."""
    count = len(kind_of(problem.model).coordinates())
    if view is None:
        return "plane" if count == 2 and problem.model.kind != "priority" else "time"
    name = view.strip().lower() if isinstance(view, str) else ""
    if name not in VIEWS:
        raise ProblemError(f"is not a view; {suggest(name, VIEWS)}", "view", view)
    if name == "plane" and count < 2:
        raise ProblemError("needs two coordinates or more, and this model has one; use time", "view", view)
    return name


def _compose(made: "Figure", path: PathRecord, view: str | None) -> "Axes":
    from .lanes import lane_count

    main = choose_view(path.problem, view)
    is_whole = view is None and bool(path.segments)
    if is_whole and len(path.coordinates) > 1 and _is_spiral(path):
        main = "plane"
    lanes = _LANE_HEIGHT * max(lane_count(path), 4)
    if not is_whole:
        layout, heights = [[main]], [{"plane": 4.6, "time": 2.8, "rates": lanes}[main]]
        width = 5.6 if main == "plane" else 7.0
    elif main == "plane":
        layout, heights, width = [["plane", "time"], ["plane", "rates"]], [2.2, lanes], 10.4
    else:
        layout, heights, width = [["time"], ["rates"]], [2.4, lanes], 7.6
    axes = made.subplot_mosaic(layout, height_ratios=heights)  # type: ignore[arg-type]
    for name, ax in axes.items():
        _draw(styled(ax), path, name, in_own_figure=True)
    if is_whole:
        axes["rates"].sharex(axes["time"])
        axes["time"].set_xlabel("")
    heading = _heading(path, int(_LETTERS_PER_INCH * width))
    made.suptitle(heading, fontsize=11)
    story = path.story if isinstance(path, ResultRecord) and is_whole and main != "plane" else ""
    if story := literal(story, int(1.25 * _LETTERS_PER_INCH * width), lines=5):
        made.supxlabel(story, x=0.02, ha="left", multialignment="left", fontsize=9, color=INK)
    lines = len(heading.splitlines()) + len(story.splitlines())
    made.set_size_inches(width, sum(heights) + (1.3 if main == "plane" else 0.9) + 0.18 * lines)
    return axes[main]


def _is_spiral(path: PathRecord) -> bool:
    """Whether the path comes back to some region more often than a detour does."""
    return max(Counter(path.topology).values()) > 2


def _heading(path: PathRecord, width: int) -> str:
    """The title, the event and the verdict. A path alone need not lead to the event, and names none."""
    event = question(path.problem, most_entries=4) if isinstance(path, ResultRecord) else ""
    parts = [part for part in (event.replace(">=", "≥").replace("<=", "≤"), verdict(path)) if part]
    line = ": ".join(parts)
    heading = [path.problem.title, *([line] if len(line) <= width else parts)]
    return "\n".join(literal(line, width, lines=2) for line in heading if line)


def _draw(ax: "Axes", path: PathRecord, view: str, *, in_own_figure: bool = False) -> None:
    from .lanes import draw_lanes
    from .plane import draw_plane
    from .star import draw_star
    from .timelines import draw_levels

    if view == "plane":
        draw = draw_plane if len(path.coordinates) == 2 else draw_star
        draw(ax, path, legend_below=in_own_figure)
    elif view == "time":
        draw_levels(ax, path)
    else:
        draw_lanes(ax, path, numbered=not in_own_figure or len(ax.figure.axes) == 1)
