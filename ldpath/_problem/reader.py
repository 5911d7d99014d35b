"""Problem files."""

import difflib
import os
from collections.abc import Mapping
from typing import Any

from .._base.errors import ProblemError
from .._base.files import PathLike, as_path
from .bundled import bundled_name, bundled_problems
from .decoding import MEGABYTE, name_of, read_text
from .keys import changed
from .problem import Problem
from .syntax import TomlText
from .tables import from_table

MAX_FILE_BYTES = 2 * MEGABYTE


def load(path: PathLike) -> Problem:
    """Read a problem file.

    Args:
        path: A TOML file, `"-"` for standard input, or the name of a bundled problem that no file hides.

    Returns:
        The checked problem.

    Raises:
        ProblemError: The file cannot be read, or has a fault. The message gives the line and the remedy.

    Example:
        >>> ld.load("jsq-theorem-4").model
        JSQ(arrival_rate=1.0, service_rates=(1.2, 6.0))
    """
    return load_changed(path, {})


def load_changed(path: PathLike, values: Mapping[str, Any]) -> Problem:
    """Read a problem file with other values at some dotted keys."""
    source = TomlText(read_text(_located(path), MAX_FILE_BYTES), name_of(path))
    tables = source.tables()
    if not tables and not values:
        raise ProblemError("is empty; `ldpath examples` shows whole files", source.name)
    try:
        return from_table(changed(tables, values))
    except ProblemError as error:
        if any(f"{error.key}.".startswith(f"{key}.") or key.startswith(error.key) for key in values):
            raise
        raise ProblemError(str(error), source.place(source.line_of(error.key))) from None


def _located(path: PathLike) -> PathLike:
    file = as_path(path)
    if path == "-" or (os.path.exists(file) and not os.path.isdir(file)):
        return path
    # With its suffix, a name means a file: a user's own copy must never give way to the bundled one.
    bundled, name = bundled_problems(), bundled_name(file.name)
    if os.path.isfile(f"{file}.toml"):
        raise ProblemError(f"there is no such file; did you mean {path}.toml?", str(path))
    if str(path).lower() in bundled:
        return bundled[name]
    if not os.path.isdir(file) and (close := difflib.get_close_matches(name, bundled, n=1, cutoff=0.7)):
        raise ProblemError(f"there is no such file; did you mean the bundled problem {close[0]}?", str(path))
    return path
