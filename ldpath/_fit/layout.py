"""The layout of a CSV file, judged from its first rows: the separator, the header, and the column to read."""

import csv
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

from .._base.errors import ProblemError
from .._base.spec import suggest
from .numerals import Decimal, is_numeral, read_numerals

Row = tuple[int, list[str]]
"""A line's number and its cells."""

SPACES, NO_SEPARATOR = " ", "\0"
_MISSING = re.compile(
    r"\W?\d[\W\d]*\w{0,2}|[-–?.]*|#.*|n\.?/?a\.?|nan|null|none|[-+]?inf(inity)?", re.IGNORECASE
)
"""A cell like this is a bad value, not a heading."""
_DATE = re.compile(r"\d+[-/.:]\d+[-/.:]\d+")
_LONGEST_PREAMBLE = 30


@dataclass(frozen=True)
class TableLayout:
    separator: str
    first_line: int
    """That of the first row of data."""
    column: int
    width: int
    """The number of cells in a row of data."""


def rows_of(lines: Iterable[str], separator: str) -> Iterator[Row]:
    """The rows that are neither blank nor comments."""
    if separator == SPACES:
        lines = (line.replace("\t", " ").strip() for line in lines)
    reader = csv.reader(
        lines, delimiter="\x1f" if separator == NO_SEPARATOR else separator, skipinitialspace=True
    )
    try:
        for cells in reader:
            if cells and not _is_comment(cells[0]) and (cells[0].strip() or "".join(cells).strip()):
                yield reader.line_num, cells
    except csv.Error:
        raise ProblemError(
            "has a cell that does not end; check its quotes", f"line {reader.line_num}"
        ) from None


def _is_comment(cell: str) -> bool:
    """A spreadsheet's errors, such as #N/A and #DIV/0!, are not."""
    return cell[:1] == "#" and not re.fullmatch(r"#[A-Z/0]+[!?]|#N/A|#NV|###+", cell.strip())


def layout_of(lines: Sequence[str], column: str | None, decimal: Decimal | None) -> TableLayout:
    """`column` is a heading or a position from 1. By default it is the only column of amounts."""
    separator = _separator(lines, decimal, is_chosen=column is not None)
    all_rows = list(rows_of(lines, separator))
    rows = [(number, _trimmed(cells)) for number, cells in all_rows]
    shapes = [tuple(map(is_numeral, cells)) for _, cells in rows]
    usual = Counter(shape for shape in shapes if any(shape)).most_common(1)
    if not usual:
        raise ProblemError("has no column of numbers; give a CSV file with the amount of each slot in a row")
    numeric = [i for i, is_number in enumerate(usual[0][0]) if is_number]
    first = _first_row_of_data(rows, shapes, usual[0][0])
    headings, data = [cells for _, cells in rows[:first]], [cells for _, cells in rows[first:]]
    width = Counter(map(len, data)).most_common(1)[0][0]
    if column is not None:
        chosen = _named(column, headings or _commented_headings(lines, separator), width)
    else:
        amounts = [i for i in numeric if len(all_rows[first][1]) == 1 or not _counts_up(data, i)]
        if not amounts:
            raise ProblemError("has only numbers that count up, as times do; give the amount of each slot")
        if len(amounts) > 1:
            names = [
                next((h[i] for h in headings[::-1] if len(h) > max(amounts) and h[i]), str(i + 1))
                for i in amounts
            ]
            raise ProblemError(
                f"has several columns of numbers; choose one with --column: {', '.join(names)}"
            )
        (chosen,) = amounts
    return TableLayout(separator, rows[first][0], chosen, max(width, *map(len, headings[-1:]), 0))


def _trimmed(cells: list[str]) -> list[str]:
    cells = [cell.strip() for cell in cells]
    while not cells[-1]:
        cells.pop()
    return cells


def _separator(lines: Sequence[str], decimal: Decimal | None, is_chosen: bool) -> str:
    if stated := re.fullmatch(r'"?sep=(.)"?', lines[0].strip(" "), re.IGNORECASE):
        return stated[1]
    for separator in "\t;|":
        if _splits(lines, separator):
            return separator
    texts = [line.strip() for line in lines if line.strip()[:1] not in ("", "#")]
    alone = [text for text in texts if is_numeral(text.strip('"'))]
    if 2 * len(alone) > len(texts):
        return "," if _has_two_columns(texts, alone, decimal, is_chosen) else NO_SEPARATOR
    spaced = sum(all(map(is_numeral, text.split())) for text in texts)
    if _splits(lines, ",") and 2 * spaced <= len(texts) and not (decimal == "," and '"' not in texts[-1]):
        return ","
    return SPACES


