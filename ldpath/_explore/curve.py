"""What a one-key sweep adds to its rows: the runners-up, the windows between rows, and the switches."""

import math
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, field
from functools import partial
from itertools import pairwise
from typing import TypeVar

from .._base import clock
from .._base.progress import Progress
from .._base.workers import in_order
from . import tolerances
from .grid import spread
from .parametric import ParametricProblem
from .point_solver import PointSolver
from .rivals import follow_rival, listed_rivals
from .rows import FAILED, Curve, Row, Switch, Topology, phase, position
from .switches import merged, switches_between

Task = TypeVar("Task")
Answer = TypeVar("Answer")


@dataclass(frozen=True)
class CurveFindings:
    switches: tuple[Switch, ...] = ()
    runners_up: Mapping[Topology, Curve] = field(default_factory=dict)
    windows: tuple[Row, ...] = ()
    """Rows off the grid, one in each window that the grid steps over."""


@dataclass(frozen=True)
class CurveStudy:
    """The study of one key, spread over an executor."""

    parametric: ParametricProblem
    time_limit: float
    whole: bool
    pool: Executor
    progress: Progress

    def findings(self, rows: Sequence[Row], runners_up: int) -> CurveFindings:
        solved = [row for row in rows if math.isfinite(row.exponent) and row.topology]
        samples = [solved[i] for i in spread(len(solved), tolerances.CURVE_POINTS)]
        rivals = self._rivals(solved, runners_up) if runners_up else []
        curves, windows = self._follow(rivals, samples, (0.2, 0.6))
        known = {position(row): row for row in (*windows, *rows) if row.status != FAILED}
        switches, further = self._switches([known[x] for x in sorted(known)])
        if runners_up:
            unseen = [one for one in dict.fromkeys(row.topology for row in further) if one not in curves]
            curves |= self._follow(
                unseen[: tolerances.MOST_TRACED_WINNERS], samples, (0.95, 1.0), between=False
            )[0]
        for switch in switches:
            for topology in {switch.before, switch.after} & set(curves) if not self.whole else ():
                curves[topology] = tuple(
                    sorted((dict(curves[topology]) | {switch.at: switch.exponent}).items())
                )
        stepped_over = _stepped_over(switches, rows, [*windows, *further])
        return CurveFindings(tuple(switches), curves, tuple(stepped_over))

    def _rivals(self, rows: Sequence[Row], count: int) -> list[Topology]:
        """The topologies that win somewhere, and the `count` others that come closest to it."""
        winners = list(dict.fromkeys(row.topology for row in rows))
        rare = [row for row in rows if row.exponent > 0]
        listing = partial(listed_rivals, self.parametric, self.time_limit, count)
        lists = self._map(
            listing, [rare[i] for i in spread(len(rare), tolerances.LISTINGS)], "runners-up", (0.0, 0.2)
        )
        ranked = sorted((round(ratio, 6), topology) for found in lists for ratio, topology in found)
        others = [one for one in dict.fromkeys(topology for _, topology in ranked) if one not in winners]
        return winners[: tolerances.MOST_TRACED_WINNERS] + others[:count]

    def _follow(
        self,
        rivals: Sequence[Topology],
        rows: Sequence[Row],
        shares: tuple[float, float],
        between: bool = True,
    ) -> tuple[dict[Topology, Curve], list[Row]]:
        follow = partial(follow_rival, self.parametric, self.time_limit, rows, between and not self.whole)
        found = self._map(follow, rivals, "runners-up", shares)
        curves = {rival: curve for rival, (curve, _) in zip(rivals, found, strict=True) if curve}
        return curves, [row for _, windows in found for row in windows]

    def _switches(self, rows: Sequence[Row]) -> tuple[list[Switch], list[Row]]:
        pairs = [(left, right) for left, right in pairwise(rows) if phase(left) != phase(right)]
        locate = partial(_locate, self.parametric, self.time_limit, self.whole)
        found = self._map(locate, pairs, "switches", (0.6, 0.95))
        switches = [switch for some, _ in found for switch in some]
        return switches if self.whole else merged(switches), [row for _, some in found for row in some]

    def _map(
        self,
        function: Callable[[Task], Answer],
        tasks: Sequence[Task],
        words: str,
        shares: tuple[float, float],
    ) -> list[Answer]:
        """The answers in the order of the tasks, while the progress runs between the two `shares`."""
        first, last = shares
        return in_order(
            self.pool,
            function,
            tasks,
            lambda done: self.progress(first + (last - first) * done / len(tasks), words),
        )


def _locate(
    parametric: ParametricProblem, time_limit: float, whole: bool, pair: tuple[Row, Row]
) -> tuple[list[Switch], list[Row]]:
    with clock.limited(time_limit):
        return switches_between(PointSolver(parametric, time_limit), *pair, whole)


def _stepped_over(switches: Sequence[Switch], rows: Sequence[Row], further: Sequence[Row]) -> list[Row]:
    """For each stretch between two switches that holds no row of the grid, one of the further rows in it."""

    def inside(some: Sequence[Row], first: Switch, second: Switch) -> list[Row]:
        return [row for row in some if first.at <= position(row) <= second.at and phase(row) == first.after]

    return [
        row for pair in pairwise(switches) if not inside(rows, *pair) for row in inside(further, *pair)[:1]
    ]
