"""The options that `ldpath probability` and `ldpath size` share."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import click

from .._base.errors import ProblemError
from .shared import POSITIVE, Command
from .workers import cluster, worker_options

scale_option = click.option(
    "--scale",
    type=POSITIVE,
    default=1.0,
    metavar="N",
    help="Multiply levels and times by N.  [default: 1, so that levels are real counts]",
)

_OPTIONS = (
    click.option(
        "--method",
        type=click.Choice(["exact", "simulate"], case_sensitive=False),
        help="The Markov chain, or simulation.  [default: the chain where it applies and is quick]",
    ),
    click.option(
        "--tolerance",
        type=POSITIVE,
        metavar="SHARE",
        help="Exact: the relative error allowed for truncation.  [default: 1e-8]",
    ),
    click.option(
        "--relative-error",
        type=POSITIVE,
        metavar="SHARE",
        help="Simulate: the wanted half-width of the 95% interval over the estimate.  [default: 0.1]",
    ),
    click.option(
        "--time-limit",
        type=POSITIVE,
        metavar="SECONDS",
        help="Stop after this long.  [default: 60 for each simulation, none for the chain]",
    ),
    click.option(
        "--max-events",
        type=POSITIVE,
        metavar="COUNT",
        help="Simulate: stop after about this many events. Unlike a time limit, this is repeatable.",
    ),
    click.option(
        "--seed", type=click.IntRange(0), metavar="S", help="Simulate: the seed.  [default: a fresh one]"
    ),
    worker_options,
)


def method_options(command: Command) -> Command:
    """Add the options of the two methods. The command passes them all to `keywords`."""
    for option in reversed(_OPTIONS):
        command = option(command)
    return command


@contextmanager
def keywords(*, scheduler: str | None, **given: Any) -> Iterator[dict[str, Any]]:
    """The keywords for the library. A complaint about one of them comes out naming the option."""
    try:
        with cluster(scheduler, given["workers"]) as executor:
            yield given | {"executor": executor}
    except ProblemError as error:
        if error.key not in (*given, "scale", "probability"):
            raise
        reason = re.sub("the method (simulate|exact)", r"--method \1", error.reason)
        raise ProblemError(reason, "--" + error.key.replace("_", "-"), error.value) from None
