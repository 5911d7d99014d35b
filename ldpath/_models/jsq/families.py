"""Families of JSQ paths, described by questions about single queues rather than by lists of regions."""

from collections.abc import Iterator
from typing import NamedTuple

from .regions import Queues

NONE: Queues = frozenset()


class Span(NamedTuple):
    """What holds at all times strictly between two marks."""

    joined: Queues
    """No other queue is among the shortest."""
    idle: Queues
    """No other queue is empty."""
    barred: frozenset[Queues] = frozenset()
    """The queues of each of these sets are not all empty at once."""

    def never_shortest(self, queues: Queues) -> "Span":
        """`queues` is a single queue."""
        return self.never_empty(queues)._replace(joined=self.joined - queues)

    def never_empty(self, queues: Queues) -> "Span":
        wider = frozenset(other for other in self.barred if not queues <= other)
        if len(queues) == 1:
            return Span(self.joined, self.idle - queues, wider)
        return self._replace(barred=wider | {queues})


class Mark(NamedTuple):
    """What holds at one moment: the `tied` queues are among the shortest, and may be known to be `empty`."""

    tied: Queues = NONE
    empty: bool = False

    def implies(self, other: "Mark") -> bool:
        return other.tied <= self.tied and self.empty >= other.empty

    def along_with(self, other: "Mark") -> "Mark":
        return Mark(self.tied | other.tied, self.empty or other.empty)


class Family(NamedTuple):
    """Span k runs from mark k to mark k + 1, and may take no time."""

    spans: tuple[Span, ...]
    marks: tuple[Mark, ...]
    target: int


class Question(NamedTuple):
    """Does span number `span` ever meet `mark`, and if so when is the last time, or the first?"""

    span: int
    mark: Mark
    last: bool


def answers(family: Family, question: Question) -> Iterator[Family]:
    """Families that between them hold all the paths of this one."""
    k, mark, last = question
    span = family.spans[k]
    without = span.never_empty(mark.tied) if mark.empty else span.never_shortest(mark.tied)
    # If the mark is known to hold at the span's other end, "never" is a special case of that touch.
    if not family.marks[k if last else k + 1].implies(mark):
        yield _with(family, k, [without], [])
    yield _with(family, k, [span, without] if last else [without, span], [mark])


def _with(family: Family, k: int, spans: list[Span], between: list[Mark]) -> Family:
    """Span k replaced by these. One in which no queue can be shortest takes no time, and is left out."""
    all_spans = [*family.spans[:k], *spans, *family.spans[k + 1 :]]
    marks = [*family.marks[: k + 1], *between, *family.marks[k + 1 :]]
    for i in reversed(range(len(all_spans))):
        if not all_spans[i].joined:
            del all_spans[i]
            marks[i] = marks[i].along_with(marks.pop(i + 1))
    return Family(tuple(all_spans), tuple(marks), family.target)
