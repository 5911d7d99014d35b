"""`ldpath size`."""

from typing import Any

import click

from .estimating import keywords, method_options
from .shared import emit, json_option, problem_options, progress_bar, read_problem, warn


@click.command(
    "size",
    epilog="""\b
Examples:
  ldpath size jsq-free-time --probability 1e-9
  ldpath size mine.toml --probability 1e-12 --method simulate --seed 1""",
)
@click.option("--probability", required=True, metavar="P", help="The most that the probability may be.")
@problem_options
@json_option
@method_options
def command(file: str, settings: tuple[str, ...], probability: Any, as_json: bool, **options: Any) -> None:
    """Find the least whole scale from which on the event has probability P at most.

    At scale n every level and time in FILE is multiplied by n, so for `buffer = 1` the scale is the buffer's
    size. The scale that the exponent alone would suggest is shown beside it.

    FILE is a problem file, the name of a bundled problem, or - for standard input.
    """
    problem = read_problem(file, settings)

    from .._probability.report import describe
    from .._probability.size import size

    with keywords(**options) as given, progress_bar("searching") as progress:
        result = size(problem, probability, progress=progress, **given)
    emit(result.to_json() if as_json else describe(result, notes=False))
    for note in result.notes:
        warn(note, "note")
