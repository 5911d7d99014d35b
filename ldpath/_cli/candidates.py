"""`ldpath candidates`."""

import click

from .shared import emit, json_option, problem_options, read_problem, time_limit_option, waiting


@click.command(
    "candidates",
    epilog="""\b
Examples:
  ldpath candidates jsq-theorem-4
  ldpath candidates jsq-theorem-4 --set event.time=1.1 --count 3 --json""",
)
@problem_options
@click.option(
    "--count", type=click.IntRange(min=1), default=5, show_default=True, help="List at most this many."
)
@json_option
@time_limit_option
def command(file: str, settings: tuple[str, ...], count: int, as_json: bool, time_limit: float) -> None:
    """Rank the topologies of paths, their sequences of regions, by the cost of the best path of each.

    FILE is a problem file, the name of a bundled problem, or - for standard input.
    """
    problem = read_problem(file, settings)

    from .._output.saved import candidates_to_json
    from .._output.text import describe_candidates
    from .._solving.solve import candidates

    with waiting("ranking", time_limit):
        paths = candidates(problem, count=count, time_limit=time_limit)
    emit(candidates_to_json(problem, paths) if as_json else describe_candidates(paths))
