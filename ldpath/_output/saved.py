"""Results as JSON, and back.

Strict JSON has no infinity, so `null` stands for it. In the rare place where a `null` means something else,
minus infinity for one, the list `nulls` gives that place and its meaning.
"""

import json
import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from .._base.errors import ProblemError, under
from .._base.files import PathLike, write_text
from .._base.version import __version__
from .._problem.decoding import MEGABYTE, name_of, read_text
from .._problem.problem import Problem
from .._problem.tables import FORMAT, MAX_NESTING, Table, check_format, from_table, python_part, to_table
from .._solving.result import Result, Trajectory
from .strict_json import dumps

MAX_RESULT_BYTES = 100 * MEGABYTE

_OTHER_NULLS = {"-inf": -math.inf, "nan": math.nan, "None": None}
Place = tuple[str | int, ...]
_OPAQUE: Place = ("certificate",)
"""Plain JSON already, which is written and read as it is."""


def to_json(path: Trajectory) -> str:
    """A result, or a path alone, as strict JSON."""
    return document(path.problem, _result_table(path) if isinstance(path, Result) else _path_table(path))


def candidates_to_json(problem: Problem, paths: Sequence[Trajectory]) -> str:
    """Candidates, the cheapest first, as strict JSON."""
    ranked = [{"loses_by": path.cost - paths[0].cost} | _path_table(path) for path in paths]
    return document(problem, {"candidates": ranked})


def save(path: Trajectory, file: PathLike) -> None:
    """Write `to_json` to a file, whole or not at all."""
    write_text(file, to_json(path) + "\n")


def load_result(path: PathLike, *, problem: Problem | None = None) -> Result:
    """Read a result that `Result.save` or `ldpath solve --json` wrote.

    A file cannot hold a cumulant function or a class of model from the user's own Python. To load such a
    result, build its problem again and pass that as `problem`.
    """
    from .saved_format import result_from

    text = read_text(path, MAX_RESULT_BYTES)
    try:
        table = _parsed(text)
        return result_from(table, _problem_of(table["problem"], problem))
    except ProblemError as error:
        raise ProblemError(str(error), name_of(path)) from None


def document(problem: Problem, keys: Table) -> str:
    """Any answer about a problem as strict JSON, under the format and the problem."""
    table = {"format": FORMAT, "ldpath_version": __version__, "problem": to_table(problem), **keys}
    if nulls := [{"at": place, "means": means} for place, means in _other_nulls(table)]:
        table["nulls"] = nulls
    return dumps(table)


def _path_table(path: Trajectory) -> Table:
    return {
        "cost": path.cost,
        "duration": path.duration,
        "coordinates": path.coordinates,
        "topology": path.topology,
        "segments": [vars(segment) for segment in path.segments],
    }


def _result_table(result: Result) -> Table:
    return {
        "status": str(result.status),
        "exponent": result.exponent,
        "lower_bound": result.lower_bound,
        "upper_bound": result.upper_bound,
        "rate_function": result.rate_function,
        **{key: value for key, value in _path_table(result).items() if key != "cost"},
        "details": vars(result.details),
        "sensitivities": result.sensitivities,
        "story": result.story,
        "notes": result.notes,
        **({} if result.certificate is None else {"certificate": result.certificate}),
    }


def _other_nulls(value: Any, place: Place = ()) -> Iterator[tuple[Place, str]]:
    if place == _OPAQUE:
        return
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, Mapping | list | tuple):
        for key, item in value.items() if isinstance(value, Mapping) else enumerate(value):
            yield from _other_nulls(item, (*place, key))
    elif value is None or (isinstance(value, float) and not value > -math.inf):
        yield place, str(value)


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
    if place == _OPAQUE:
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
