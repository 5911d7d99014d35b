"""A sweep's table as CSV. The file grows as rows finish, and is all that resuming needs.

Every row carries `sweep_id`, a digest of the problem and the grid, so that different sweeps never mix.
"""

import csv
import hashlib
import io
import json
import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path

from .._base.errors import ProblemError
from .._base.files import PathLike, check_writable, write_text
from .._problem.problem import Problem
from .._problem.tables import to_table
from .family import Values
from .rows import FAILED, INVALID, Row

COLUMNS = ("exponent", "lower_bound", "status", "topology", "rate_function", "note", "sweep_id")

_STATUSES = ("optimal", "best_found", "unreachable", INVALID, FAILED)
_ARROW = " -> "
_LONGEST_LINE = 100_000
_REMEDY = "choose another name, or replace it with --restart (restart=True in Python)"


def sweep_id(problem: Problem, grid: Mapping[str, Values]) -> str:
    """A digest of all that decides the rows. The title does not."""
    table = to_table(problem)
    content = json.dumps([table["model"], table["event"], list(grid.items())], sort_keys=True)
    return "s" + hashlib.sha256(content.encode()).hexdigest()[:15]


def csv_text(problem: Problem, grid: Mapping[str, Values], rows: Iterable[Row]) -> str:
    identity = sweep_id(problem, grid)
    return _lines([[*grid, *COLUMNS], *(_cells(row, identity) for row in rows)])


class TableFile:
    """The file that a running sweep writes to."""

    def __init__(self, path: PathLike, problem: Problem, grid: Mapping[str, Values]) -> None:
        self._path: Path = check_writable(path, (".csv",))
        self._problem, self._grid = problem, grid
        self._identity = sweep_id(problem, grid)

    def read(self) -> dict[int, Row]:
        """The rows of an earlier run of this sweep, by their points. Failed rows are to be tried again."""
        if not self._path.is_file():
            return {}
        places = [{value: place for place, value in enumerate(axis)} for axis in self._grid.values()]
        found = {}
        for number, cells in self._records():
            try:
                row, point = _row(cells, list(self._grid)), 0
                for axis, value in zip(places, row.values.values(), strict=True):
                    point = point * len(axis) + axis[value]
            except (ValueError, KeyError):
                raise self.refusal(f"cannot be resumed, since line {number} was changed") from None
            if row.status != FAILED:
                found[point] = row
        return found

    def replace(self, rows: Iterable[Row]) -> None:
        write_text(self._path, csv_text(self._problem, self._grid, rows))

    def append(self, rows: Iterable[Row]) -> None:
        with self._path.open("ab") as file:
            file.write(_lines(_cells(row, self._identity) for row in rows).encode())

    def refusal(self, reason: str = "holds a sweep of another problem or grid") -> ProblemError:
        return ProblemError(f"{reason}; {_REMEDY}", str(self._path))

    def _records(self) -> Iterator[tuple[int, list[str]]]:
        """The cells of each row with its line number, but for a last one that an interruption cut short."""
        with self._path.open(encoding="utf-8-sig", errors="replace") as file:
            for number, line in enumerate(iter(lambda: file.readline(_LONGEST_LINE), ""), 1):
                cells = next(csv.reader([line]))
                if number == 1:
                    if tuple(cells[-len(COLUMNS) :]) != COLUMNS:
                        raise self.refusal("exists, and is not the table of a sweep")
                elif cells and line.endswith("\n"):
                    if cells[-1] != self._identity:
                        raise self.refusal()
                    yield number, cells


def _lines(records: Iterable[Sequence[str]]) -> str:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(records)
    return text.getvalue()


def _cells(row: Row, identity: str) -> list[str]:
    numbers = [*row.values.values(), row.exponent, row.lower_bound]
    topology = _ARROW.join(name.replace("->", "-\\>").replace("\n", "\\n") for name in row.topology)
    words = [row.status, topology, row.rate_function, row.note]
    return [*("" if math.isnan(x) else repr(x) for x in numbers), *map(_as_text, words), identity]


def _row(cells: Sequence[str], keys: Sequence[str]) -> Row:
    *values, exponent, lower_bound = (float(cell or "nan") for cell in cells[: len(keys) + 2])
    status, topology, rate_function, note = (cell.removeprefix("'") for cell in cells[len(keys) + 2 : -1])
    if status not in _STATUSES or (status not in (INVALID, FAILED) and math.isnan(exponent + lower_bound)):
        raise ValueError(status)
    names = tuple(name.replace("-\\>", "->").replace("\\n", "\n") for name in topology.split(_ARROW) if name)
    return Row(
        dict(zip(keys, values, strict=True)), status, exponent, lower_bound, names, rate_function, note
    )


def _as_text(cell: str) -> str:
    """A leading apostrophe keeps a spreadsheet from reading the cell as a formula."""
    return f"'{cell}" if cell[:1].isspace() or cell.startswith(("=", "+", "-", "@", "'")) else cell
