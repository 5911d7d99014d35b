"""CSV that has been through a spreadsheet: any separator, blank rows, a title, and numbers as shown."""

import csv
import io
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from decimal import Decimal, InvalidOperation
from pathlib import Path

from .._base.errors import ProblemError
from .._problem.decoding import MEGABYTE, read_text

_SEPARATORS = ",;\t|"
_MOST_BYTES = 500 * MEGABYTE
"""Room for the largest sweep, with two kilobytes a row."""
_MOST_HEADING_LINES = 50
"""The header is looked for in this many lines."""


@dataclass(frozen=True)
class Sheet:
    heading: list[list[str]]
    """The rows above the header that hold something."""
    rows: Iterator[tuple[int, dict[str, str]]]
    """For each row that holds something, its line and its filled cells by the column's name in lower case."""
    unfinished_line: int | None
    """The last line, if it has no line break and so may have been cut short."""


def read_sheet(path: Path, names: Collection[str]) -> Sheet | None:
    """The table whose header has the columns `names`, or None if the file has no such header."""
    try:
        text = read_text(path, _MOST_BYTES)
    except ProblemError:
        return None
    lines = io.StringIO(text).readlines()
    for above, line in enumerate(lines[:_MOST_HEADING_LINES]):
        for separator in _SEPARATORS:
            header = [name.lower() for name in _cells(line, separator)]
            if set(names) <= set(header):
                titles = (_cells(title, separator) for title in lines[:above] if not _is_hint(title))
                return Sheet(
                    [[as_text(cell.removeprefix("'")) for cell in cells] for cells in titles if any(cells)],
                    _rows(lines[above + 1 :], above + 2, header, separator),
                    None if text.endswith("\n") else len(lines),
                )
    return None


def contradicts(cell: str, value: float) -> bool:
    """Whether the cell holds a number that is no rounding of `value`.

    Of comma and point, either may mark the decimals and the other the thousands. A cell that a spreadsheet
    has turned into something else, such as a date, contradicts nothing.
    """
    plain, misses = cell.replace("−", "-"), []
    for reading in (plain.replace(",", ""), plain.replace(".", "").replace(",", ".")):
        try:
            shown = Decimal(reading)
        except InvalidOperation:
            continue
        if isinstance(last_place := shown.as_tuple().exponent, int):
            unit = max(float(f"1e{last_place}"), 1e-14 * abs(value))  # Spreadsheets keep 15 digits.
            misses.append(not abs(float(shown) - value) <= unit)
    return bool(misses) and all(misses)


def as_text(cell: str) -> str:
    """A leading apostrophe keeps a spreadsheet from reading the cell as a formula."""
    return f"'{cell}" if cell[:1].isspace() or cell.startswith(("=", "+", "-", "@", "'")) else cell


def _rows(
    lines: list[str], first: int, header: list[str], separator: str
) -> Iterator[tuple[int, dict[str, str]]]:
    for number, line in enumerate(lines, first):
        cells = _cells(line, separator)
        if any(cells) and [cell.lower() for cell in cells] != header:
            names = [name or f"number {i}" for i, name in enumerate([*header, *[""] * len(cells)], 1)]
            yield number, {name: cell for name, cell in zip(names, cells, strict=False) if cell}


def _cells(line: str, separator: str) -> list[str]:
    try:
        cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])
    except csv.Error:
        return [line]
    if len(cells) == 1 and separator in cells[0]:
        # A spreadsheet that expects another separator puts a whole row into one cell, and may quote it.
        return _cells(cells[0], separator) if line.startswith('"') else cells
    return [cell.strip() for cell in cells]


def _is_hint(line: str) -> bool:
    """Whether the line only tells Excel the separator."""
    return line.strip('"').lower().startswith("sep=")
