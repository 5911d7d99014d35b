"""The parts that any report is made of, which `text` and `html` lay out."""

from collections.abc import Sequence
from dataclasses import dataclass


@dataclass(frozen=True)
class Heading:
    text: str


@dataclass(frozen=True)
class Paragraph:
    text: str


@dataclass(frozen=True)
class Facts:
    rows: Sequence[tuple[str, str]]


@dataclass(frozen=True)
class Grid:
    """A table. `align` has "<" or ">" for each column."""

    caption: str
    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    align: str


Block = Heading | Paragraph | Facts | Grid