def _splits(lines: Sequence[str], separator: str) -> bool:
    widths = [len(cells) for _, cells in rows_of(lines, separator)]
    return 2 * sum(width > 1 for width in widths) > len(widths)


def _has_two_columns(texts: list[str], numerals: list[str], decimal: Decimal | None, is_chosen: bool) -> bool:
    """Whether the commas in lines such as 12,5 part columns, rather than mark decimals or thousands."""
    rows = [text.split(",") for text in numerals]
    if len({len(row) for row in rows}) > 1 or len(rows[0]) == 1 or '"' in numerals[0] or decimal == ",":
        return False
    if any(re.match(r"0\d", cell) for row in rows for cell in row[1:]):
        return False
    heading = texts[texts.index(numerals[0]) - 1] if texts[0] != numerals[0] else None
    if any(_counts_up(rows, i) for i in range(len(rows[0]))) or decimal == ".":
        return heading is None or "," in heading or not all(is_numeral(text, ["."]) for text in numerals)
    if heading is not None or is_chosen:
        return heading is None or len(next(csv.reader([heading]))) == len(rows[0])
    reason = (
        f"has lines such as {numerals[0]}, which may be one number or several; choose a --column, "
        "or give --decimal ,"
    )
    raise ProblemError(reason)


def _first_row_of_data(
    rows: Sequence[Row], shapes: Sequence[tuple[bool, ...]], usual: tuple[bool, ...]
) -> int:
    """The row after the last heading. A bad value in the first rows is not taken for one."""
    column = usual.index(True)

    def is_heading(cells: list[str]) -> bool:
        own = [cell for cell, is_number in zip(cells, usual, strict=False) if is_number]
        has_data = any(is_numeral(cell) or _DATE.match(cell) for cell in cells) and len(cells) == len(usual)
        return not (has_data or all(map(_MISSING.fullmatch, own)))

    first = shapes.index(usual)
    # Lines such as "year;2024" may stand above a blank line and the header.
    for k in range(first + 1, min(len(rows) - 1, _LONGEST_PREAMBLE)):
        follows_blank = rows[k][0] > rows[k - 1][0] + 1
        if (
            follows_blank
            and len(shapes[k]) == len(usual) > 1
            and not any(shapes[k])
            and is_heading(rows[k][1])
        ):
            first = k + 1
    while first and len(rows[first - 1][1]) > column and not is_heading(rows[first - 1][1]):
        first -= 1
    return first


def _commented_headings(lines: Sequence[str], separator: str) -> list[list[str]]:
    """A header behind a #, as NumPy writes it."""
    comments = [line.strip().lstrip("# ") for line in lines if line.lstrip().startswith("#")]
    return [_trimmed(cells) for _, cells in rows_of(comments, separator)]


def _named(column: str, headings: Sequence[list[str]], width: int) -> int:
    wanted = " ".join(column.split())
    for spelling in (str, str.casefold):
        for cells in reversed(headings):
            places = [
                i for i, cell in enumerate(cells) if spelling(" ".join(cell.split())) == spelling(wanted)
            ]
            if len(places) > 1:
                raise ProblemError(
                    f"heads {len(places)} columns; give a position, such as {places[0] + 1}",
                    "--column",
                    column,
                )
            if places:
                return places[0]
    if wanted.isdecimal() and 1 <= int(wanted) <= width:
        return int(wanted) - 1
    names = [cell for cells in headings[-1:] for cell in cells if cell]
    remedy = (
        suggest(wanted, names) if names else f"the file has no header, so give a position from 1 to {width}"
    )
    raise ProblemError(f"is not a column of the file; {remedy}", "--column", column)


def _counts_up(rows: Sequence[list[str]], column: int) -> bool:
    """Whether the column only rises or only falls, as times and row numbers do."""
    cells = "\n".join(row[column] for row in rows if len(row) > column and is_numeral(row[column]))
    for mark in (".", ","):
        changes = [later - earlier for earlier, later in pairwise(read_numerals(cells, mark))]
        if changes and max(sum(c > 0 for c in changes), sum(c < 0 for c in changes)) > 0.9 * len(changes):
            return True
    return False
