"""`ldpath fluid`."""

import click

from .drawing import check_drawing, draw, plot_option, view_option
from .shared import POSITIVE, emit, json_option, problem_options, read_problem


@click.command(
    "fluid",
    epilog="""\b
Examples:
  ldpath fluid jsq-theorem-4
  ldpath fluid jsq-theorem-4 --set 'event.start=[0.5, 2]' --time 5 --plot fluid.svg""",
)
@problem_options
@click.option("--time", type=POSITIVE, metavar="T", help="Follow the system for this long.")
@json_option
@plot_option
@view_option
@click.option(
    "--time-limit",
    type=POSITIVE,
    default=60.0,
    show_default=True,
    metavar="SECONDS",
    help="Give up after this long.",
)
def command(
    file: str,
    settings: tuple[str, ...],
    time: float | None,
    as_json: bool,
    figure: str | None,
    view: str | None,
    time_limit: float,
) -> None:
    """Show the most likely behaviour from the event's start: the path that costs nothing.

    FILE is a problem file, the name of a bundled problem, or - for standard input.
    """
    problem = read_problem(file, settings)
    check_drawing(problem, figure, view)

    from .._base import clock
    from .._output.saved import to_json
    from .._output.text import describe
    from .._solving.solve import fluid

    with clock.limited(time_limit):
        path = fluid(problem, time=time)
    emit(to_json(path) if as_json else describe(path))
    draw(path, figure, view)
