"""`KEY=VALUES`, as it is typed after `--vary`."""

from collections.abc import Iterable, Iterator

import numpy as np

from .._base.errors import ProblemError
from .._explore.grid import check_size, checked_axis
from .._explore.parametric import finite_number
from .._explore.ranges import Choices, Range, checked_range
from .._problem.keys import split_key

_GRID = "write LO:HI:COUNT, LO:HI:COUNT:log or a list such as 1,2,5"


def parse_grids(options: Iterable[str]) -> dict[str, list[float]]:
    """Each key with the values of its grid."""
    return {key: _grid(text, key) for key, text in _assignments(options, "event.time=0.2:3:29")}


def parse_ranges(options: Iterable[str]) -> dict[str, Range]:
    """Each key with its range: all numbers for `LO:HI`, and the values of a grid alone for a grid."""
    return {
        key: checked_range([finite_number(end, key) for end in text.split(":")], key)
        if text.count(":") == 1
        else Choices(checked_axis(_grid(text, key), key))
        for key, text in _assignments(options, "event.time=0.1:10")
    }


def _assignments(options: Iterable[str], example: str) -> Iterator[tuple[str, str]]:
    seen = set()
    for option in options:
        typed, _, text = option.partition("=")
        if not text.strip():
            raise ProblemError(f"must be a key with its values, such as {example}", "--vary", option)
        key = ".".join(split_key(typed))
        if key in seen:
            raise ProblemError("is varied twice; keep one", key)
        seen.add(key)
        yield key, text.strip()


def _grid(text: str, key: str) -> list[float]:
    if ":" not in text:
        return [finite_number(entry, key) for entry in text.removeprefix("[").removesuffix("]").split(",")]
    parts = text.split(":")
    scale = parts.pop().strip().lower() if len(parts) == 4 else "linear"
    if len(parts) != 3 or scale not in ("log", "lin", "linear"):
        raise ProblemError(f"is not a grid; {_GRID}", key, text)
    low, high, count = (finite_number(part, key) for part in parts)
    if not count.is_integer() or count < 1:
        raise ProblemError("its third number counts the points; make it a whole number from 1", key, text)
    check_size(int(count))
    if (count == 1) != (low == high):
        raise ProblemError(
            "needs two different ends and at least 2 points; or give one value alone", key, text
        )
    if scale == "log" and min(low, high) <= 0:
        raise ProblemError("a logarithmic grid needs positive ends; raise them above 0", key, text)
    if scale == "log":
        values = np.geomspace(low, high, int(count))
    else:
        values = np.linspace(low, high, int(count))
        values[np.abs(values) < 1e-9 * abs(high - low) / count] = 0
        values[[0, -1]] = low, high
    return [float(f"{value:.14g}") for value in values]  # 0.3, not 0.30000000000000004
