"""A sweep's table as CSV. The file grows as rows finish, and is all that resuming needs.

Every row carries `sweep_id`, a digest of the problem and the grid, so that different sweeps never mix.
A spreadsheet rounds the numbers that it saves, so a row ends in `resume`: a word that holds the row's point
and its figures to the last bit, with a checksum of its text. Resuming takes no figure from any other cell.
"""

import csv
import hashlib
import io
import json
import math
import struct
import zlib
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

from .._base.errors import ProblemError
from .._base.files import PathLike, check_writable, write_text
from .._problem.problem import Problem
from .._problem.tables import to_table
from .grid import ParameterGrid
from .rows import FAILED, Row
from .spreadsheet import as_text, contradicts, read_sheet

FIGURES = ("exponent", "lower_bound", "upper_bound")
WORDS = ("status", "topology", "rate_function", "note")
COLUMNS = ("exponent", "lower_bound", *WORDS, "sweep_id", "upper_bound", "resume")

_RESUME = struct.Struct(">IdddI")
"""The point, the `FIGURES`, and the checksum of the `WORDS`."""
_ARROW = " -> "
_REMEDY = "choose another name, or replace it with --restart (restart=True in Python)"


def sweep_id(problem: Problem, grid: Mapping[str, Sequence[float]]) -> str:
    """A digest of all that decides the rows. The title does not."""
    table = to_table(problem)
    content = json.dumps([table["model"], table["event"], list(grid.items())], sort_keys=True)
    return "s" + hashlib.sha256(content.encode()).hexdigest()[:15]


class TableFile:
    """The file that a sweep writes to. Rows come and go with the numbers of their points."""

    def __init__(self, path: PathLike, problem: Problem, grid: Mapping[str, Sequence[float]]) -> None:
        self._path: Path = check_writable(path, (".csv",))
        self._keys, self._grid = tuple(grid), ParameterGrid(tuple(map(tuple, grid.values())))
        self._identity = sweep_id(problem, grid)
        self._heading: list[list[str]] = []
        """What the user wrote above the header."""

    def read(self) -> dict[int, Row]:
        """The rows of an earlier run of this sweep, but for those that failed or are no longer whole."""
        if not self._path.is_file() or not self._path.stat().st_size:
            return {}
        sheet = read_sheet(self._path, ("status", "sweep_id"))
        if sheet is None:
            raise self.refusal("exists, and is not the table of a sweep")
        self._heading = sheet.heading
        found: dict[int, Row] = {}
        for line, cells in sheet.rows:
            identity = cells.get("sweep_id", "").lower()
            if identity != self._identity:
                if line == sheet.unfinished_line and self._identity.startswith(identity):
                    break
                if identity:
                    raise self.refusal()
                raise self.refusal(f"cannot be resumed, since line {line} is no row of a sweep")
            if added := set(cells) - {*COLUMNS, *map(str.lower, self._keys)}:
                raise self.refusal(f"cannot be resumed, since that would drop its column {min(added)!r}")
            found |= self._restored(line, cells)
        return found

    def replace(self, rows: Mapping[int, Row]) -> None:
        header = _lines([*self._heading, [*self._keys, *COLUMNS]])
        write_text(self._path, header + _lines(self._cells(point, row) for point, row in rows.items()))

    def append(self, rows: Mapping[int, Row]) -> None:
        with self._path.open("ab") as file:
            file.write(_lines(self._cells(point, row) for point, row in rows.items()).encode())

    def refusal(self, reason: str = "holds a sweep of another problem or grid") -> ProblemError:
        return ProblemError(f"{reason}; {_REMEDY}", str(self._path))

    def _cells(self, point: int, row: Row) -> list[str]:
        figures = [getattr(row, name) for name in FIGURES]
        topology = _ARROW.join(name.replace("->", "-\\>").replace("\n", "\\n") for name in row.topology)
        words = [row.status, topology, row.rate_function, row.note]
        cells = {
            **dict(zip(FIGURES, map(_number, figures), strict=True)),
            **dict(zip(WORDS, map(as_text, words), strict=True)),
            "sweep_id": self._identity,
            "resume": "r" + _RESUME.pack(point, *figures, _checksum(words)).hex(),
        }
        return [*map(_number, row.values.values()), *(cells[name] for name in COLUMNS)]

    def _restored(self, line: int, cells: Mapping[str, str]) -> dict[int, Row]:
        """The row by its point, or nothing if the point is to be solved again."""
        try:
            point, exponent, lower, upper, checksum = _RESUME.unpack(
                bytes.fromhex(cells.get("resume", "")[1:])
            )
        except (ValueError, struct.error):
            return {}
        words = [cells.get(name, "").removeprefix("'") for name in WORDS]
        status, topology, rate_function, note = words
        if checksum != _checksum(words) or status == FAILED or point >= len(self._grid):
            return {}
        values = dict(zip(self._keys, self._grid.values(point), strict=True))
        numbers = values | dict(zip(FIGURES, (exponent, lower, upper), strict=True))
        if any(contradicts(cells.get(name.lower(), ""), number) for name, number in numbers.items()):
            raise self.refusal(f"cannot be resumed, since line {line} was changed")
        names = (name.replace("-\\>", "->").replace("\\n", "\n") for name in topology.split(_ARROW) if name)
        return {point: Row(values, status, exponent, lower, tuple(names), rate_function, note, upper)}


def _lines(records: Iterable[Sequence[str]]) -> str:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(records)
    return text.getvalue()


def _number(value: float) -> str:
    return "" if math.isnan(value) else repr(value)


def _checksum(words: Sequence[str]) -> int:
    return zlib.crc32(json.dumps(words).encode())
