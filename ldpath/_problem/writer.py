"""A problem as the text of its file."""

import re
from typing import Any

from .._base.errors import ProblemError
from .problem import Problem
from .tables import FORMAT, python_part, to_table

_WIDTH = 100
_ESCAPES = {'"': '\\"', "\\": "\\\\", "\n": "\\n", "\t": "\\t"}


def to_toml(problem: Problem) -> str:
    """The text of a problem file that loads as `problem` again, with every number exact."""
    table = to_table(problem)
    if name := python_part(table):
        raise ProblemError(
            f"uses {name}, which exists only in Python and cannot go in a problem file", "model"
        )
    lines = [_line("title", table["title"])] if "title" in table else []
    lines.append(_line("format", FORMAT))
    for part in ("model", "event"):
        lines += ["", f"[{part}]", *(_line(key, value) for key, value in table[part].items())]
    return "\n".join(lines) + "\n"


def toml_value(value: Any) -> str:
    """A number, string, list or table as it is written on one line."""
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, int | float):
        return repr(value).removesuffix(".0")
    if isinstance(value, list):
        return f"[{', '.join(map(toml_value, value))}]"
    if isinstance(value, dict):
        return f"{{ {', '.join(f'{_key(key)} = {toml_value(item)}' for key, item in value.items())} }}"
    return f'"{"".join(map(_escaped, value))}"'


def _line(key: str, value: Any) -> str:
    line = f"{_key(key)} = {toml_value(value)}"
    if len(line) > _WIDTH and isinstance(value, list) and isinstance(value[0], list | dict):
        return "\n".join([f"{_key(key)} = [", *(f"    {toml_value(item)}," for item in value), "]"])
    return line


def _key(name: str) -> str:
    return name if re.fullmatch(r"[A-Za-z0-9_-]+", name) else toml_value(name)


def _escaped(letter: str) -> str:
    if "\ud800" <= letter <= "\udfff":
        return "\ufffd"
    return _ESCAPES.get(letter) or (letter if letter.isprintable() else f"\\U{ord(letter):08X}")
