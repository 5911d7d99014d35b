"""Results as JSON.

Strict JSON has no infinity, so `null` stands for it. In the rare place where a `null` means something else,
minus infinity for one, the list `nulls` gives that place and its meaning.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from .._base.version import __version__
from .._problem.problem import Problem
from .._problem.tables import FORMAT, Table, to_table
from .records import PathRecord, ResultRecord
from .strict_json import dumps

Place = tuple[str | int, ...]
OPAQUE: Place = ("certificate",)
"""Plain JSON already, which is written and read as it is."""


def to_json(path: PathRecord) -> str:
    """A result, or a path alone, as strict JSON."""
    return document(
        path.problem, _result_table(path) if isinstance(path, ResultRecord) else _path_table(path)
    )


def candidates_to_json(problem: Problem, paths: Sequence[PathRecord]) -> str:
    """Candidates, the cheapest first, as strict JSON."""
    ranked = [{"loses_by": path.cost - paths[0].cost} | _path_table(path) for path in paths]
    return document(problem, {"candidates": ranked})


def document(problem: Problem, keys: Table) -> str:
    """Any answer about a problem as strict JSON, under the format and the problem."""
    table = {"format": FORMAT, "ldpath_version": __version__, "problem": to_table(problem), **keys}
    if nulls := [{"at": place, "means": means} for place, means in _other_nulls(table)]:
        table["nulls"] = nulls
    return dumps(table)


def _path_table(path: PathRecord) -> Table:
    return {
        "cost": path.cost,
        "duration": path.duration,
        "coordinates": path.coordinates,
        "topology": path.topology,
        "segments": [vars(segment) for segment in path.segments],
    }


def _result_table(result: ResultRecord) -> Table:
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
    if place == OPAQUE:
        return
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, Mapping | list | tuple):
        for key, item in value.items() if isinstance(value, Mapping) else enumerate(value):
            yield from _other_nulls(item, (*place, key))
    elif value is None or (isinstance(value, float) and not value > -math.inf):
        yield place, str(value)
