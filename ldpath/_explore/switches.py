"""Locates the switches between two rows of a one-key sweep.

Following a topology is one convex program, and is far more accurate than the 1e-6 to which a search
tells topologies apart. So only the two neighbours' topologies are followed, and the search is asked
afterwards whether a third is cheaper. There are three kinds of switch:

- The two costs cross. The switch is the root of their difference.
- A segment shrinks to nothing, and the costs touch: their difference grows like |x − x*|^p, mostly with
  p = 2, and is lost in rounding errors near x*. Its p-th root is smooth, and is extrapolated to 0.
- One topology ceases to exist, as when the start crosses the diagonal. Bisection finds the place.

Where the local costs are not exact, a followed topology gives only a lower bound on its cost. The switch is
then found by bisection with whole solves, and only as closely as their brackets tell topologies apart.
"""

import math
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from .._base import clock
from . import tolerances
from .extrapolation import extrapolations
from .point_solver import PointSolver, TopologyCost, as_cheap
from .rows import Row, Switch, Topology, is_exact, phase, position


def switches_between(
    solver: PointSolver, left: Row, right: Row, whole: bool
) -> tuple[list[Switch], list[Row]]:
    """The switches between two rows, and the further rows that turned up on the way.

    For a key that takes only `whole` numbers, a switch is at the first value with the new topology.
    Past the time limit, each remaining switch has the error of the interval that is known to hold it.
    """
    switches: list[Switch] = []
    further: list[Row] = []
    floor = 0.3 * (position(right) - position(left)) if position(left) <= 0 <= position(right) else 0.0
    waiting = [(left, right)]
    while waiting:
        left, right = waiting.pop()
        before, after = phase(left), phase(right)
        if before is None or after is None or before == after:
            continue
        interval = _SwitchInterval(solver, left, right, before, after, floor)
        found: Row | Switch | None = None
        if len(further) < tolerances.MOST_SPLITS:
            with suppress(clock.TimeUp):
                may_follow = is_exact(left) and is_exact(right) and not whole
                found = interval.narrow_by_following() if may_follow else interval.narrow_by_solving(whole)
        found = found or interval.interpolated()
        if isinstance(found, Row):
            further.append(found)
            waiting += [(found, right), (left, found)]
        elif abs(found.at) < tolerances.SWITCH_ACCURACY * floor:
            switches.append(replace(found, at=0.0, error=found.error + abs(found.at)))
        else:
            switches.append(found)
    return switches, further


def merged(switches: Iterable[Switch]) -> list[Switch]:
    """Switches in order, without the topologies that hold at a single value only."""
    kept: list[Switch] = []
    for switch in switches:
        last = kept[-1] if kept else None
        if last and last.after == switch.before and switch.at - last.at <= _reach(last, switch):
            kept.pop()
            better = min(last, switch, key=lambda one: one.error)
            switch = replace(better, before=last.before, after=switch.after)
        if switch.before != switch.after:
            kept.append(switch)
    return kept


def is_rough(switch: Switch) -> bool:
    return switch.error > tolerances.SWITCH_ACCURACY * (abs(switch.at) or 1.0)


def _reach(first: Switch, second: Switch) -> float:
    errors = 0.0 if is_rough(first) or is_rough(second) else first.error + second.error
    return max(tolerances.SWITCH_ACCURACY * abs(second.at), errors)


