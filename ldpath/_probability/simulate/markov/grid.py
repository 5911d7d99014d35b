"""Choose the forms of a subsolution, and their knots: close together at each wall, threshold and target."""

import itertools
import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from ...._geometry.polyhedra import Vector
from ...._system.rates import Operation, Rate, Variable
from ...._system.states import Inequality
from ...._system.system import MarkovSystem
from ...scaled import ScaledEvent
from ...tables import Integers, MoveTable
from .limits import MOST_KNOTS, MOST_PLANES
from .plain import LatticeChain
from .subsolution import KnotGrid

Form = tuple[float, ...]


def grid_for(
    chain: LatticeChain,
    event: ScaledEvent,
    visited: Vector,
    layers: Sequence[float],
    distance: float,
) -> KnotGrid:
    """A grid that covers the box around `visited`, which has the queues at the corners of the paths."""
    system, table, queues = chain.system, chain.table, event.queues
    marks = marks_of(system, event)
    highest = np.array([*[visited.max() + 2] * queues, *(mode.values[-1] for mode in system.modes)])
    lowest = np.array([*[0] * queues, *(mode.values[0] for mode in system.modes)])
    forms, knots = [np.array(form) for form in marks], []
    for form, own in zip(forms, marks.values(), strict=True):
        low, high = np.minimum(form * lowest, form * highest), np.maximum(form * lowest, form * highest)
        extent = low.sum(), min(high.sum(), max(high.max(), (visited @ form[:queues]).max() + 2))
        along = visited @ form[:queues] if math.isfinite(event.time) else np.zeros(0)
        knots.append(_knots(own, *extent, along))
    for form, values in _mode_forms(system):
        forms.append(np.concatenate([np.zeros(queues), form]))
        knots.append(np.array(values, float))
    return KnotGrid(
        forms=np.array(forms),
        first_mode_form=len(marks),
        ends=np.cumsum([0, *map(len, knots)]),
        knots=np.concatenate(knots),
        layers=np.array(layers, float),
        distance=max(distance, 1.0),
        changed=_changed(table, np.array(forms)),
    )


def marks_of(system: MarkovSystem, event: ScaledEvent, *, with_event: bool = True) -> dict[Form, set[float]]:
    """Each form with the values at which something changes. Those of the event come before the moves'."""
    width = len(event.start)
    axes = [tuple(row) for row in np.eye(width)[: event.queues].tolist()]
    marks: dict[Form, set[float]] = defaultdict(set, {axis: {0.0} for axis in axes})

    def add(rows: Iterable[Inequality]) -> None:
        for terms, bound in rows:
            form = np.zeros(width)
            for position, coefficient in terms:
                form[position] += coefficient
            if form[: event.queues].any():
                unit = np.abs(form).max() * np.sign(form[np.flatnonzero(form)[0]])
                marks[tuple((form / unit + 0.0).tolist())].add(bound / unit)

    for states in (event.rare.target, event.rare.avoid) if with_event else ():
        add(itertools.chain.from_iterable(states.inequalities(event.scale)))
    needed = len(marks)
    for move in system.moves:
        for position, count in _kinks(move.rate):
            add([Inequality(((position, 1),), round(count))])
        for clause in move.when.inequalities(event.scale):
            add(clause)
            # A rule such as "b == 0 and c == 0" shows in b + c.
            upper = [row for row in clause if len(row.terms) == 1 and row.terms[0][0] < event.queues]
            upper = [row for row in upper if row.terms[0][1] > 0]
            if len(upper) > 1:
                add([Inequality(sum((row.terms for row in upper), ()), sum(row.bound for row in upper))])
    if len(marks) > event.queues + MOST_PLANES:
        return dict(list(marks.items())[: min(needed, event.queues + MOST_PLANES)])
    return marks


def _kinks(rate: Rate) -> Iterator[tuple[int, float]]:
    """The position and the count of each term such as min(count(q), 14)."""
    if isinstance(rate, Operation):
        if rate.operator in ("min", "max"):
            for first, second in itertools.permutations(rate.operands, 2):
                if isinstance(first, Variable) and not isinstance(second, Variable | Operation):
                    yield first.position, second
        for operand in rate.operands:
            yield from _kinks(operand)


def _knots(marks: set[float], low: float, high: float, along: Vector) -> Vector:
    """The marks, then points 1, 2, 4, ... from them, each only if it is not crowded by an earlier one."""
    within = sorted(mark for mark in marks if low <= mark <= high)
    offsets = 2.0 ** np.arange(math.ceil(math.log2(high - low + 2)))
    wanted = [(mark, 0.5) for mark in within]
    wanted += [(mark + sign * step, step / 2) for step in offsets for mark in within for sign in (1, -1)]
    wanted = [(knot, room) for knot, room in wanted if low <= knot <= high]
    if len(along):
        spacing = max(np.ptp(along) / 6, 1.0)
        wanted += [(knot, 0.75 * spacing) for knot in np.arange(along.min(), along.max(), spacing).round()]
    kept: list[float] = []
    for knot, room in wanted:
        if all(abs(knot - other) >= room for other in kept):
            kept.append(knot)
    if len(kept) > MOST_KNOTS:
        kept = kept[:: math.ceil(len(kept) / MOST_KNOTS)] if len(within) > MOST_KNOTS else kept[:MOST_KNOTS]
    return np.unique(kept if len(kept) > 1 else [*kept, low, high + 1])


def _mode_forms(system: MarkovSystem) -> Iterator[tuple[Vector, Sequence[int]]]:
    """Each mode, and last a form that tells all the joint modes apart."""
    sizes = [len(mode.values) for mode in system.modes]
    if sum(size > 1 for size in sizes) > 1:
        for form, mode in zip(np.eye(len(sizes)), system.modes, strict=True):
            if len(mode.values) > 1:
                yield form, mode.values
    if math.prod(sizes) > 1:
        strides = np.array([math.prod(sizes[k + 1 :]) for k in range(len(sizes))], float)
        yield strides, (system.joint_modes @ strides).tolist()


def _changed(table: MoveTable, forms: Vector) -> Integers:
    changes = (table.jumps @ forms.T != 0) | ((1 - table.keeps) @ np.abs(forms).T != 0)
    changed = np.full((len(changes), changes.sum(axis=1).max(initial=0)), -1, np.int64)
    for row, own in zip(changed, changes, strict=True):
        row[: own.sum()] = np.flatnonzero(own)
    return changed
