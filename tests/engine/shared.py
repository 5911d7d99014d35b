"""Atlases aimed at a problem, and random questions to split their families by."""

from ldpath._models.kind import kind_of
from ldpath._search.jsq.families import Mark, Peak
from ldpath._search.jsq.questions import Defer, Settle, Touch, answers
from ldpath._search.jsq.space import JSQSpace


def aimed(space, problem):
    space.aim(kind_of(problem.model).goal(problem.event))
    return space


def by_queues(problem):
    return aimed(JSQSpace(kind_of(problem.model).layout()), problem)


class PeakedAtlas(JSQSpace):
    """Marks the peak of the whole path from the outset, so that its rules bear on every problem."""

    def roots(self):
        for root in super().roots():
            start, end = root.marks
            yield root._replace(spans=root.spans * 2, marks=(start, Mark(), end), peaks=(Peak(0, 1, 2),))


def around_the_peak(problem):
    return aimed(PeakedAtlas(kind_of(problem.model).layout()), problem)


class DeferringAtlas(JSQSpace):
    """Defers the last time of each queue but one from the outset, and then the first time of that one."""

    def roots(self):
        for family in super().roots():
            for queue in range(1, self._layout.count):
                (family,) = answers(family, Defer(queue - 1, queue, last=True))
            yield from answers(family, Defer(0, 0, last=False))


def deferring(problem):
    return aimed(DeferringAtlas(kind_of(problem.model).layout()), problem)


def random_question(family, rng):
    if family.pending and rng.random() < 0.5:
        return Settle(0, family.pending[rng.integers(len(family.pending))])
    k, (last, peak) = int(rng.integers(len(family.spans))), (rng.random(2) < 0.5).tolist()
    empty = bool(family.spans[k].idle) and rng.random() < 0.4
    among = rng.permutation(sorted(family.spans[k].idle if empty else family.spans[k].joined)).tolist()
    if not empty and rng.random() < 0.6:
        return Defer(k, among[0], last)
    return Touch(k, Mark(frozenset(among[: rng.integers(len(among)) + 1 if empty else 1]), empty), last, peak)
