"""Pictures of a path: which views there are, and how they are put together."""

from typing import TYPE_CHECKING

from .._base.errors import ProblemError
from .._base.spec import suggest
from .._models.kind import kind_of
from .._problem.problem import Problem
from .._solving.result import Trajectory
from .style import literal, new_axes, new_figure, styled
from .words import subject, verdict

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

VIEWS = ("plane", "time", "rates")


def plot(trajectory: Trajectory, ax: "Axes | None" = None, *, view: str | None = None) -> "Axes":
    """Draw a path, and return the axes of its main view.

    `view` is "plane" (two coordinates only), "time" (levels against time) or "rates". Without it, `ax` gets
    the plane if there is one and the levels if not. Without `ax` too, a new pyplot figure gets every view.
    """
    chosen = choose_view(trajectory.problem, view)
    if ax is None:
        from matplotlib import pyplot

        return _compose(pyplot.figure(layout="constrained"), trajectory, view)
    _draw(new_axes(ax), trajectory, chosen)
    ax.set_title(literal(verdict(trajectory), 60), fontsize=10, pad=6 if chosen == "plane" else 16)
    return ax


def figure(trajectory: Trajectory, *, view: str | None = None) -> "Figure":
    """The picture that `plot` makes, in a figure that pyplot does not hold on to."""
    made = new_figure()
    _compose(made, trajectory, view)
    return made


def choose_view(problem: Problem, view: str | None) -> str:
    """`view` if the problem has it; for None, the problem's main view."""
    count = len(kind_of(problem.model).coordinates())
    if view is None:
        return "plane" if count == 2 and problem.event.wait is None else "time"
    name = view.strip().lower() if isinstance(view, str) else ""
    if name not in VIEWS:
        raise ProblemError(f"is not a view; {suggest(name, VIEWS)}", "view", view)
    if name == "plane" and count != 2:
        raise ProblemError(f"needs two coordinates, and this model has {count}; use time", "view", view)
    return name


def _compose(made: "Figure", path: Trajectory, view: str | None) -> "Axes":
    main = choose_view(path.problem, view)
    if view is not None or not path.segments:
        layout, size = [[main]], ((5.6, 6.2) if main == "plane" else (7.0, 3.9))
    elif main == "plane":
        layout, size = [["plane", "time"], ["plane", "rates"]], (10.4, 5.2)
    else:
        layout, size = [["time"], ["rates"]], (7.4, 5.8)
    made.set_size_inches(size)
    axes = made.subplot_mosaic(layout)  # type: ignore[arg-type]
    for name, ax in axes.items():
        _draw(styled(ax), path, name, in_own_figure=True)
    if len(axes) > 1:
        axes["rates"].sharex(axes["time"])
        axes["time"].set_xlabel("")
        made.align_ylabels([axes["time"], axes["rates"]])
    width = int(11.5 * size[0])
    parts = [part for part in (subject(path).replace(">=", "≥"), verdict(path)) if part]
    line = ": ".join(parts)
    heading = [path.problem.title, *([line] if len(line) <= width else parts)]
    made.suptitle("\n".join(literal(line, width) for line in heading if line), fontsize=11)
    return axes[main]


def _draw(ax: "Axes", path: Trajectory, view: str, *, in_own_figure: bool = False) -> None:
    from .plane import draw_plane
    from .timelines import draw_levels, draw_rates

    if view == "plane":
        draw_plane(ax, path, legend_below=in_own_figure)
    elif view == "time":
        draw_levels(ax, path)
    else:
        draw_rates(ax, path, numbered=not in_own_figure or len(ax.figure.axes) == 1)
