"""Families of JSQ paths, described by facts about single queues rather than by lists of regions."""

from typing import NamedTuple

from ..._models.jsq.regions import Queues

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


class Pending(NamedTuple):
    """Either `queue` is shortest at mark `at`, or no time passes between that and mark `base`."""

    queue: int
    base: int
    at: int

    @property
    def spans(self) -> range:
        return range(min(self.base, self.at), max(self.base, self.at))


class JSQNode(NamedTuple):
    """Span k runs from mark k to mark k + 1, and may take no time."""

    spans: tuple[Span, ...]
    marks: tuple[Mark, ...]
    target: int
    peaks: tuple[Peak, ...] = ()
    pending: tuple[Pending, ...] = ()

    def afresh(self) -> "JSQNode":
        return self._replace(spans=tuple(span._replace(asked=(0, 0)) for span in self.spans))


def split(family: JSQNode, k: int, spans: list[Span], between: list[Mark]) -> JSQNode:
    """Span k replaced by these."""
    return _renumbered(family, k, len(between))._replace(
        spans=(*family.spans[:k], *spans, *family.spans[k + 1 :]),
        marks=(*family.marks[: k + 1], *between, *family.marks[k + 1 :]),
    )


def marked(family: JSQNode, k: int, mark: Mark) -> JSQNode:
    """With `mark` known at mark k too."""
    marks = family.marks
    return family._replace(marks=(*marks[:k], marks[k].along_with(mark), *marks[k + 1 :]))


def _renumbered(family: JSQNode, k: int, by: int) -> JSQNode:
    """With the numbers of the marks after mark k changed `by` so much."""

    def moved(j: int) -> int:
        return j + by * (j > k)

    pending = (Pending(queue, moved(base), moved(at)) for queue, base, at in family.pending)
    return family._replace(
        peaks=tuple(Peak(*map(moved, peak)) for peak in family.peaks),
        pending=tuple(one for one in pending if one.base != one.at),
    )


def tidied(family: JSQNode) -> JSQNode:
    """Without the spans in which no queue can be shortest, which take no time."""
    spans, marks = list(family.spans), list(family.marks)
    for k in reversed(range(len(spans))):
        if not spans[k].joined:
            del spans[k]
            marks[k] = marks[k].along_with(marks.pop(k + 1))
            family = _renumbered(family, k, -1)
    return family._replace(spans=tuple(spans), marks=tuple(marks))
