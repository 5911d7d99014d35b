"""A problem as the nested tables of its file, and back.

What only Python can hold, a user's own cumulant function or class of model, is marked in a table by the key
`python` with its name. Such a table describes its problem, but cannot be turned back into it.
"""

from collections.abc import Mapping
from typing import Any

from .._models.kinds import KINDS, model_class
from .parts import FORMAT, MAX_NESTING, OWN_WORDS, PYTHON, Table, check_format, parts_of, plain, python_name
from .problem import Problem

__all__ = ["FORMAT", "MAX_NESTING", "Table", "check_format", "from_table", "python_part", "to_table"]


def from_table(table: Mapping[str, Any]) -> Problem:
    """The problem that a file's tables state. Keys and kinds may be in any letter case."""
    return Problem(*parts_of(table))


def to_table(problem: Problem) -> Table:
    """The keys that were given, as plain lists, dictionaries, numbers and strings."""
    model = plain(problem.model)
    kind = model.get("kind")
    if kind not in KINDS or type(problem.model) is not model_class(kind):
        model[PYTHON] = python_name(type(problem.model))
    title = {} if problem.title is None else {"title": problem.title}
    return {**title, "model": model, "event": plain(problem.event)}


def python_part(value: Any) -> str | None:
    """The name of something in a table that exists only in Python, if there is any."""
    if isinstance(value, dict):
        if isinstance(value.get(PYTHON), str):
            return str(value[PYTHON])
        value = [item for key, item in value.items() if key not in OWN_WORDS]
    return next(filter(None, map(python_part, value)), None) if isinstance(value, list) else None
