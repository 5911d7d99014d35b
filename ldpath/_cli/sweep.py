"""`ldpath sweep`."""

import click

from .._base.errors import ComputationError, ProblemError
from .._base.files import check_writable
from .shared import POSITIVE, emit, json_option, problem_options, progress_bar, read_problem, warn
from .workers import cluster, worker_options

_MOST_ROWS = 200


@click.command(
    "sweep",
    epilog="""\b
Examples:
  ldpath sweep jsq-theorem-4 --vary event.time=0.2:3:29 --plot sweep.png
  ldpath sweep jsq-theorem-4 --vary event.time=0.5,1.4,4 --plot page.html
  ldpath sweep mine.toml --vary event.time=0.2:3:50 --vary model.service_rates.2=2:20:50:log \\
      --out table.csv --plot phases.pdf""",
)
@problem_options
@click.option(
    "--vary",
    multiple=True,
    required=True,
    metavar="KEY=LO:HI:COUNT",
    help="A key and its grid: LO:HI:COUNT, LO:HI:COUNT:log, or a list such as 1,2,5. May be repeated.",
)
@click.option(
    "--out",
    metavar="CSV",
    help="Write the rows to this file as they finish. The same command then resumes an interrupted sweep.",
)
@click.option("--restart", is_flag=True, help="Replace the file of --out instead of resuming from it.")
@click.option(
    "--plot",
    "figures",
    multiple=True,
    metavar="FIG",
    help="Draw the sweep in a PNG, PDF or SVG file, or in an HTML page with a slider. May be repeated.",
)
@click.option(
    "--runners-up",
    type=int,
    default=3,
    show_default=True,
    metavar="N",
    help="With one key, trace this many topologies besides those that win somewhere.",
)
@json_option
@click.option(
    "--time-limit",
    type=POSITIVE,
    default=60.0,
    show_default=True,
    metavar="SECONDS",
    help="The limit for each point, and again for each switch and each traced topology.",
)
@worker_options
def command(
    file: str,
    settings: tuple[str, ...],
    vary: tuple[str, ...],
    out: str | None,
    restart: bool,
    figures: tuple[str, ...],
    runners_up: int,
    as_json: bool,
    time_limit: float,
    workers: int | None,
    scheduler: str | None,
) -> None:
    """Solve the problem at every point of a grid. With one key, locate each switch of topology too.

    FILE is a problem file, the name of a bundled problem, or - for standard input. A key that names a
    list, such as event.point, scales the list so that its largest entry takes the value.
    """
    problem = read_problem(file, settings)

    from .._explore.report import sweep_json, sweep_notes, sweep_report
    from .._explore.result import PICTURE_SUFFIXES, check_drawable
    from .._explore.rows import FAILED, INVALID
    from .._explore.sweep import sweep
    from .._output.text import laid_out
    from .vary import parse_grids

    grids = parse_grids(vary)
    for figure in figures:
        check_writable(figure, PICTURE_SUFFIXES)
        check_drawable(len(grids))
    if restart and out is None:
        raise ProblemError("has no file to replace; add --out CSV", "--restart")
    with cluster(scheduler, workers) as executor, progress_bar("sweeping") as progress:
        found = sweep(
            problem,
            grids,
            out=out,
            restart=restart,
            runners_up=runners_up,
            time_limit=time_limit,
            executor=executor,
            workers=workers,
            progress=progress,
        )
    try:
        # Without --out, what is printed is the only copy of the rows.
        most_rows = _MOST_ROWS if out else len(found.rows)
        emit(sweep_json(found) if as_json else laid_out(sweep_report(found, most_rows, notes=False)))
    finally:
        for note in sweep_notes(found):
            warn(note)
        for figure in figures:
            found.save(figure)
    if {row.status for row in found.rows} - {INVALID} == {FAILED}:
        raise ComputationError("no point of the sweep could be solved")
