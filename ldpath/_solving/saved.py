"""Reads a saved result. `_output/saved.py` writes it, and says what `null` stands for."""

import json
import math
from collections.abc import Mapping
from typing import Any

from .._base.errors import ProblemError, under
from .._base.files import PathLike
from .._output.saved import OPAQUE, Place
from .._problem.decoding import MEGABYTE, name_of, read_text
from .._problem.problem import Problem
from .._problem.tables import MAX_NESTING, Table, check_format, from_table, python_part, to_table
from .result import Result
from .saved_format import result_from

MAX_RESULT_BYTES = 100 * MEGABYTE

_OTHER_NULLS = {"-inf": -math.inf, "nan": math.nan, "None": None}


def load_result(path: PathLike, *, problem: Problem | None = None) -> Result:
    """Read a result that `Result.save` or `ldpath solve --json` wrote.

    Args:
        path: the file, or "-" for standard input.
        problem: a file cannot hold a cumulant function or a class of model from your own Python. To load
            such a result, build its problem again and pass it here.

    Returns:
        The result. A file whose parts disagree raises `ProblemError`.

    Example:
        >>> ld.solve(ld.load("jsq-theorem-4")).save("result.json")
        >>> ld.load_result("result.json")
        <Result: exponent 3.908463, proved optimal; 4 segments>
    """
    table = saved_table(path)
    try:
        return result_from_table(table, problem)
    except ProblemError as error:
        raise ProblemError(str(error), name_of(path)) from None


def saved_table(path: PathLike) -> Table:
    """What the file holds, if it is a saved result at all."""
    text = read_text(path, MAX_RESULT_BYTES)
    try:
        return _parsed(text)
    except ProblemError as error:
        raise ProblemError(str(error), name_of(path)) from None


def result_from_table(table: Table, problem: Problem | None = None) -> Result:
    return result_from(table, _problem_of(table["problem"], problem))


def _parsed(text: str) -> Table:
    remedy = "`ldpath solve FILE --json` writes one"
    try:
        table = json.loads(text, object_pairs_hook=_without_repeats)
    except ProblemError:
        raise
    except (ValueError, RecursionError) as error:
        where = f" (line {error.lineno}: {error.msg})" if isinstance(error, json.JSONDecodeError) else ""
        raise ProblemError(f"is not a saved result, for it is not JSON{where}; {remedy}") from None
    if isinstance(table, dict) and "format" in table:
        check_format(table["format"])
    for key in ("format", "problem", "status"):
        if not isinstance(table, dict) or key not in table:
            raise ProblemError(f"is not a saved result, for it has no {key}; {remedy}")
    nulls = table.pop("nulls", [])
    try:
        meanings = {tuple(null["at"]): _OTHER_NULLS[null["means"]] for null in nulls}
    except (KeyError, TypeError):
        raise ProblemError("is damaged; solve the problem again", "nulls") from None
    restored: Table = _restored(table, (), meanings)
    return restored


def _without_repeats(pairs: list[tuple[str, Any]]) -> Table:
    table: Table = {}
    for key, value in pairs:
        if key in table:
            raise ProblemError("is given twice; keep one", value=key)
        table[key] = value
    return table


def _restored(value: Any, place: Place, meanings: Mapping[Place, float | None]) -> Any:
    if place == OPAQUE:
        return value
    if len(place) > MAX_NESTING:
        raise ProblemError(f"is nested more than {MAX_NESTING} deep; is it the right file?")
    if isinstance(value, dict):
        return {key: _restored(item, (*place, key), meanings) for key, item in value.items()}
    if isinstance(value, list):
        return [_restored(item, (*place, i), meanings) for i, item in enumerate(value)]
    return meanings.get(place, math.inf) if value is None else value


def _problem_of(table: Any, given: Problem | None) -> Problem:
    name = python_part(table)
    if given is None and name:
        reason = f"uses {name}, which exists only in Python; call ldpath.load_result(path, problem=...)"
        raise ProblemError(reason, "problem")
    if not isinstance(given, Problem | None):
        raise ProblemError("must be an ldpath.Problem(...)", "problem", given)
    try:
        saved = None if name else from_table(table)
    except ProblemError as error:
        raise under("problem", error) from None
    if given is not None and (to_table(given) != table if name else given != saved):
        raise ProblemError("is not the problem that this result was saved with; pass that one", "problem")
    problem = given or saved
    assert problem is not None
    return problem
