"""Compares a relaxed path with what the real system does under its rates, to round it and to branch.

A relaxed path can cheat in two ways: it gives arrivals to a queue that is not shortest, or it lets a server
idle whose queue is not empty. Nothing here affects a bound's truth, only how soon the search closes;
the weights were chosen on random problems of four to eight queues.
"""

from itertools import permutations
from typing import NamedTuple

import numpy as np

from ..._engine.geometry import Vector
from ..._engine.solution import Solution
from .families import Family, Mark, Question, Span, Tie, Touch
from .filling import Motion, Rates, run
from .regions import Layout, Queues, queues_in

_SMALL = 1e-5
"""A relaxed path does not really have what is less than this share of the problem's size."""
_NOISE = 1e-10
_OTHER_QUESTIONS = 3
_FATIGUE = 0.2
"""A question's promise is multiplied by this for each one like it that left the bound where it was."""


class _Replay(NamedTuple):
    """One span of the relaxed path, and the real system's answer to its rates."""

    motions: list[Motion]
    harm: float
    """Roughly what it costs to end the span where the real system does."""
    routed: Vector
    """The arrivals that each queue was given while none was empty."""
    emptiness: Vector
    """The time for which each queue was taken to be empty."""


class Reading:
    def __init__(self, layout: Layout, family: Family, relaxed: Solution, detail: float) -> None:
        """`detail` is the smallest length that the problem itself has, as in a start just off a tie."""
        self._layout, self._family, self.relaxed = layout, family, relaxed
        unit = relaxed.program.level_unit
        self._slack = max(min(_SMALL * unit, detail / 10), _NOISE * unit)
        total = sum(map(sum, relaxed.times))
        self._lasting = [k for k, times in enumerate(relaxed.times) if sum(times) > 1e-3 * total]
        # The covector of a span that takes no time is arbitrary, and may be huge. And where the relaxed
        # path is free, all covectors vanish, so that only the target tells what a customer is worth.
        size = float(np.abs(relaxed.tilts[self._lasting]).max(initial=0.0))
        target = relaxed.program.goal.targets[family.target]
        wanted = target.position - relaxed.points[0] if target.is_point else -target.arrays[0][0]
        self._tilts = relaxed.tilts.clip(-size, size) + 1e-3 * wanted / (np.abs(wanted).max() or 1.0)
        self._size = size + 1e-3
        is_fixed = target.is_point or np.count_nonzero(wanted) == 1
        self._must_rise = is_fixed & (wanted > 0) & (layout.dedicated_rates == 0)
        self._replays = [self._replay(k, span) for k, span in enumerate(family.spans) if relaxed.solved]

    def regions(self) -> list[tuple[Queues, bool]]:
        """Those that the real system passes."""
        return [(queues_in(now.shortest), now.empty) for replay in self._replays for now in replay.motions]

    def is_promising(self) -> bool:
        """Whether the real system nearly follows the relaxed path."""
        harm = sum(replay.harm for replay in self._replays)
        return harm < 0.02 * self.relaxed.bound + 10 * self._slack

    def question(self) -> Question | None:
        """None if every span is known to lie in one region."""
        best, record = None, -1.0
        for k in self._by_harm():
            harm, asked = self._replays[k].harm, self._family.spans[k].asked
            for share, question in self._questions_in(k) if harm > record else ():
                if (promise := harm * share * _FATIGUE ** asked[question.about_idleness]) > record:
                    best, record = question, promise
        return best or self._any_question()

    def _any_question(self) -> Question | None:
        for k, span in enumerate(self._family.spans):
            for last in (True, False):
                for queues, empty in ((span.idle, True), (span.joined, False)):
                    for mark in (Mark(frozenset([i]), empty) for i in sorted(queues)):
                        if not self._family.marks[k + last].implies(mark):
                            return Touch(k, mark, last)
        return None

    def other_questions(self) -> list[Question]:
        """The next best: about the plainest cheats at the ends of the two spans that do most harm."""
        found: list[Question] = []
        for k in self._by_harm()[:2]:
            levels, routing, idling = self._cheats(k, last=True)
            idleness = self._replays[k].emptiness * self._layout.service_rates * (idling > 0)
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
        layout, replay, x = self._layout, self._replays[k], self.relaxed.points[k + last]
        levels = x / layout.weights
        routing = np.minimum(replay.routed, x - levels.min() * layout.weights)
        idling = np.minimum(replay.emptiness * layout.service_rates, x)
        return levels, routing * (routing > self._slack), idling * (idling > self._slack)

    def _questions_in(self, k: int) -> list[tuple[float, Question]]:
        """About the cheats that show at the span's ends, best first, with their worth relative to that."""
        layout, tilt = self._layout, self._tilts[k]
        found = []
        for last in (True, False):
            x = self.relaxed.points[k + last]
            levels, routing, idling = self._cheats(k, last)
            gaps = np.maximum(levels[:, None] - levels, 0.0)
            # An arrival is worth what its queue's tilt exceeds that of a lower queue by.
            edge = np.where(gaps > self._slack, tilt[:, None] - tilt, 0.0).max(axis=1, initial=0.0)
            routing *= edge + 1e-3 * self._size
            idling *= tilt.clip(0) + 1e-3 * self._size
            if last and (due := (routing > 0) & self._must_rise & (x > self.relaxed.points[k])).any():
                # "Never" is impossible for such a queue, so the question adds a corner and no family.
                return [(1.0, self._routing_question(k, int((levels * due).argmax()), last))]
            weight = 1.0 if last else 0.01
            if routing.any():
                queue = _highest(levels, routing)
                worth = np.sqrt(routing[queue] * self._size * (gaps[queue] @ layout.weights))
                found.append((weight * worth, self._routing_question(k, queue, last)))
            if idling.any():
                found.append((0.1 * weight * idling.sum(), self._idle_question(k, idling, last)))
        found.sort(key=lambda pair: -pair[0])
        return [(worth / found[0][0], question) for worth, question in found]

    def _routing_question(self, k: int, queue: int, last: bool) -> Question:
        layout = self._layout
        for peak in reversed(self._family.peaks):
            if last and peak.first <= k < peak.top and not layout.dedicated_rates[queue]:
                top = self.relaxed.points[peak.top] / layout.weights
                if (top[queue] - top.min()) * layout.weights[queue] > self._slack:
                    return Tie(k, peak, queue)
        return Touch(k, Mark(frozenset([queue])), last)

    def _idle_question(self, k: int, idling: Vector, last: bool) -> Question:
        """Queues stay high while others are empty only if all were high before, so the peak matters."""
        queues = self._idlers(k, idling)
        peak = len(queues) < self._layout.count and all(peak.top != k for peak in self._family.peaks)
        return Touch(k, Mark(queues, True), last, peak)

    def _idlers(self, k: int, idling: Vector) -> Queues:
        """As many queues as are empty together, if one of them gains much by `idling`; else that one."""
        shares = self._replays[k].emptiness / self.relaxed.times[k][1]
        order = np.lexsort((-self._layout.service_rates, -shares.round(3)))
        together = order[np.cumsum(1 - shares[order]) < 0.5]
        if (idling[together] > 0.3 * idling.max()).any():
            return frozenset(together.tolist())
        return frozenset([int(idling.argmax())])

    def _replay(self, k: int, span: Span) -> _Replay:
        """The span's two pieces, in the order that does less harm."""
        layout, relaxed = self._layout, self.relaxed
        routed, emptiness, parts = np.zeros(layout.count), np.zeros(layout.count), []
        pieces = relaxed.program.plan.stages[k]
        for piece, time, amounts in zip(pieces, relaxed.times[k], relaxed.amounts[k], strict=True):
            arrivals, net = 0.0, np.zeros(layout.count)
            for one, amount in zip(piece.flows, amounts, strict=True):
                queue, sign = layout.roles.get(one.stream.name, (None, 0))
                if queue is not None:
                    net[queue] += sign * amount
                elif sign:
                    arrivals += amount
                    if one.jump[0][0] >= 0:
                        routed[one.jump[0][0]] += amount
            if arrivals + np.abs(net).sum() > self._slack:
                parts.append((Rates(arrivals / time, net / time), time))
        if span.idle:
            choices = relaxed.option_times(k, 1)[1 : 1 + len(span.idle)]
            emptiness[sorted(span.idle)] = [times[-1] for times in choices]
        replays = []
        for order in permutations(parts):
            x, motions = relaxed.points[k].clip(0), []
            for rates, time in order:
                more, x = run(x, layout.weights, rates, time, self._slack)
                motions += more
            replays.append(_Replay(motions, self._harm(k, x), routed, emptiness))
        return min(replays, key=lambda replay: replay.harm)

    def _harm(self, k: int, x: Vector) -> float:
        excess = self.relaxed.points[k + 1] - x
        after = next((self._tilts[j] for j in self._lasting if j > k), self._tilts[k])
        outside = self.relaxed.program.plan.junctions[k].violation(x)
        return abs(float(after @ excess)) + self._size * (outside + 0.2 * float(np.abs(excess).max()))


def _highest(levels: Vector, routing: Vector) -> int:
    """The higher a queue stands above the others, the dearer it is to make it shortest."""
    return int(np.where(routing > 0.01 * routing.max(), levels, -1.0).argmax())
