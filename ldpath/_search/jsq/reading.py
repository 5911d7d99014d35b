"""Reads a relaxed path, to round it and to choose the question that splits its family.

A relaxed path can cheat in two ways: it gives arrivals to a queue that is not shortest, or it lets a server
idle whose queue is not empty. Nothing here affects a bound's truth, only how soon the search closes;
the weights were chosen on random problems of four to eight queues.
"""

from functools import cached_property

import numpy as np

from ..._geometry.polyhedra import Vector
from ..._models.jsq.regions import Key, Layout, Queues
from .families import JSQNode, Mark
from .links import floor_at
from .questions import Defer, Question, Settle, Tie, Touch, is_about_idleness
from .replay import replays, worth_of
from .sketch import Sketch

_SMALL = 1e-5
"""A relaxed path does not really have what is less than this share of the problem's size."""
_NOISE = 1e-10
_OTHER_QUESTIONS = 3
_WORTHY = 0.01
"""Another question is not worth trying if it promises less than this share of the best."""
_DEFERRED = 0.3
"""A question is deferred if that alone cuts the queue's lead to less than this share."""
_FATIGUE = 0.2
"""A question's promise is multiplied by this for each one like it that left the bound where it was."""


class Reading:
    def __init__(self, layout: Layout, family: JSQNode, relaxed: Sketch, detail: float) -> None:
        """`detail` is the smallest length that the problem itself has, as in a start just off a tie."""
        self._layout, self._family, self.relaxed = layout, family, relaxed
        unit = relaxed.root.level_unit
        self._slack = max(min(_SMALL * unit, detail / 10), _NOISE * unit)
        target = relaxed.root.goal.targets[family.target]
        wanted = target.position - relaxed.points[0] if target.is_point else -target.arrays[0][0]
        self._parts = parts = relaxed.parts()
        self._worth = worth = worth_of(relaxed, parts, wanted)
        is_fixed = target.is_point or np.count_nonzero(wanted) == 1
        self._must_rise = is_fixed & (wanted > 0) & (layout.dedicated_rates == 0)
        self._replays = replays(layout, family, relaxed, parts, worth, self._slack) if relaxed.solved else []

    def regions(self) -> list[Key]:
        """Those that the real system passes."""
        return [(frozenset(now.shortest), now.empty) for replay in self._replays for now in replay.motions]

    def is_promising(self) -> bool:
        """Whether the real system nearly follows the relaxed path."""
        harm = sum(replay.harm for replay in self._replays)
        return harm < 0.02 * self.relaxed.bound + 10 * self._slack

    def question(self) -> Question | None:
        """None if every span is known to lie in one region."""
        return self._ranked[0] if self._ranked else self._any_question()

    @cached_property
    def _ranked(self) -> list[Question]:
        """The most promising first, without those that promise far less."""
        found: list[tuple[float, Question]] = []
        for k in self._by_harm():
            harm, asked = self._replays[k].harm, self._family.spans[k].asked
            if found and harm < (_WORTHY * found[0][0] if len(found) <= _OTHER_QUESTIONS else found[-1][0]):
                break
            found += [
                (harm * share * _FATIGUE ** asked[is_about_idleness(q)], q)
                for share, q in self._questions_in(k)
            ]
            found = sorted(found, key=lambda pair: -pair[0])[: 1 + _OTHER_QUESTIONS]
        return [question for promise, question in found if promise >= _WORTHY * found[0][0]]

    def _any_question(self) -> Question | None:
        for k, span in enumerate(self._family.spans):
            for last in (True, False):
                for queues, empty in ((span.idle, True), (span.joined, False)):
                    for mark in (Mark(frozenset([i]), empty) for i in sorted(queues)):
                        if not self._family.marks[k + last].implies(mark):
                            return Touch(k, mark, last)
        return None

    def other_questions(self) -> list[Question]:
        """The next best. A free relaxed path has no tilts to rank them by, so its plainest cheats serve."""
        if self.relaxed.bound >= 1e-6 * self.relaxed.root.cost_unit:
            return self._ranked[1:]
        found: list[Question] = []
        for k in self._by_harm()[:2]:
            levels, routing, idling = self._cheats(k, last=True)
            idleness = self._layout.service_rates * self._parts[k][-1].emptiness * (idling > 0)
            if routing.any():
                found.append(Touch(k, Mark(frozenset([_highest(levels, routing)])), True))
            if idling.any():
                found.append(Touch(k, Mark(frozenset([int(idleness.argmax())]), True), True))
                found.append(Touch(k, Mark(self._idlers(k, idling), True), True))
        first = self.question()
        return [question for question in dict.fromkeys(found) if question != first][:_OTHER_QUESTIONS]

    def _by_harm(self) -> list[int]:
        return sorted(range(len(self._replays)), key=lambda k: -self._replays[k].harm)

    def _cheats(self, k: int, last: bool) -> tuple[Vector, Vector, Vector]:
        """The levels at one end of a span, and the arrivals and idleness that they show to be undue."""
        layout, parts, x = self._layout, self._parts[k], self.relaxed.points[k + last]
        levels = x / layout.weights
        routing = np.minimum(parts[0].routed, x - levels.min() * layout.weights)
        idling = np.minimum(layout.service_rates * parts[-1].emptiness, x)
        return levels, routing * (routing > self._slack), idling * (idling > self._slack)

    def _questions_in(self, k: int) -> list[tuple[float, Question]]:
        """About the cheats that show at the span's ends, best first, with their worth relative to that."""
        layout, tilt = self._layout, self._worth.tilts[k]
        found = []
        for last in (True, False):
            x = self.relaxed.points[k + last]
            levels, routing, idling = self._cheats(k, last)
            gaps = np.maximum(levels[:, None] - levels, 0.0)
            # An arrival is worth what its queue's tilt exceeds that of a lower queue by.
            edge = np.where(gaps > self._slack, tilt[:, None] - tilt, 0.0).max(axis=1, initial=0.0)
            routing *= edge + 1e-3 * self._worth.size
            idling *= tilt.clip(0) + 1e-3 * self._worth.size
            if last and (due := (routing > 0) & self._must_rise & (x > self.relaxed.points[k])).any():
                # "Never" is impossible for such a queue, so the question adds a corner and no family.
                return [(1.0, self._routing_question(k, int((levels * due).argmax()), last))]
            weight = 1.0 if last else 0.01
            if routing.any():
                queue = _highest(levels, routing)
                worth = np.sqrt(routing[queue] * self._worth.size * (gaps[queue] @ layout.weights))
                found.append((weight * worth, self._routing_question(k, queue, last)))
            if idling.any():
                found.append((0.1 * weight * idling.sum(), self._idle_question(k, idling, last)))
        found.sort(key=lambda pair: -pair[0])
        return [(worth / found[0][0], question) for worth, question in found]

    def _routing_question(self, k: int, queue: int, last: bool) -> Question:
        family, levels = self._family, self.relaxed.points / self._layout.weights
        leads = levels[:, queue] - levels.min(axis=1)
        is_ahead = leads * self._layout.weights[queue] > self._slack
        for one in reversed(family.pending):
            if one.queue == queue and k in one.spans and (one.at > k) == last and is_ahead[one.at]:
                return Settle(k, one)
        for peak in reversed(family.peaks) if last and not self._layout.dedicated_rates[queue] else ():
            if peak.first <= k < peak.top and is_ahead[peak.top]:
                return Tie(k, peak, queue)
        base = k + 1 - last
        floor = sum(share * levels[j, i] for j, i, share in floor_at(family, base))
        if levels[base, queue] - floor < _DEFERRED * leads[k + last] and self._may_defer(k, queue, base):
            return Defer(k, queue, last)
        return Touch(k, Mark(frozenset([queue])), last)

    def _may_defer(self, k: int, queue: int, base: int) -> bool:
        """Not if there is only one answer. Nor where servers idle unduly, since both halves would then."""
        if queue in self._family.marks[base].tied or (base == 0 and self._must_rise[queue]):
            return False
        idling = self._cheats(k, last=True)[2]
        return bool(idling @ self._worth.tilts[k].clip(0) < 0.05 * max(self.relaxed.bound, 1e-9))

    def _idle_question(self, k: int, idling: Vector, last: bool) -> Question:
        """Queues stay high while others are empty only if all were high before, so the peak matters."""
        queues = self._idlers(k, idling)
        peak = len(queues) < self._layout.count and all(peak.top != k for peak in self._family.peaks)
        return Touch(k, Mark(queues, True), last, peak)

    def _idlers(self, k: int, idling: Vector) -> Queues:
        """As many queues as are empty together, if one of them gains much by `idling`; else that one."""
        shares = np.array(self._parts[k][1].emptiness) / self._parts[k][1].time
        order = np.lexsort((-self._layout.service_rates, -shares.round(3)))
        together = order[np.cumsum(1 - shares[order]) < 0.5]
        if (idling[together] > 0.3 * idling.max()).any():
            return frozenset(together.tolist())
        return frozenset([int(idling.argmax())])


def _highest(levels: Vector, routing: Vector) -> int:
    """The higher a queue stands above the others, the dearer it is to make it shortest."""
    return int(np.where(routing > 0.01 * routing.max(), levels, -1.0).argmax())
