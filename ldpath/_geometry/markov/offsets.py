"""A system's conditions and rates, rewritten to read the offsets from its planes and not its queues.

The rules change at only finitely many offsets from each plane, which cut that plane's ruler. So a state
matters only through its *pattern*: the interval in which each of its offsets lies, and then its modes.
"""

import math
from bisect import bisect_left
from collections.abc import Iterable
from fractions import Fraction

from ..._base.errors import ProblemError
from ..._system.rates import Operation, Rate, Variable, variables
from ..._system.states import Clause, Comparison, Inequality, StateSet, compare
from ..._system.system import MarkovSystem, Move
from .intervals import Interval, affine, enclose
from .lattice import Ruler
from .limits import MAX_COUNT
from .planes import Plane, axes, plane_of


class OffsetRules:
    """The rules of `system`, with the planes and rulers that they and the `watched` comparisons need."""

    def __init__(self, system: MarkovSystem, watched: Iterable[Comparison]) -> None:
        self._queues, self._modes = len(system.coordinates), system.modes
        conditions = [system.enabled(move) for move in system.moves]
        watched = tuple(watched)
        compared = [one for when in conditions for clause in when.clauses for one in clause]
        counted = [one for move in system.moves for one in self._sums_of_counts(move.rate)]
        found = filter(None, (plane_of(one, self._queues) for one in (*compared, *counted, *watched)))
        self.planes: tuple[Plane, ...] = tuple(dict.fromkeys([*axes(self._queues), *(p for p, _ in found)]))
        self.conditions = [self.rewritten(when) for when in conditions]
        self.rates = [self._rewritten_rate(move.rate) for move in system.moves]

        self._cuts: list[set[int]] = [set() for _ in self.planes]
        for states in (*self.conditions, self.rewritten(StateSet((watched,)))):
            for row in (row for clause in states.inequalities(0) for row in clause):
                self._cut_for_condition(row)
        for move, when, rate in zip(system.moves, self.conditions, self.rates, strict=True):
            for clause in when.inequalities(0) if variables(rate) else ():
                self._cut_for_rate(move, rate, clause)
        self.rulers = [Ruler(cuts) for cuts in self._cuts]

    def rewritten(self, states: StateSet) -> StateSet:
        """The set as one of patterns. A comparison across a plane that is not listed is taken to hold."""
        return StateSet(tuple(map(self._rewritten_clause, states.clauses)))

    def _rewritten_clause(self, clause: Clause) -> Clause:
        found = []
        for comparison in clause:
            terms = [(self._mode_position(i), c) for i, c in comparison.terms if i >= self._queues]
            if across := plane_of(comparison, self._queues):
                if across[0] not in self.planes:
                    continue
                terms.insert(0, (self.planes.index(across[0]), across[1]))
            found.append(comparison._replace(terms=tuple(terms), level=Fraction(0)))
        return tuple(found)

    def _mode_position(self, variable: int) -> int:
        return variable - self._queues + len(self.planes)

    def _sums_of_counts(self, rate: Rate) -> list[Comparison]:
        """For each largest affine part of the formula that reads counts, a comparison on its plane."""
        if form := affine(rate):
            counts = {i: c for i, c in form.slopes.items() if i < self._queues and c}
            return [compare(counts, "<=")] if counts else []
        operands = rate.operands if isinstance(rate, Operation) else ()
        return [one for operand in operands for one in self._sums_of_counts(operand)]

    def _rewritten_rate(self, rate: Rate) -> Rate:
        form = affine(rate)
        if isinstance(rate, Operation) and form is None:
            return Operation(rate.operator, tuple(map(self._rewritten_rate, rate.operands)))
        if form is None or not form.slopes:
            return rate
        slopes = {self._mode_position(i): c for i, c in form.slopes.items() if i >= self._queues}
        for plane, _ in filter(None, (plane_of(one, self._queues) for one in self._sums_of_counts(rate))):
            queue = next(i for i, entry in enumerate(plane.normal) if entry)
            slopes[self.planes.index(plane)] = form.slopes[queue] / plane.normal[queue]
        return Operation("+", (form.constant, *(Operation("*", (c, Variable(i))) for i, c in slopes.items())))

    def _cut_for_condition(self, row: Inequality) -> None:
        (plane, factor), *of_modes = row.terms
        if plane < len(self.planes):
            ends = [[c * int(end) for end in self._range(i)] for i, c in of_modes]
            bounds = (row.bound - sum(map(extreme, ends)) for extreme in (min, max))
            # The row is true on just one side of the cut.
            first, last = sorted(
                bound // factor if factor > 0 else -(bound // -factor) - 1 for bound in bounds
            )
            self._cuts[plane].update(range(first, last + 1))

    def _cut_for_rate(self, move: Move, rate: Rate, clause: list[Inequality]) -> None:
        """The rate matters only where the `clause` of the move's condition holds."""
        ranges = {i: self._range(i) for i in variables(rate)}
        for i, c, bound in ((*row.terms[0], row.bound) for row in clause if len(row.terms) == 1):
            if i in ranges:
                allowed = Interval(-math.inf, bound // c) if c > 0 else Interval(-(bound // -c), math.inf)
                ranges[i] = ranges[i].meeting(allowed)
        for plane in (i for i in ranges if i < len(self.planes)):

            def is_settled(radius: int, plane: int = plane) -> bool:
                tails = (
                    ranges[plane].meeting(Interval(*ends))
                    for ends in ((radius, math.inf), (-math.inf, -radius))
                )
                return not any(
                    tail.low < tail.high and plane in enclose(rate, ranges | {plane: tail}).reads
                    for tail in tails
                )

            radius = bisect_left(range(MAX_COUNT + 1), True, lo=1, key=is_settled)
            if radius > MAX_COUNT:
                raise ProblemError(
                    "keeps changing with a count however large that is, so the rates at a scaled state have "
                    "no limit and there is no exponent; bound the count, as in min(count(q), 20), or ask for "
                    "the probability by the exact method",
                    move.key,
                )
            self._cuts[plane].update(range(-radius, radius))

    def _range(self, position: int) -> Interval:
        """The values that an entry of a pattern can stand for."""
        if position >= len(self.planes):
            values = self._modes[position - len(self.planes)].values
            return Interval(values[0], values[-1])
        normal, level = self.planes[position]
        return Interval(0 if min(normal) >= 0 and not level else -math.inf, math.inf)
