"""A problem as the text of its file."""

import re

import tomli_w

from .._base.errors import ProblemError
from .problem import Problem
from .tables import FORMAT, python_part, to_table

_LONE_SURROGATE = re.compile("[\ud800-\udfff]")
"""What Python makes of a byte on the command line that is no letter. UTF-8 cannot hold it."""


def to_toml(problem: Problem) -> str:
    """The text of a problem file that loads as `problem` again, with every number exact."""
    table = to_table(problem)
    if name := python_part(table):
        raise ProblemError(
            f"uses {name}, which exists only in Python and cannot go in a problem file", "model"
        )
    return _LONE_SURROGATE.sub("\ufffd", tomli_w.dumps({"format": FORMAT, **table}))
