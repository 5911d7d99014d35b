"""The questions that split a family of JSQ paths. Between them, the answers hold all its paths."""

from collections.abc import Iterator
from typing import NamedTuple

from .families import NONE, JSQNode, Mark, Peak, Pending, Span, marked, split, tidied


class Touch(NamedTuple):
    """Does span number `span` ever meet `mark`, and if so when is the last time, or the first?"""

    span: int
    mark: Mark
    last: bool
    peak: bool = False
    """Whether to mark the peak before that time too."""

    def answers(self, family: JSQNode) -> Iterator[JSQNode]:
        k, mark, last, peak = self
        span = family.spans[k]
        without = span.never_empty(mark.tied) if mark.empty else span.never_shortest(mark.tied)
        # If the mark is known to hold at the span's other end, "never" is a special case of that touch.
        if not family.marks[k if last else k + 1].implies(mark):
            yield split(family, k, [without], [])
        touching = split(family, k, [span, without] if last else [without, span], [mark])
        yield _with_peak(touching, k) if peak else touching


class Tie(NamedTuple):
    """Is a queue with no stream of its own ever shortest before this peak? If so, it is at the peak too."""

    span: int
    """The one that raised the question."""
    peak: Peak
    queue: int

    def answers(self, family: JSQNode) -> Iterator[JSQNode]:
        (first, top, _), queues, marks = self.peak, frozenset([self.queue]), family.marks
        if not any(queues <= mark.tied for mark in marks[first:top]):
            spans = [s.never_shortest(queues) if first <= k < top else s for k, s in enumerate(family.spans)]
            yield family._replace(spans=tuple(spans))
        yield marked(family, top, Mark(queues))


class Defer(NamedTuple):
    """Marks the last time, or the first, at which a queue is shortest, and leaves open whether there is one.

    A `Touch` would give two families. Where queues leave a tie together, both would hold the best path.
    """

    span: int
    queue: int
    last: bool

    def answers(self, family: JSQNode) -> Iterator[JSQNode]:
        k, queue, last = self
        span = family.spans[k]
        without = span.never_shortest(frozenset([queue]))
        both = split(family, k, [span, without] if last else [without, span], [Mark()])
        yield both._replace(pending=(*both.pending, Pending(queue, k if last else k + 2, k + 1)))


class Settle(NamedTuple):
    """Which case of a deferred question holds?"""

    span: int
    """The one that raised the question."""
    pending: Pending

    def answers(self, family: JSQNode) -> Iterator[JSQNode]:
        pending, mark = self.pending, Mark(frozenset([self.pending.queue]))
        family = family._replace(pending=tuple(one for one in family.pending if one != pending))
        if not any(one.implies(mark) for one in family.marks[pending.spans.start : pending.spans.stop + 1]):
            spans = [Span(NONE, NONE) if k in pending.spans else s for k, s in enumerate(family.spans)]
            yield family._replace(spans=tuple(spans))
        yield marked(family, pending.at, mark)


Question = Touch | Tie | Defer | Settle


def is_about_idleness(question: Question) -> bool:
    return isinstance(question, Touch) and question.mark.empty


def answers(family: JSQNode, question: Question) -> Iterator[JSQNode]:
    span = family.spans[question.span]
    routing, idleness = span.asked
    asked = (routing, idleness + 1) if is_about_idleness(question) else (routing + 1, idleness)
    return map(tidied, question.answers(split(family, question.span, [span._replace(asked=asked)], [])))


def _with_peak(family: JSQNode, k: int) -> JSQNode:
    halved = split(family, k, [family.spans[k]] * 2, [Mark()])
    return halved._replace(peaks=(*halved.peaks, Peak(k, k + 1, k + 2)))
