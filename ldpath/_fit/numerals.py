"""Numbers as spreadsheets write them: with a decimal point or a decimal comma, and with grouped thousands."""

import re
from collections.abc import Iterable
from typing import Literal

import numpy as np

from .._geometry.polyhedra import Vector

Decimal = Literal[".", ","]

_SPACES = " \u00a0\u202f\u2009'\u2019"
"""Marks that only ever group thousands."""
_OTHER: dict[Decimal, Decimal] = {".": ",", ",": "."}
_NUMERALS = {
    mark: re.compile(
        rf"[-+]?(?:(?:[1-9]\d{{0,2}}(?:(?:[{other}{_SPACES}]\d{{3}})+|(?:[{other}]\d\d)+[{other}]\d{{3}})|\d+)"
        rf"(?:[{mark}]\d*)?|[{mark}]\d+)(?:[eE][-+]?\d+)?",
        re.ASCII,
    )
    for mark, other in _OTHER.items()
}
_PLAIN = {
    mark: str.maketrans({mark: ".", other: None, **dict.fromkeys(_SPACES)}) for mark, other in _OTHER.items()
}
_SIMPLE = {mark: re.compile(rf"[\d\neE+{mark}-]*", re.ASCII) for mark in _OTHER}
"""Text with no grouping, of which `float` is the only judge needed."""


def is_numeral(cell: str, marks: Iterable[Decimal] = _OTHER) -> bool:
    """Whether the cell is a number, with one of these decimal marks."""
    return any(_NUMERALS[mark].fullmatch(cell) for mark in marks)


def marks_of(chunks: Iterable[str]) -> tuple[Decimal | None, str]:
    """The decimal mark of a column, given as chunks of lines. If no cell shows it: None, and a cell in doubt.

    A cell such as 1,234 does not show it. With no cell in doubt either, any mark will do.
    """
    doubtful = ""
    for chunk in chunks:
        for cell in chunk.split("\n") if "." in chunk or "," in chunk else ():
            if "." in cell or "," in cell:
                fitting = [mark for mark in _OTHER if is_numeral(cell, [mark])]
                if len(fitting) == 1:
                    return fitting[0], ""
                doubtful = doubtful or cell * len(fitting[:1])
    return None, doubtful


def read_numerals(chunk: str, mark: Decimal) -> Vector:
    """The number on each line; not a number where there is none."""
    if _SIMPLE[mark].fullmatch(chunk):
        try:
            return np.array(chunk.replace(mark, ".").split("\n"), float)
        except ValueError:
            pass
    cells = chunk.split("\n")
    return np.array([float(c.translate(_PLAIN[mark])) if is_numeral(c, [mark]) else np.nan for c in cells])
