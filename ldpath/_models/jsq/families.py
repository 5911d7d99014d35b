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
    asked: tuple[int, int] = (0, 0)
    """The questions about routing, and about idleness, since the bound last rose. It restricts no path."""

    def never_shortest(self, queues: Queues) -> "Span":
        """`queues` is a single queue."""
        return self.never_empty(queues)._replace(joined=self.joined - queues)

    def never_empty(self, queues: Queues) -> "Span":
        if not queues <= self.idle or any(other <= queues for other in self.barred):
            return self
        wider = frozenset(other for other in self.barred if not queues <= other)
        if len(queues) == 1:
            return self._replace(idle=self.idle - queues, barred=wider)
        return self._replace(barred=wider | {queues})


class Mark(NamedTuple):
    """What holds at one moment: the `tied` queues are among the shortest, and may be known to be `empty`."""

    tied: Queues = NONE
    empty: bool = False

    def implies(self, other: "Mark") -> bool:
        return other.tied <= self.tied and self.empty >= other.empty

    def empties(self, queue: int) -> bool:
        return self.empty and queue in self.tied

    def along_with(self, other: "Mark") -> "Mark":
        return Mark(self.tied | other.tied, self.empty or other.empty)


class Peak(NamedTuple):
    """From mark `first` to mark `last`, the lowest level is never higher than at mark `top`."""

    first: int
    top: int
    last: int


class Family(NamedTuple):
    """Span k runs from mark k to mark k + 1, and may take no time."""

    spans: tuple[Span, ...]
    marks: tuple[Mark, ...]
    target: int
    peaks: tuple[Peak, ...] = ()

    def afresh(self) -> "Family":
        return self._replace(spans=tuple(span._replace(asked=(0, 0)) for span in self.spans))


class Touch(NamedTuple):
    """Does span number `span` ever meet `mark`, and if so when is the last time, or the first?"""

    span: int
    mark: Mark
    last: bool
    peak: bool = False
    """Whether to mark the peak before that time too."""

    @property
    def about_idleness(self) -> bool:
        return self.mark.empty

    def answers(self, family: Family) -> Iterator[Family]:
        k, mark, last, peak = self
        span = family.spans[k]
        without = span.never_empty(mark.tied) if mark.empty else span.never_shortest(mark.tied)
        # If the mark is known to hold at the span's other end, "never" is a special case of that touch.
        if not family.marks[k if last else k + 1].implies(mark):
            yield _split(family, k, [without], [])
        touching = _split(family, k, [span, without] if last else [without, span], [mark])
        yield _with_peak(touching, k) if peak else touching


class Tie(NamedTuple):
    """Is a queue with no stream of its own ever shortest before this peak? If so, it is at the peak too."""

    span: int
    """The one that raised the question."""
    peak: Peak
    queue: int

    @property
    def about_idleness(self) -> bool:
        return False

    def answers(self, family: Family) -> Iterator[Family]:
        (first, top, _), queues, marks = self.peak, frozenset([self.queue]), family.marks
        if not any(queues <= mark.tied for mark in marks[first:top]):
            spans = [s.never_shortest(queues) if first <= k < top else s for k, s in enumerate(family.spans)]
            yield family._replace(spans=tuple(spans))
        yield family._replace(marks=(*marks[:top], marks[top].along_with(Mark(queues)), *marks[top + 1 :]))


Question = Touch | Tie


def answers(family: Family, question: Question) -> Iterator[Family]:
    """Families that between them hold all the paths of this one."""
    span = family.spans[question.span]
    routing, idleness = span.asked
    asked = (routing, idleness + 1) if question.about_idleness else (routing + 1, idleness)
    return map(_tidied, question.answers(_split(family, question.span, [span._replace(asked=asked)], [])))


def _with_peak(family: Family, k: int) -> Family:
    halved = _split(family, k, [family.spans[k]] * 2, [Mark()])
    return halved._replace(peaks=(*halved.peaks, Peak(k, k + 1, k + 2)))


def _split(family: Family, k: int, spans: list[Span], between: list[Mark]) -> Family:
    """Span k replaced by these."""
    return _renumbered(family, k, len(between))._replace(
        spans=(*family.spans[:k], *spans, *family.spans[k + 1 :]),
        marks=(*family.marks[: k + 1], *between, *family.marks[k + 1 :]),
    )


def _renumbered(family: Family, k: int, by: int) -> Family:
    """With the numbers of the marks after mark k changed `by` so much."""
    return family._replace(peaks=tuple(Peak(*(j + by * (j > k) for j in peak)) for peak in family.peaks))


def _tidied(family: Family) -> Family:
    """Without the spans in which no queue can be shortest, which take no time."""
    spans, marks = list(family.spans), list(family.marks)
    for k in reversed(range(len(spans))):
        if not spans[k].joined:
            del spans[k]
            marks[k] = marks[k].along_with(marks.pop(k + 1))
            family = _renumbered(family, k, -1)
    return family._replace(spans=tuple(spans), marks=tuple(marks))
