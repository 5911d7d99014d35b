"""`ldpath probability`."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import click

from .._base import clock
from .._base.errors import ProblemError
from .._base.files import check_writable
from .._output.style import FIGURE_SUFFIXES, new_figure, save_figure, styled
from .estimating import keywords, method_options, scale_option
from .shared import emit, json_option, problem_options, progress_bar, read_problem, warn


@click.command(
    "probability",
    epilog="""\b
Examples:
  ldpath probability mine.toml
  ldpath probability jsq-theorem-4 --scale 40
  ldpath probability jsq-theorem-4 --scale 40 --plot decay.png --paths paths.png
  ldpath probability mine.toml --scale 200 --method simulate --relative-error 0.02 --seed 1""",
)
@scale_option
@problem_options
@json_option
@click.option("--plot", metavar="FIG", help="Draw -log(P)/n closing in on the exponent, for scales up to N.")
@click.option(
    "--paths", metavar="FIG", help="Draw sample paths that reached the target, over the optimal path."
)
@method_options
def command(
    file: str,
    settings: tuple[str, ...],
    scale: float,
    as_json: bool,
    plot: str | None,
    paths: str | None,
    **options: Any,
) -> None:
    """Compute the probability of the event in the real system at scale N.

    With neither a time nor a deadline, the event is to reach the target before the system empties, unless it
    is stationary. A FIG is a PNG, PDF or SVG file.

    FILE is a problem file, the name of a bundled problem, or - for standard input.
    """
    problem = read_problem(file, settings)
    figures = [check_writable(name, FIGURE_SUFFIXES) for name in (plot, paths) if name is not None]
    if len(set(map(Path.resolve, figures))) < len(figures):
        raise ProblemError("is also the file of --plot; give each picture its own", "--paths", paths)

    from .._probability.curve import ProbabilityCurve
    from .._probability.options import checked_options
    from .._probability.report import describe, to_json

    with keywords(**options) as given, clock.limited(given["time_limit"]):
        checked = replace(checked_options(**given), seeds_picture=paths is not None)
        with progress_bar("computing") as progress:
            # Under a time limit, a simulation leaves some of it to the pictures.
            result = ProbabilityCurve(problem, checked).at(scale, progress, share=1 / (1 + len(figures)))
        # A reader that closes the pipe early, or a picture that fails, must not cost the user the other.
        try:
            emit(to_json(result) if as_json else describe(result, notes=False))
        finally:
            for note in result.notes:
                warn(note, "note")
            if plot is not None:
                from .._probability.convergence import draw_convergence

                figure = new_figure()
                with (
                    progress_bar("smaller scales") as progress,
                    clock.limited(clock.remaining() / len(figures)),
                ):
                    draw_convergence(result, styled(figure.add_subplot()), None, checked, progress)
                save_figure(figure, plot)
            if paths is not None:
                from .._probability.simulate.picture import draw_sample_paths

                figure = new_figure()
                seed = checked.seed if result.seed is None else result.seed
                draw_sample_paths(problem, scale, seed=seed, ax=styled(figure.add_subplot()))
                save_figure(figure, paths)
