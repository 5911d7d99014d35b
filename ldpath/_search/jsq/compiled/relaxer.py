"""Poses the families of one goal to the compiled kernel, and reads its answers."""

from collections.abc import Iterable
from functools import cache, lru_cache, partial

import numpy as np

from ...._dual.program import Program
from ...._geometry.polyhedra import Vector
from ...._models.jsq.regions import Layout, Queues
from ..families import JSQNode, Mark, Peak
from ..links import EACH, Rule, around, leads
from ..sketch import Part, Sketch
from .corners import CONSTANT, GAIN
from .kernel import Kernel
from .solver import Inputs
from .tables import BUSY, EMPTY, OPTION_COLUMNS, TOPOLOGYD, Table, table_of


class Relaxer:
    """For the families of one target. It takes its units from `root`, the program of any of them."""

    def __init__(self, kernel: Kernel, layout: Layout, root: Program) -> None:
        self._kernel, self._layout, self._root = kernel, layout, root
        goal, unit = root.goal, root.level_unit
        target = goal.targets[root.family.target]
        end = target.position if target.is_point else np.full(layout.count, np.nan)
        clock = np.nan if goal.may_stop else root.horizon
        self._ends = np.array(
            [[*goal.start / layout.weights / unit, 0], [*end / layout.weights / unit, clock]]
        )
        self._limits = [] if target.is_point else list(zip(*target.arrays[:2], strict=True))
        self._gaining = _bits(frozenset(np.flatnonzero(layout.dedicated_rates).tolist()))
        self._table = lru_cache(maxsize=2048)(partial(table_of, layout=layout, unit=root.time_unit / unit))
        self._around = lru_cache(maxsize=2048)(self._terms_around)
        self._shape, self._last = cache(self._terms_at), cache(self._last_terms)

    def relax(self, family: JSQNode, cutoff: float) -> Sketch | None:
        """None if the method does not converge."""
        root, marks = self._root, family.marks
        gains = [0] * len(family.spans)
        for first, _, last in family.peaks if self._gaining else ():
            gains[first:last] = [self._gaining] * (last - first)
        tables = [
            self._table(span.joined, span.idle, span.barred, gain > 0)
            for span, gain in zip(family.spans, gains, strict=True)
        ]
        facts = [0] * 4
        for mark, gain, table in zip(marks[1:], gains, tables, strict=True):
            facts += (_bits(mark.tied), mark.empty, gain, table.prices)
        terms = [self._shape(k, marks[k]) for k in range(1, len(marks))]
        terms += [self._around(peak, marks[: peak.last + 1]) for peak in family.peaks]
        terms += [_encoded(leads(family, self._layout)), self._last(len(tables))]
        inputs = Inputs(
            np.concatenate([table.options for table in tables]).reshape(-1, len(OPTION_COLUMNS)),
            np.concatenate([table.entries for table in tables]).reshape(-1, 3),
            np.array(facts, np.int64).reshape(-1, 4),
            np.concatenate(terms).reshape(-1, 4),
            self._ends,
            self._layout.weights,
            cutoff / root.cost_unit,
            root.horizon,
            root.longest,
            root.goal.may_stop,
        )
        bound, solved, corners, usage = self._kernel(inputs)
        bound *= root.cost_unit
        if not solved and bound < cutoff:
            return None
        return Sketch(
            bound,
            solved,
            root,
            corners[: len(marks)] * root.level_unit,
            corners[len(marks) + 1 :],
            partial(self._parts, tables, usage),
        )

    def _parts(self, tables: list[Table], usage: Vector) -> list[list[Part]]:
        spent, brought = (
            (usage[0] * self._root.time_unit).tolist(),
            (usage[1] * self._root.level_unit).tolist(),
        )
        found, first = [], 0
        for table in tables:
            parts = [Part(spent[first + option], self._layout.count) for option in table.pieces]
            for option, piece, kind, queue in table.roles:
                part, amount = parts[piece], brought[first + option]
                if kind == BUSY:
                    part.net[queue] += amount
                elif kind == EMPTY:
                    part.net[queue] -= amount
                    part.emptiness[queue] = spent[first + option]
                else:
                    part.arrivals += amount
                    if kind == TOPOLOGYD:
                        part.routed[queue] = amount
            found.append(parts)
            first += len(table.options) // len(OPTION_COLUMNS)
        return found

    def _terms_around(self, peak: Peak, marks: tuple[Mark, ...]) -> Vector:
        return _encoded(around(peak, marks, self._layout))

    def _terms_at(self, k: int, mark: Mark) -> Vector:
        """No level is under that of the tied queues, nor that under 0."""
        lowest = [(k, min(mark.tied), 1.0)] if mark.tied else []
        rules = [Rule(self._layout.all - mark.tied, [*lowest, (k, EACH, -1.0)])]
        return _encoded([*rules, Rule(frozenset(sorted(mark.tied)[:1]), [(k, EACH, -1.0)])])

    def _last_terms(self, k: int) -> Vector:
        """The target, and then the clock's limit."""
        root, count = self._root, self._layout.count
        rows = []
        for normal, bound in self._limits:
            levels = normal * self._layout.weights
            terms = [(k, i, c / abs(levels).max()) for i, c in enumerate(levels.tolist()) if c]
            rows.append([*terms, (k, CONSTANT, -bound / root.level_unit / abs(levels).max())])
        if root.goal.may_stop:
            rows.append([(k, 2 * count, 1.0), (k, CONSTANT, -root.horizon)])
        return _encoded(Rule(frozenset([0]), row) for row in rows)


@lru_cache(maxsize=4096)
def _bits(queues: Queues) -> int:
    return sum(1 << i for i in queues)


def _encoded(rules: Iterable[Rule]) -> Vector:
    found: list[float] = []
    for queues, terms, spans in rules:
        if queues:
            head = len(found)
            for term in (*terms, (spans.stop, GAIN, -1.0), (spans.start, GAIN, 1.0)) if spans else terms:
                found += (0, *term)
            found[head] = _bits(queues)
    return np.array(found, float)
