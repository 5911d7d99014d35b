"""`ldpath verify`."""

import math
from dataclasses import asdict
from decimal import ROUND_CEILING, ROUND_FLOOR, Context
from typing import TYPE_CHECKING

import click

from .shared import emit, json_option

if TYPE_CHECKING:
    from .._verify.claims import Verification


@click.command(
    "verify",
    epilog="""\b
Examples:
  ldpath solve jsq-theorem-4 --certificate --json > result.json
  ldpath verify result.json""",
)
@click.argument("result", metavar="RESULT.json")
@json_option
def command(result: str, as_json: bool) -> None:
    """Check the certificate in a saved result, and print the bounds that it proves.

    RESULT.json is what `ldpath solve --certificate --json` printed, or - for standard input. The exit status
    is 1 if the certificate is rejected.
    """
    from .._output.strict_json import dumps
    from .._solving.verify import verify

    proved = verify(result)
    emit(dumps(asdict(proved)) if as_json else _described(proved))


def _described(proved: "Verification") -> str:
    from .._output.blocks import Block, Facts, Paragraph
    from .._output.text import laid_out

    is_enclosed = proved.upper_bound < math.inf
    facts = [
        ("certificate", "holds"),
        ("lower bound", _rounded(proved.lower_bound, ROUND_FLOOR)),
        ("upper bound", _rounded(proved.upper_bound, ROUND_CEILING) if is_enclosed else "not proved"),
        ("families", str(proved.families)),
    ]
    blocks: list[Block] = [Facts(facts)]
    if proved.longest_duration < math.inf:
        longest = _rounded(proved.longest_duration, ROUND_FLOOR, digits=3)
        blocks.append(Paragraph(f"The lower bound is proved only for paths that last at most {longest}."))
    if proved.resting_point is not None:
        point = ", ".join(f"{level:.7g}" for level in proved.resting_point)
        text = f"The bound is for the paths from ({point}). That the system rests only there is not checked."
        blocks.append(Paragraph(text))
    if not is_enclosed:
        blocks.append(Paragraph(_ONE_SIDED))
    return laid_out(blocks)


_ONE_SIDED = (
    "No theorem gives this model's local costs, and the certificate bounds them only from below. So the "
    "result's path, exponent and upper bound have not been checked."
)


def _rounded(value: float, direction: str, digits: int = 10) -> str:
    """Outwards, so that the printed bound is proved too."""
    return f"{Context(digits, direction).create_decimal(value):g}"
