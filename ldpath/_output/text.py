"""Results as plain text, for a terminal."""

import textwrap
from collections.abc import Iterable, Sequence

from .blocks import Block, Facts, Grid
from .records import PathRecord
from .report import ranking, report

_WIDTH = 100


def describe(path: PathRecord, *, notes: bool = True) -> str:
    """The story of a result or a path. With `notes=False` its warnings are left to the caller."""
    return laid_out(report(path, notes=notes))


def describe_candidates(paths: Sequence[PathRecord]) -> str:
    """A table of candidates, the cheapest first, with the amount by which each loses."""
    return laid_out(ranking(paths))


def printable(text: str) -> str:
    """A user's words on one line, without the control characters that a terminal would obey."""
    return "".join(letter if letter.isprintable() else " " for letter in text)


def laid_out(blocks: Iterable[Block]) -> str:
    """Blocks as text, with an empty line between them."""
    return "\n\n".join(map(_block, blocks))


def _block(block: Block) -> str:
    if isinstance(block, Grid):
        return _grid(block)
    if isinstance(block, Facts):
        width = max(len(name) for name, _ in block.rows) + 2
        return "\n".join(_wrapped(value, printable(name).ljust(width)) for name, value in block.rows)
    return _wrapped(block.text)


def _wrapped(text: str, lead: str = "") -> str:
    lines = textwrap.wrap(printable(text), max(_WIDTH - len(lead), 40), break_on_hyphens=False)
    return lead + ("\n" + " " * len(lead)).join(lines)


def _grid(grid: Grid) -> str:
    rows = [[printable(cell) for cell in row] for row in (grid.header, *grid.rows)]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = [_wrapped(grid.caption)] if grid.caption else []
    for row in rows:
        *first, last = (
            f"{cell:{side}{width}}" for cell, side, width in zip(row, grid.align, widths, strict=True)
        )
        lead = "  " + "".join(f"{cell}  " for cell in first)
        lines.append(_wrapped(last, lead).rstrip() if grid.align[-1] == "<" else lead + last)
    return "\n".join(lines)
