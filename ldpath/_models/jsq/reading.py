"""Compares a relaxed path with what the real system does under its rates, to round it and to branch."""

import os
from itertools import permutations
from typing import NamedTuple

import numpy as np

from ..._engine.geometry import Vector
from ..._engine.solution import Solution
from .families import Family, Mark, Question, Span
from .filling import Motion, Rates, run
from .regions import Layout, Queues, queues_in

_SMALL = 1e-5
"""A share of the problem's size, or of the path's time, that a relaxed path does not really have."""


class _Replay(NamedTuple):
    """One span of the relaxed path, and the real system's answer to its rates."""

    motions: list[Motion]
    excess: Vector
    """The relaxed end less the real one."""
    harm: float
    routed: Vector
    """The arrivals that each queue was given while none was empty."""
    emptiness: Vector
    """The time for which each queue was taken to be empty."""


class Reading:
    def __init__(self, layout: Layout, family: Family, relaxed: Solution) -> None:
        self._layout, self._family, self.relaxed = layout, family, relaxed
        self._slack = _SMALL * relaxed.program.level_unit
        total = sum(map(sum, relaxed.times))
        self._lasting = [k for k, times in enumerate(relaxed.times) if sum(times) > 1e-3 * total]
        # The covector of a span that takes no time is arbitrary, and may be huge.
        size = max(float(np.abs(relaxed.tilts[self._lasting]).max(initial=0.0)), 1e-6)
        self._tilts = relaxed.tilts.clip(-size, size)
        self._replays = (
            [self._replay(k, span) for k, span in enumerate(family.spans)] if relaxed.solved else []
        )

    def regions(self) -> list[tuple[Queues, bool]]:
        return [(queues_in(now.shortest), now.empty) for replay in self._replays for now in replay.motions]

    def is_promising(self) -> bool:
        return (
            sum(replay.harm for replay in self._replays)
            < float(os.environ.get("PROM", 0.02)) * self.relaxed.bound + 1e-4 * self.relaxed.program.cost_unit
        )

    def question(self) -> Question | None:
        """None if every span is known to lie in one region."""
        for k in sorted(range(len(self._replays)), key=lambda k: -self._replays[k].harm):
            if found := self._question_in(k):
                return found
        for k, span in enumerate(self._family.spans):
            for last in (True, False):
                known = self._family.marks[k + last]
                for queues, empty in ((span.idle, True), (span.joined, False)):
                    for i in sorted(queues):
                        if not known.implies(mark := Mark(frozenset([i]), empty)):
                            return Question(k, mark, last)
        return None

    def _question_in(self, k: int) -> Question | None:
        layout, replay = self._layout, self._replays[k]
        for last in (True, False):
            x = self.relaxed.points[k + last]
            above = x - (x / layout.weights).min() * layout.weights
            idling = np.minimum(replay.emptiness * layout.service_rates, x)
            routing = np.minimum(replay.routed, above)
            if max(idling.max(), routing.max()) <= self._slack:
                continue
            levels = x / layout.weights
            deficits = np.maximum(levels[:, None] - levels, 0.0) @ layout.weights
            mode = os.environ.get("ROUTE", "e")
            real = routing > self._slack
            tilt = self._tilts[k]
            worth = (np.maximum(tilt, 0) + 1e-3) / (np.abs(tilt).max() + 1e-3)
            score = {
                "e": np.sqrt(replay.routed.clip(0) * deficits),
                "f": deficits,
                "g": np.sqrt(replay.excess.clip(self._slack) * deficits),
            }[mode] * real
            rising = (
                real & (x - self.relaxed.points[k + 1 - last] > self._slack) & (layout.dedicated_rates == 0)
            )
            if last and rising.any() and os.environ.get("RISE", "1") == "1":
                return Question(k, Mark(frozenset([int((levels * rising).argmax())])), last)
            idling = idling * (idling > self._slack)
            if (idling * worth).sum() > float(os.environ.get("IDLE", 1)) * score.max():
                return Question(k, Mark(self._idlers(k, idling * worth), True), last)
            return Question(k, Mark(frozenset([int(score.argmax())])), last)
        return None

    def _idlers(self, k: int, idling: Vector) -> Queues:
        """As many queues as are empty together, one of which idles although it holds customers."""
        shares = self._replays[k].emptiness / self.relaxed.times[k][1]
        order = np.lexsort((-self._layout.service_rates, -shares.round(3)))
        together = order[np.cumsum(1 - shares[order]) < float(os.environ.get("TOG", 0.5))]
        if (idling[together] > 0.3 * idling.max()).any() and not os.environ.get("SINGLE"):
            return frozenset(together.tolist())
        return frozenset([int(idling.argmax())])

    def _replay(self, k: int, span: Span) -> _Replay:
        layout, relaxed = self._layout, self.relaxed
        start, end = relaxed.points[k].clip(0), relaxed.points[k + 1]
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
            emptiness[sorted(span.idle)] = [times[1] for times in relaxed.option_times(k, 1)[1:]]
        best = None
        for order in permutations(parts):
            x, motions = start, []
            for rates, time in order:
                more, x = run(x, layout.weights, rates, time, self._slack)
                motions += more
            replay = _Replay(motions, end - x, self._harm(k, x), routed, emptiness)
            if best is None or replay.harm < best.harm:
                best = replay
        assert best is not None
        return best

    def _harm(self, k: int, x: Vector) -> float:
        """Roughly what it costs to end the span at `x` instead."""
        relaxed, X = self.relaxed, os.environ.get("X", "a")
        excess, own = relaxed.points[k + 1] - x, self._tilts[k]
        after = next((self._tilts[j] for j in self._lasting if j > k), own)
        outside = relaxed.program.plan.junctions[k].violation(x)
        size = float(np.abs(self._tilts).max())
        small = size * 1e-3 * float(np.abs(excess).max())
        if X == "a":
            return abs(float(own @ excess)) + abs(float(after @ excess)) + 0.05 * size * outside + small
        if X == "b":
            return abs(float(after @ excess)) + size * outside + small
        return max(float(own @ excess), 0.0) + small