@dataclass
class _SwitchInterval:
    """An interval with the topology `before` at its low end and `after` at its high end."""

    solver: PointSolver
    left: Row
    right: Row
    before: Topology
    after: Topology
    floor: float
    """Near 0, accuracy is measured against this instead of the value."""

    def __post_init__(self) -> None:
        self.low, self.high = position(self.left), position(self.right)

    def narrow_by_following(self) -> Switch | Row:
        """The one switch in the interval, or a row inside it that has a third topology."""
        while self.high - self.low > tolerances.BISECTION_END * self._scale():
            if switch := self._crossing():
                return self._third(switch) or switch
            middle = math.sqrt(self.low * self.high) if self.low > 0 else (self.low + self.high) / 2
            winner = self._winner(middle)
            if winner not in (self.before, self.after):
                row = self._solved(middle)
                winner = phase(row)
                if winner not in (self.before, self.after):
                    return self.unresolved() if winner is None else row
            self.low, self.high = (middle, self.high) if winner == self.before else (self.low, middle)
        switch = self._touching() or self.unresolved()
        return self._third(switch) or switch

    def narrow_by_solving(self, whole: bool) -> Switch | Row:
        """The same, by bisection alone."""
        while self.high - self.low > (1 if whole else tolerances.BRACKET * self._scale()):
            middle = (self.low + self.high) // 2 if whole else (self.low + self.high) / 2
            row = self._solved(middle)
            if phase(row) == self.before:
                self.low, self.left = middle, row
            elif phase(row) == self.after:
                self.high, self.right = middle, row
            else:
                return self.interpolated() if phase(row) is None else row
        if whole:
            return Switch(self.high, self.before, self.after, self.right.exponent, 0.0)
        return replace(self.interpolated(), error=tolerances.BRACKET * self._scale())

    def interpolated(self) -> Switch:
        """The middle of the interval as it stands, with an exponent read off the rows."""
        middle, rows = (self.low + self.high) / 2, (self.left, self.right)
        known = [(position(row), row.exponent) for row in rows if math.isfinite(row.exponent)]
        exponent = float(np.interp(middle, [x for x, _ in known], [cost for _, cost in known]))
        return Switch(middle, self.before, self.after, exponent, (self.high - self.low) / 2)

    def unresolved(self) -> Switch:
        """The middle of the interval as it stands, with the least cost at its ends."""
        cost = min(found.cost for x in (self.low, self.high) for found in self._costs(x))
        return Switch((self.low + self.high) / 2, self.before, self.after, cost, (self.high - self.low) / 2)

    def _solved(self, x: float) -> Row:
        clock.check()
        row = self.solver.preferring(self.solver.row((x,)), (self.before, self.after))
        clock.check()
        return row

    def _scale(self) -> float:
        return max(abs(self.low), abs(self.high), self.floor)

    def _costs(self, x: float) -> tuple[TopologyCost, TopologyCost]:
        return self.solver.cost_of((x,), self.before), self.solver.cost_of((x,), self.after)

    def _winner(self, x: float) -> Topology | None:
        """The topology of the cheaper path; of two as cheap, `before`. None if only a search can tell."""
        old, new = self._costs(x)
        if not (self.before and self.after):
            return None
        if old.topology == self.before and as_cheap(old.cost, new.cost, tolerances.FOLLOWING_ERROR):
            return self.before
        if new.topology == self.after and as_cheap(new.cost, old.cost, tolerances.FOLLOWING_ERROR):
            return self.after
        return None

    def _lead(self, x: float, side: int) -> float | None:
        """By how much the topology of that side, −1 or 1, is the cheaper; None unless it clearly is."""
        loser, winner = self._costs(x)[::side]
        holds = winner.topology == (self.after if side > 0 else self.before)
        clear = math.isfinite(loser.cost) and not as_cheap(loser.cost, winner.cost, tolerances.CLEAR_LEAD)
        return loser.cost - winner.cost if holds and clear else None

    def _crossing(self) -> Switch | None:
        from scipy.optimize import brentq

        def both_exist(x: float) -> bool:
            return tuple(found.topology for found in self._costs(x)) == (self.before, self.after)

        def difference(x: float) -> float:
            old, new = self._costs(x)
            return old.cost - new.cost if math.isfinite(old.cost + new.cost) else 0.0

        behind, ahead = self._lead(self.low, -1), self._lead(self.high, 1)
        if not (behind and ahead and both_exist(self.low) and both_exist(self.high)):
            return None
        tolerance = tolerances.BISECTION_END * self._scale() / 100
        at = float(brentq(difference, self.low, self.high, xtol=tolerance, disp=False))
        step = min(tolerances.SLOPE_STEP * abs(at) or math.inf, (self.high - self.low) / 2)
        slope = (difference(at + step) - difference(at)) / step
        if not (both_exist(at) and slope > 0):
            return None
        cost = self._costs(at)[0].cost
        return Switch(
            at, self.before, self.after, cost, tolerance + tolerances.FOLLOWING_ERROR * cost / slope
        )

    def _touching(self) -> Switch | None:
        """The switch by extrapolation, if the costs are too close at the end of the bisection to trust it."""
        near, scale = self.unresolved(), self._scale()
        if not any(_are_close(*self._costs(x)) for x in (self.low, self.high)):
            return None
        beside = (
            self._costs(near.at + side * tolerances.EXTRAPOLATION_LADDERS[0][-1] * scale) for side in (-1, 1)
        )
        if all(math.isinf(old.cost + new.cost) for old, new in beside):
            return None
        for ladder in tolerances.EXTRAPOLATION_LADDERS:
            sides = [self._leads_from(near.at, side * scale, ladder) for side in (-1, 1)]
            # The switch is no further off than the nearest place where one topology is clearly cheaper.
            doubt = min((abs(x - near.at) for leads in sides for x, _ in leads), default=ladder[-1] * scale)
            guesses = (guess for leads in sides for guess in extrapolations(leads))
            error, at = min([(doubt, near.at), *(g for g in guesses if abs(g[1] - near.at) < doubt)])
            if error <= tolerances.SWITCH_ACCURACY * scale:
                break
        exponent = min(found.cost for found in self._costs(at))
        error = max(error, near.error)
        return replace(
            near, at=at, error=error, exponent=exponent if math.isfinite(exponent) else near.exponent
        )

    def _leads_from(self, start: float, reach: float, ladder: Sequence[float]) -> list[tuple[float, float]]:
        side = 1 if reach > 0 else -1
        places = (start + share * reach for share in ladder)
        return [(x, lead) for x in places if (lead := self._lead(x, side))]

    def _third(self, switch: Switch) -> Row | None:
        """A row next to the switch, or halfway to either neighbour, with a cheaper path than expected."""
        low, high = position(self.left), position(self.right)
        step, both = 2 * tolerances.SWITCH_ACCURACY * self._scale(), (self.before, self.after)
        for x, expected in (
            ((low + switch.at) / 2, (self.before,)),
            ((switch.at + high) / 2, (self.after,)),
            (switch.at - step, both),
            (switch.at + step, both),
        ):
            if not low + step / 2 < x < high - step / 2:
                continue
            row = self.solver.row((x,))
            clock.check()
            if math.isinf(row.exponent) or phase(row) in (None, *expected):
                continue
            if not any(as_cheap(self.solver.cost_of((x,), one).cost, row.exponent) for one in expected):
                return row
        return None


def _are_close(first: TopologyCost, second: TopologyCost) -> bool:
    low, high = sorted((first.cost, second.cost))
    return math.isfinite(high) and as_cheap(high, low, tolerances.SAME_SOLUTION)
