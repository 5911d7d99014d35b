"""`ldpath plot`."""

import click

from .._base.files import check_writable
from .._output.style import FIGURE_SUFFIXES
from .drawing import draw, view_option


@click.command(
    "plot",
    epilog="""\b
Examples:
  ldpath solve jsq-theorem-4 --json > result.json
  ldpath plot result.json path.pdf
  ldpath plot result.json rates.svg --view rates""",
)
@click.argument("result", metavar="RESULT.json")
@click.argument("figure", metavar="FIG")
@view_option
def command(result: str, figure: str, view: str | None) -> None:
    """Draw a saved result in a PNG, PDF or SVG file.

    RESULT.json is what `ldpath solve --json` printed, or - for standard input.
    """
    check_writable(figure, FIGURE_SUFFIXES)

    from .._solving.saved import load_result

    draw(load_result(result), figure, view)
