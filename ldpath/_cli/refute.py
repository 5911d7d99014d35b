"""`ldpath refute`."""

import os
from itertools import count

import click

from .._base.files import check_writable
from .drawing import check_drawing, draw, plot_option
from .shared import POSITIVE, emit, json_option, problem_options, progress_bar, read_problem, warn
from .workers import cluster, worker_options


@click.command(
    "refute",
    epilog="""\b
Claims:
  direct            the best path is one straight line, run at one speed
  direct-or-origin  it is direct, or empties the system and is direct from there (Theorem 3)
  one-side          it keeps to one side of the diagonal (Theorem 2)

\b
Examples:
  ldpath refute jsq-theorem-4 --claim direct-or-origin --vary event.time=0.1:10 \\
      --vary model.service_rates.1=0.5:10 --vary model.service_rates.2=0.5:10
  ldpath refute jsq-theorem-4 --claim one-side --vary event.start.1=0:2 --out both-sides.toml""",
)
@problem_options
@click.option("--claim", required=True, metavar="NAME", help="One of the claims below.")
@click.option(
    "--vary",
    multiple=True,
    required=True,
    metavar="KEY=LO:HI",
    help="A key and its range; or a grid as in sweep, to try its values alone. May be repeated.",
)
@click.option(
    "--out",
    metavar="TOML",
    help="Write the counterexample to this file.  [default: counterexample.toml, numbered if taken]",
)
@plot_option
@click.option(
    "--tries", type=int, default=1000, show_default=True, metavar="N", help="Solve at most N cases."
)
@click.option("--seed", type=int, default=0, show_default=True, metavar="S", help="Seed of the search.")
@json_option
@click.option(
    "--time-limit",
    type=POSITIVE,
    default=10.0,
    show_default=True,
    metavar="SECONDS",
    help="Give up on a case after this long.",
)
@worker_options
def command(
    file: str,
    settings: tuple[str, ...],
    claim: str,
    vary: tuple[str, ...],
    out: str | None,
    figure: str | None,
    tries: int,
    seed: int,
    as_json: bool,
    time_limit: float,
    workers: int | None,
    scheduler: str | None,
) -> None:
    """Search ranges of parameters for a case that breaks a claim, and write it as a problem file.

    FILE is a problem file, the name of a bundled problem, or - for standard input. A key that names a
    list, such as event.point, scales the list so that its largest entry takes the value.
    """
    problem = read_problem(file, settings)

    from .._explore.refutation import refutation_json
    from .._explore.refute import refute
    from .vary import parse_ranges

    ranges = parse_ranges(vary)
    check_writable(_free_name() if out is None else out, (".toml",))
    check_drawing(problem, figure, None)
    with cluster(scheduler, workers) as executor, progress_bar("searching") as progress:
        found = refute(
            problem,
            claim,
            ranges,
            tries=tries,
            seed=seed,
            time_limit=time_limit,
            executor=executor,
            workers=workers,
            progress=progress,
        )
    try:
        emit(refutation_json(found) if as_json else str(found))
    finally:
        if found.result is not None:
            name = out or _free_name()
            found.save(name)
            warn(name, "wrote")
            draw(found.result, figure, None)


def _free_name() -> str:
    """A file that the user did not name is never replaced."""
    names = (f"counterexample{f'-{i}' if i > 1 else ''}.toml" for i in count(1))
    return next(name for name in names if not os.path.lexists(name))
