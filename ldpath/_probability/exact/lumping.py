"""Queues so alike that the chain need not tell them apart.

Suppose that exchanging queues i and j turns the list of moves into itself, and each of the event's sets into
itself. Then a state and its image move at the same rates into every class of states that differ only by such
exchanges, so the classes form a chain with the same probabilities (Kemeny and Snell, 1960, section 6.3).
Where the two queues are equally long the exchange changes nothing, so how a tie between them is broken does
not matter. Ties with a third queue do: under "the lowest index wins", only neighbours are alike.
"""

import itertools
from collections import Counter, defaultdict
from collections.abc import Hashable

from scipy.cluster.hierarchy import DisjointSet

from ..._base import clock
from ..._system.rates import Operation, Rate, Variable
from ..._system.states import Inequality, StateSet
from ..._system.system import MarkovSystem
from ..scaled import ScaledEvent
from .limits import MOST_LUMPED

Clauses = list[frozenset[Inequality]]


def identical_queues(system: MarkovSystem, event: ScaledEvent) -> list[list[int]]:
    """The groups of two or more queues whose order does not matter to the system or to the event."""
    if event.queues > MOST_LUMPED:
        return []
    alike: defaultdict[Hashable, list[int]] = defaultdict(list)
    for queue in range(event.queues):
        steps = [(move.jump[queue], move.rate) for move in system.moves if move.jump[queue]]
        constants = Counter((step, not isinstance(rate, tuple) and rate) for step, rate in steps)
        alike[frozenset(constants.items())].append(queue)
    pairs = [pair for queues in alike.values() for pair in itertools.combinations(queues, 2)]
    if not pairs:
        return []
    rules, groups = _Rules(system, event), DisjointSet(range(event.queues))
    for i, j in sorted(pairs, key=lambda pair: pair[1] - pair[0]):
        clock.check()
        if not groups.connected(i, j) and rules.seen(i, j, {}) == rules.seen(i, j, {i: j, j: i}):
            groups.merge(i, j)
    return sorted(sorted(group) for group in groups.subsets() if len(group) > 1)


class _Rules:
    """All that the probability depends on, apart from the start, at the event's scale."""

    def __init__(self, system: MarkovSystem, event: ScaledEvent) -> None:
        self._moves, self._rewards, self._scale = system.moves, event.rare.rewards, event.scale
        self._rows_of: defaultdict[int, set[Inequality]] = defaultdict(set)
        self._whens = [self._clauses(move.when) for move in system.moves]
        self._wheres = [self._clauses(reward.where) for reward in self._rewards]
        self._sets = [self._clauses(event.rare.target), self._clauses(event.rare.avoid)]

    def seen(self, i: int, j: int, renamed: dict[int, int]) -> object:
        """The rules where queues i and j differ in length, with the queues `renamed`, in no set order."""
        images = {row: _row(row, i, j, renamed) for row in self._rows_of[i] | self._rows_of[j]}
        touched = set(images)

        def states(clauses: Clauses) -> Hashable:
            return frozenset((rows - touched).union(map(images.get, rows & touched)) for rows in clauses)

        def jump(steps: tuple[int, ...]) -> Hashable:
            return frozenset((renamed.get(k, k), step) for k, step in enumerate(steps) if step)

        moves = Counter(
            (states(when), _formula(move.rate, renamed), jump(move.jump), move.assigns)
            for move, when in zip(self._moves, self._whens, strict=True)
        )
        rewards = Counter(
            (states(where), one.share, one.log_chance, one.log_chance and renamed.get(one.queue, one.queue))
            for one, where in zip(self._rewards, self._wheres, strict=True)
        )
        return moves, rewards, [states(clauses) for clauses in self._sets]

    def _clauses(self, states: StateSet) -> Clauses:
        clock.check()
        clauses = [frozenset(clause) for clause in states.inequalities(self._scale)]
        for row in itertools.chain(*clauses):
            for position, _ in row.terms:
                self._rows_of[position].add(row)
        return clauses


def _row(row: Inequality, i: int, j: int, renamed: dict[int, int]) -> Inequality:
    terms = tuple(sorted((renamed.get(k, k), c) for k, c in row.terms))
    breaks_tie = terms in (((i, 1), (j, -1)), ((i, -1), (j, 1))) and row.bound == -1
    return Inequality(terms, 0 if breaks_tie else row.bound)


def _formula(rate: Rate, renamed: dict[int, int]) -> str:
    """The formula as text, with the operands sorted where their order does not matter."""
    if isinstance(rate, Variable):
        return f"x{renamed.get(rate.position, rate.position)}"
    if not isinstance(rate, Operation):
        return repr(float(rate))
    operands = [_formula(operand, renamed) for operand in rate.operands]
    return f"{rate.operator}({', '.join(operands if rate.operator in '-/' else sorted(operands))})"
