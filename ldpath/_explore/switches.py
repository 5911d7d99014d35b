"""Locates the switches between two rows of a one-key sweep.

Following a topology is one convex program, and is far more accurate than the 1e-6 to which a search
tells topologies apart. So only the two neighbours' topologies are followed, and the search is asked
afterwards whether a third is cheaper. There are three kinds of switch:

- The two costs cross. The switch is the root of their difference.
- A segment shrinks to nothing, and the costs touch: their difference grows like |x − x*|^p, mostly with
  p = 2, and is lost in rounding errors near x*. Its p-th root is smooth, and is extrapolated to 0.
- One topology ceases to exist, as when the start crosses the diagonal. Bisection finds the place.
"""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from .extrapolation import extrapolations
from .point_solver import PointSolver, TopologyCost, as_cheap
from .rows import Row, Switch, Topology, phase, position

ACCURACY = 1e-6
"""Switches are located to this share of their value, and those closer together than that are one."""

_RESOLUTION = 1e-7
"""Bisection stops here, short of where the solver rounds a start or a corner onto a face."""
_NOISE = 1e-9
"""The share by which the cost of a followed topology may be off."""
_MOST_SPLITS = 40
_LADDERS = [0.064 / 2**step for step in range(9)], [0.256 / 2 ** (step / 3) for step in range(31)]
"""The distances from a switch, as shares of its value, from which the costs are extrapolated:
a few at first, and many if those do not settle it."""


def switches_between(
    solver: PointSolver, left: Row, right: Row, whole: bool
) -> tuple[list[Switch], list[Row]]:
    """The switches between two rows, and the further rows that turned up on the way.

    For a key that takes only `whole` numbers, a switch is at the first value with the new topology.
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
        if len(further) >= _MOST_SPLITS:
            found: Row | Switch = interval.unresolved()
        else:
            found = interval.narrow_whole() if whole else interval.narrow()
        if isinstance(found, Row):
            further.append(found)
            waiting += [(found, right), (left, found)]
        elif abs(found.at) < ACCURACY * floor:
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
    return switch.error > ACCURACY * (abs(switch.at) or 1.0)


def _reach(first: Switch, second: Switch) -> float:
    errors = 0.0 if is_rough(first) or is_rough(second) else first.error + second.error
    return max(ACCURACY * abs(second.at), errors)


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

    def narrow(self) -> Switch | Row:
        """The one switch in the interval, or a row inside it that has a third topology."""
        while self.high - self.low > _RESOLUTION * self._scale():
            if switch := self._crossing():
                return self._third(switch) or switch
            middle = math.sqrt(self.low * self.high) if self.low > 0 else (self.low + self.high) / 2
            winner = self._winner(middle)
            if winner not in (self.before, self.after):
                row = self.solver.preferring(self.solver.row((middle,)), (self.before, self.after))
                winner = phase(row)
                if winner not in (self.before, self.after):
                    return self.unresolved() if winner is None else row
            self.low, self.high = (middle, self.high) if winner == self.before else (self.low, middle)
        switch = self._touching() or self.unresolved()
        return self._third(switch) or switch

    def narrow_whole(self) -> Switch | Row:
        right = self.right
        while self.high - self.low > 1:
            middle = (self.low + self.high) // 2
            row = self.solver.preferring(self.solver.row((middle,)), (self.before, self.after))
            if phase(row) == self.before:
                self.low = middle
            elif phase(row) == self.after:
                self.high, right = middle, row
            else:
                return self.unresolved() if phase(row) is None else row
        return Switch(self.high, self.before, self.after, right.exponent, 0.0)

    def unresolved(self) -> Switch:
        """The middle of the interval as it stands."""
        cost = min(found.cost for x in (self.low, self.high) for found in self._costs(x))
        return Switch((self.low + self.high) / 2, self.before, self.after, cost, (self.high - self.low) / 2)

    def _scale(self) -> float:
        return max(abs(self.low), abs(self.high), self.floor)

    def _costs(self, x: float) -> tuple[TopologyCost, TopologyCost]:
        return self.solver.cost_of((x,), self.before), self.solver.cost_of((x,), self.after)

    def _winner(self, x: float) -> Topology | None:
        """The topology of the cheaper path; of two as cheap, `before`. None if only a search can tell."""
        old, new = self._costs(x)
        if not (self.before and self.after):
            return None
        if old.topology == self.before and as_cheap(old.cost, new.cost, _NOISE):
            return self.before
        if new.topology == self.after and as_cheap(new.cost, old.cost, _NOISE):
            return self.after
        return None

    def _lead(self, x: float, side: int) -> float | None:
        """By how much the topology of that side, −1 or 1, is the cheaper; None unless it clearly is."""
        loser, winner = self._costs(x)[::side]
        holds = winner.topology == (self.after if side > 0 else self.before)
        clear = math.isfinite(loser.cost) and not as_cheap(loser.cost, winner.cost, 100 * _NOISE)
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
        tolerance = _RESOLUTION * self._scale() / 100
        at = float(brentq(difference, self.low, self.high, xtol=tolerance, disp=False))
        step = min(1e-4 * abs(at) or math.inf, (self.high - self.low) / 2)
        slope = (difference(at + step) - difference(at)) / step
        if not (both_exist(at) and slope > 0):
            return None
        cost = self._costs(at)[0].cost
        return Switch(at, self.before, self.after, cost, tolerance + _NOISE * cost / slope)

    def _touching(self) -> Switch | None:
        """The switch by extrapolation, if the costs are too close at the end of the bisection to trust it."""
        near, scale = self.unresolved(), self._scale()
        if not any(_are_close(*self._costs(x)) for x in (self.low, self.high)):
            return None
        beside = (self._costs(near.at + side * _LADDERS[0][-1] * scale) for side in (-1, 1))
        if all(math.isinf(old.cost + new.cost) for old, new in beside):
            return None
        for ladder in _LADDERS:
            sides = [self._leads_from(near.at, side * scale, ladder) for side in (-1, 1)]
            # The switch is no further off than the nearest place where one topology is clearly cheaper.
            doubt = min((abs(x - near.at) for leads in sides for x, _ in leads), default=ladder[-1] * scale)
            guesses = (guess for leads in sides for guess in extrapolations(leads))
            error, at = min([(doubt, near.at), *(g for g in guesses if abs(g[1] - near.at) < doubt)])
            if error <= ACCURACY * scale:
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
        step, both = 2 * ACCURACY * self._scale(), (self.before, self.after)
        for x, expected in (
            ((low + switch.at) / 2, (self.before,)),
            ((switch.at + high) / 2, (self.after,)),
            (switch.at - step, both),
            (switch.at + step, both),
        ):
            if not low + step / 2 < x < high - step / 2:
                continue
            row = self.solver.row((x,))
            if math.isinf(row.exponent) or phase(row) in (None, *expected):
                continue
            if not any(as_cheap(self.solver.cost_of((x,), one).cost, row.exponent) for one in expected):
                return row
        return None


def _are_close(first: TopologyCost, second: TopologyCost) -> bool:
    low, high = sorted((first.cost, second.cost))
    return math.isfinite(high) and as_cheap(high, low, 2 * ACCURACY)
