"""`ldpath export`."""

import click

from .._base import clock
from .._base.errors import ProblemError
from .._base.files import check_writable, replace_whole
from .estimating import scale_option
from .shared import POSITIVE, emit, problem_options, progress_bar, read_problem, warn

_SUFFIXES = (".sm", ".prism")


@click.command(
    "export",
    epilog="""\b
Examples:
  ldpath export jsq-free-time --scale 20 --out model.sm
  prism model.sm model.csl
  storm --prism model.sm --prop model.csl --prismcompat --sound""",
)
@scale_option
@click.option(
    "--out", required=True, metavar="MODEL.sm", help="The model's file. MODEL.csl gets the property."
)
@problem_options
@click.option(
    "--time-limit",
    type=POSITIVE,
    default=60.0,
    show_default=True,
    metavar="SECONDS",
    help="Look for this long for where to cut off the queues.",
)
def command(file: str, settings: tuple[str, ...], scale: float, out: str, time_limit: float) -> None:
    """Write the Markov chain at scale N in the PRISM language, to check it in PRISM or Storm.

    The value of the property is the probability that `ldpath probability` gives.

    FILE is a problem file, the name of a bundled problem, or - for standard input.
    """
    problem = read_problem(file, settings)
    model_path = check_writable(out, _SUFFIXES)
    query_path = check_writable(model_path.with_suffix(".csl"))

    from .._probability.export import exported

    try:
        with clock.limited(time_limit), progress_bar("finding the caps") as progress:
            texts = exported(problem, scale, progress)
    except ProblemError as error:
        if error.key != "scale":
            raise
        raise ProblemError(error.reason, "--scale", error.value) from None
    with replace_whole(model_path) as model, replace_whole(query_path) as query:
        model.write_text(texts.model, encoding="ascii")
        query.write_text(texts.query, encoding="ascii")
    emit(f"Wrote the chain to {model_path} and its property to {query_path}.")
    for note in texts.notes:
        warn(note, "note")
