"""The options of the commands that draw a path."""

from typing import TYPE_CHECKING

import click

from .._base.errors import ProblemError
from .._base.files import check_writable
from .._output.style import FIGURE_SUFFIXES, save_figure

if TYPE_CHECKING:
    from .._problem.problem import Problem
    from .._solving.result import Trajectory

plot_option = click.option("--plot", "figure", metavar="FIG", help="Draw the path in a PNG, PDF or SVG file.")
view_option = click.option(
    "--view",
    type=click.Choice(["plane", "time", "rates"], case_sensitive=False),
    help="Draw this view alone: the plane of two queues, levels against time, or the streams and modes.",
)


def check_drawing(problem: "Problem", figure: str | None, view: str | None) -> None:
    """Raise `ProblemError` now if the picture could not be made after the work."""
    if figure is None:
        if view is not None:
            raise ProblemError("needs a file to draw in; add --plot FIG", "--view", view)
        return
    check_writable(figure, FIGURE_SUFFIXES)
    from .._output.plot import choose_view

    choose_view(problem, view)


def draw(path: "Trajectory", figure: str | None, view: str | None) -> None:
    """Write the picture of `path`, if one was asked for."""
    if figure is not None:
        from .._output import plot

        save_figure(plot.figure(path, view=view), figure)
