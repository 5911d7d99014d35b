"""`ldpath fit`."""

from typing import Any

import click

from .._base.files import check_writable
from .._output.style import FIGURE_SUFFIXES, new_figure, save_figure, styled
from .shared import POSITIVE, emit, json_option, progress_bar, warn


@click.command(
    "fit",
    epilog="""\b
Examples:
  ldpath fit trace.csv
  ldpath fit trace.csv --column packets --plot tail.png --capacity 12""",
)
@click.argument("trace")
@click.option("--column", metavar="NAME", help="The heading of the amounts, or their position from 1.")
@click.option(
    "--decimal", type=click.Choice([".", ","]), help="The decimal mark, if the file leaves it in doubt."
)
@json_option
@click.option(
    "--plot",
    "figure",
    metavar="FIG",
    help="Draw the backlog's tail, from the trace and from the source: PNG, PDF or SVG.",
)
@click.option(
    "--capacity", type=POSITIVE, help="The service a slot in that picture; by default for a load of 80%."
)
def command(
    trace: str, column: str | None, decimal: Any, as_json: bool, figure: str | None, capacity: float | None
) -> None:
    """Fit a Markov source to a measured trace, and print it as a table for a problem file's arrivals.

    TRACE is a CSV file with the amount of each slot in a row, up to 20 million, or - for standard input.
    """
    if figure is not None:
        check_writable(figure, FIGURE_SUFFIXES)

    from .._fit.fit import fit
    from .._fit.trace import read_trace

    with progress_bar("fit") as progress:
        fitted = fit(read_trace(trace, column, decimal, progress), capacity=capacity, progress=progress)
    emit(fitted.to_json() if as_json else fitted.to_toml())
    for note in fitted.notes:
        warn(note)
    if figure is not None:
        picture = new_figure(7.6)
        fitted.plot(styled(picture.add_subplot()))
        save_figure(picture, figure)
