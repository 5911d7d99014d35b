"""Read a trace from a CSV file, as people and their spreadsheets save it."""

import math
from collections.abc import Iterator
from itertools import dropwhile, islice

import numpy as np

from .._base.errors import ProblemError
from .._base.files import PathLike
from .._base.progress import Progress
from .._base.spec import LARGEST
from .._geometry.polyhedra import Vector
from .._problem.decoding import name_of, read_text
from .layout import Row, TableLayout, layout_of, rows_of
from .limits import LEAST_SLOTS, MAX_FILE_BYTES, MAX_SLOTS
from .numerals import Decimal, marks_of, read_numerals

_SAMPLED_LINES = 1000
_CHUNK = 100_000
"""Rows, or characters, handled at a time. Only so many cells are ever separate objects."""


def read_trace(
    path: PathLike,
    column: str | None = None,
    decimal: Decimal | None = None,
    progress: Progress | None = None,
) -> Vector:
    """The amounts in one column of a file, or of standard input for `-`, but for a total in the last row."""
    text = read_text(path, MAX_FILE_BYTES)
    try:
        return _amounts(text, column, decimal, progress)
    except ProblemError as error:
        place = ", ".join(filter(None, [name_of(path), error.key]))
        raise (error if error.key == "--column" else ProblemError(error.reason, place, error.value)) from None


def _amounts(text: str, column: str | None, decimal: Decimal | None, progress: Progress | None) -> Vector:
    if not text or text.isspace():
        raise ProblemError("is empty; give a CSV file with the amount of each slot in a row")
    if (lines := text.count("\n")) > MAX_SLOTS + _SAMPLED_LINES:
        raise ProblemError(f"has {lines:,} lines, and the limit is {MAX_SLOTS:,}; add up neighbouring slots")
    layout = layout_of(list(islice(_lines(text), _SAMPLED_LINES)), column, decimal)
    rows, chunks = _data(text, layout), []
    while cells := [_cell(row, layout) for row in islice(rows, _CHUNK)]:
        chunks.append("\n".join(cells))
        if progress:
            progress(min(len(chunks) * _CHUNK / (lines + 1), 1.0), "reading")
    mark = decimal or _decimal_mark(chunks, layout)
    amounts = np.concatenate([read_numerals(chunk, mark) for chunk in chunks])
    if len(faults := np.flatnonzero(~((amounts >= 0) & (amounts <= LARGEST)))):
        row = next(islice(_data(text, layout), faults[0], None))
        raise _bad_value(row[0], _cell(row, layout), amounts[faults[0]], mark)
    if len(amounts) > LEAST_SLOTS and amounts[-1] > 2 * amounts[:-1].max():
        amounts = amounts[: -1 if math.isclose(amounts[-1], amounts[:-1].sum(), rel_tol=1e-3) else None]
    if len(amounts) < LEAST_SLOTS:
        raise ProblemError(
            f"has only {len(amounts)} amounts; give at least {LEAST_SLOTS}, and better thousands"
        )
    return amounts


def _lines(text: str) -> Iterator[str]:
    start = 0
    while start < len(text):
        end = text.find("\n", start + _CHUNK) % (len(text) + 1)
        yield from text[start:end].split("\n")
        start = end + 1


def _data(text: str, layout: TableLayout) -> Iterator[Row]:
    return dropwhile(lambda row: row[0] < layout.first_line, rows_of(_lines(text), layout.separator))


def _cell(row: Row, layout: TableLayout) -> str:
    line, cells = row
    if len(cells) > layout.width and any(cell.strip()[:1].isdigit() for cell in cells[layout.width :]):
        reason = f"has {len(cells)} cells, not {layout.width}; quote a number that holds the separator"
        raise ProblemError(reason, f"line {line}")
    return cells[layout.column].strip() if layout.column < len(cells) else ""


def _decimal_mark(chunks: list[str], layout: TableLayout) -> Decimal:
    """A point is decimal unless there is cause for doubt: semicolons, or other amounts with no point."""
    mark, doubtful = marks_of(chunks)
    if mark or not doubtful:
        return mark or "."
    always_has_point = all(chunk.count(".") > chunk.count("\n") for chunk in chunks)
    if "." in doubtful and layout.separator != ";" and always_has_point:
        return "."
    own, other = (".", ",") if "." in doubtful else (",", ".")
    raise ProblemError(
        f"has amounts such as {doubtful}, where the mark may be decimal or may group thousands; "
        f"give --decimal {own} for the first, or --decimal {other} for the second"
    )


def _bad_value(line: int, cell: str, amount: float, mark: Decimal) -> ProblemError:
    if not cell:
        return ProblemError("has no amount; write 0 for an empty slot, or remove the row", f"line {line}")
    if amount < 0:
        reason = "is negative; an amount must be at least 0"
    elif amount > LARGEST:
        reason = f"is above the limit of {LARGEST:g}; use a larger unit"
    else:
        reason = f"is not a number{' with a decimal comma' * (mark == ',')}; correct it, or remove the row"
    return ProblemError(f"{cell[:40]!r} {reason}", f"line {line}")
