"""The compiled breadth-first search for the states that the start leads to."""

from typing import NamedTuple

import numpy as np

from ..._base.compiling import compiled
from ..._geometry.polyhedra import Vector
from ..compiled import holds, make_move, move_rates
from ..scaled import AVOID, TARGET
from ..tables import Integers, MoveTable, SetTable
from .chain import ENDED, FIRST_LEAK, HIT
from .wide import Indices

FULL, UNSOUND = -1, -2
"""What `explore` returns, in place of a number of moves, if it runs out of room or meets a bad rate."""
_STAYS = -1
_MULTIPLIER = np.uint64(0x9E3779B97F4A7C15)
"""2^64 over the golden ratio, for multiplicative hashing (Knuth, 1973, section 6.4)."""


class Bounds(NamedTuple):
    """Where the search stops, and which states it takes as one."""

    sets: SetTable
    stops_at_target: bool
    ends_when_empty: bool
    queues: int
    on_total: bool
    caps: Integers
    twins: Integers
    """For each queue, the nearest identical one before it, or −1. Twins are kept longest first."""


class Visited(NamedTuple):
    """The states so far, in the order in which they were found."""

    states: Indices
    slots: Indices
    """A hash table, whose length is a power of two, of the states' nodes; 0 is a free slot."""
    counts: Integers
    """The states found, and those among them whose moves have been listed."""


class Found(NamedTuple):
    """Room for the moves that one call lists: from which node, to which, which move it is, and its rate."""

    sources: Indices
    targets: Indices
    moves: Indices
    rates: Vector


@compiled
def explore(
    table: MoveTable, bounds: Bounds, visited: Visited, found: Found, state: Integers, rates: Vector
) -> int:
    """List the moves of further states until `found` is full or none is left, and return how many.

    The first call finds the start in `state`. After `UNSOUND`, that holds the state with the bad rate.
    """
    states, slots, counts = visited
    sets, stops_at_target, ends_when_empty, queues, on_total, caps, twins = bounds
    outcomes, kinds, listed = FIRST_LEAK + len(caps), len(table.jumps), 0
    if not counts[0]:
        _sort_twins(twins, state)
        _add(states, slots, counts, _slot_of(states, slots, state, outcomes), state, outcomes)
    while counts[1] < counts[0] and listed + kinds <= len(found.rates):
        here = counts[1]
        _copy(states, here, state)
        if not move_rates(table, state, rates) >= 0:
            return UNSOUND
        is_waiting = ends_when_empty and _total(state, queues) == 0
        for t in range(kinds):
            if rates[t] == 0:
                continue
            _copy(states, here, state)
            make_move(table, t, state)
            _sort_twins(twins, state)
            total, slot = _total(state, queues), _slot_of(states, slots, state, outcomes)
            node, empties = slots[slot], ends_when_empty and total == 0
            # A state that is known is no exit, unless the busy period has begun since it was met.
            if is_waiting if empties else node:
                node = node or _STAYS
            elif stops_at_target and holds(sets, TARGET, state):
                node = HIT
            elif empties or holds(sets, AVOID, state):
                node = ENDED
            else:
                node = _STAYS
                for face in range(len(caps) - 1, -1, -1):
                    node = FIRST_LEAK + face if (total if on_total else state[face]) > caps[face] else node
            if node == _STAYS:
                if counts[0] == len(states):
                    return FULL
                node = _add(states, slots, counts, slot, state, outcomes)
            if node != outcomes + here:
                found.sources[listed], found.targets[listed] = outcomes + here, node
                found.moves[listed], found.rates[listed] = t, rates[t]
                listed += 1
        counts[1] += 1
    return listed


@compiled(inline=True)
def _copy(states: Indices, number: int, state: Integers) -> None:
    for i in range(len(state)):
        state[i] = states[number, i]


@compiled(inline=True)
def _total(state: Integers, queues: int) -> int:
    total = 0
    for i in range(queues):
        total += state[i]
    return total


@compiled(inline=True)
def _sort_twins(twins: Integers, state: Integers) -> None:
    for last in range(len(twins)):
        i = last
        while twins[i] >= 0 and state[twins[i]] < state[i]:
            state[i], state[twins[i]] = state[twins[i]], state[i]
            i = twins[i]


@compiled(inline=True)
def _slot_of(states: Indices, slots: Indices, state: Integers, outcomes: int) -> int:
    """The slot that holds the state's node, or else the free one where it belongs."""
    code = np.uint64(0)
    for i in range(len(state)):
        code = (code + np.uint64(state[i])) * _MULTIPLIER
        code ^= code >> np.uint64(32)
    slot = np.int64(code >> np.uint64(1)) & (len(slots) - 1)
    while slots[slot]:
        number, same = slots[slot] - outcomes, True
        for i in range(len(state)):
            same &= states[number, i] == state[i]
        if same:
            break
        slot = (slot + 1) & (len(slots) - 1)
    return slot  # type: ignore[return-value]


@compiled(inline=True)
def _add(states: Indices, slots: Indices, counts: Integers, slot: int, state: Integers, outcomes: int) -> int:
    for i in range(len(state)):
        states[counts[0], i] = state[i]
    slots[slot] = outcomes + counts[0]
    counts[0] += 1
    return slots[slot]
