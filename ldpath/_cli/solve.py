"""`ldpath solve`."""

import click

from .drawing import check_drawing, draw, plot_option, view_option
from .shared import emit, json_option, problem_options, progress_bar, read_problem, time_limit_option, warn


@click.command(
    "solve",
    epilog="""\b
Examples:
  ldpath solve jsq-theorem-4 --plot path.png
  ldpath solve jsq-theorem-4 --set event.deadline=1.4
  ldpath solve mine.toml --set 'model.service_rates=[2, 5]' --json > result.json
  ldpath solve jsq-theorem-4 --certificate --json > proof.json""",
)
@problem_options
@json_option
@plot_option
@view_option
@time_limit_option
@click.option("--certificate", is_flag=True, help="Add to --json a proof that `ldpath verify` checks.")
def command(
    file: str,
    settings: tuple[str, ...],
    as_json: bool,
    figure: str | None,
    view: str | None,
    time_limit: float,
    certificate: bool,
) -> None:
    """Find the exponent of the event, and the most likely path to it.

    FILE is a problem file, the name of a bundled problem, or - for standard input.
    """
    problem = read_problem(file, settings)
    check_drawing(problem, figure, view)

    from .._output.saved import to_json
    from .._output.text import describe
    from .._solving.solve import solve

    with progress_bar("solving") as progress:
        result = solve(problem, time_limit=time_limit, progress=progress, certificate=certificate)
    if result.certificate is not None and not as_json:
        warn("The certificate holds, but only --json saves it.")
    # A reader that closes the pipe early, or a picture that fails, must not cost the user the other.
    try:
        emit(to_json(result) if as_json else describe(result, notes=False))
    finally:
        for note in result.notes:
            warn(note)
        draw(result, figure, view)
