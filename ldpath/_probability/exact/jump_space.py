"""The chain of a Markov system: the states that its start leads to, and the moves between them."""

import math
from collections.abc import Sequence

import numpy as np

from ..._base import clock
from ..._system.event import Timing
from ..._system.rates import variables
from ..._system.system import MarkovSystem
from ..scaled import ScaledEvent
from ..tables import Integers, move_table, require_sound_at
from .chain import FIRST_LEAK, TIME, TIME_IN_TARGET, Chain, Moves
from .exploration import FULL, UNSOUND, Bounds, Found, Visited, explore
from .faces import along_faces, first_caps, on_total, with_margin
from .limits import TooLarge, most_states
from .lumping import identical_queues
from .space import Space
from .thresholds import last_threshold

_BATCH = 2**18
"""The search lists about this many moves between two looks at the clock."""
HIGHEST_CAP = 2**31 - 1
"""States are held in 32 bits."""


class JumpSpace(Space):
    """A state is the queues and the modes. While a busy period waits to begin, empty states count too."""

    def __init__(self, event: ScaledEvent, system: MarkovSystem, *, limit: int | None = None) -> None:
        """`limit` is the most states to allow, if that is not the usual limit."""
        self.event = event
        self.first_caps, self.leaky = first_caps(event)
        self._system, self._table = system, move_table(system, event.scale)
        self._groups = identical_queues(system, event)
        self.is_lumped = bool(self._groups)
        self.last_threshold = last_threshold(system, event.scale)
        self._limit = min(most_states(max(*self._table.jumps.shape)), limit or math.inf)
        if event.timing == Timing.STATIONARY:
            # However rarely the chain gets to a far threshold, it may then stay there for longer still.
            reach = self.last_threshold + int(np.abs(self._table.jumps[:, : event.queues]).max(initial=0))
            far = with_margin(reach * (event.queues if on_total(event) else 1))
            self.first_caps = [max(cap, far) for cap in self.first_caps]
        self.first_caps = self.in_force(self.first_caps)
        for _, *twins in () if on_total(event) else self._groups:
            for queue in twins:
                self.leaky[queue] = False

    def along_faces(self, states: Integers) -> Integers:
        return along_faces(self.event, states)

    def size(self, caps: Sequence[int]) -> tuple[int, int]:
        queues = self.event.queues
        if on_total(self.event):
            points = math.comb(caps[0] + queues, queues)
        else:
            points = math.prod(cap + 1 for cap in self.in_force(caps))
        states = points * math.prod(len(mode.values) for mode in self._system.modes)
        return states, states * len(self._system.moves)

    def reachable_chain(self, caps: Sequence[int]) -> Chain:
        return self.chain(caps)

    def chain(self, caps: Sequence[int]) -> Chain:
        room, (kinds, width) = int(min(self.size(caps)[0], self._limit)), self._table.jumps.shape
        slots = np.zeros(2 ** (room.bit_length() + 1), np.int32)
        visited = Visited(np.empty((room, width), np.int32), slots, np.zeros(2, np.int64))
        found = Found(*np.empty((3, _BATCH + kinds), np.int32), np.empty(_BATCH + kinds))  # type: ignore[call-arg]
        bounds, state = self._bounds(caps), self.event.start.astype(np.int64)
        moves, is_explored = Moves(), False
        while not is_explored:
            clock.check()
            listed = explore(self._table, bounds, visited, found, state, self._table.rate_buffer())
            if listed == UNSOUND:
                require_sound_at(self._system, state, self.event.scale)
            if listed == FULL:
                raise TooLarge(f"the start leads to more states than the limit of {room:,}")
            self._collect(moves, Found(*(column[:listed] for column in found)))  # type: ignore[arg-type]
            count, done = visited.counts.tolist()
            is_explored = done == count
        outcomes, states = FIRST_LEAK + len(caps), visited.states[:count]
        moves.add(outcomes + count, outcomes)
        self._add_rewards(moves, states.astype(np.int64), outcomes + np.arange(count))
        clock.check()
        return moves.chain(outcomes, states, modes=len(self._system.modes))

    def _collect(self, moves: Moves, found: Found) -> None:
        """Add the moves, with one code for each distinct rate."""
        is_formula = np.array([bool(variables(move.rate)) for move in self._system.moves], bool)
        constants = np.ones(len(is_formula))
        constants[found.moves] = found.rates
        codes, varies = moves.codes(np.log(constants))[found.moves], is_formula[found.moves]
        distinct, which = np.unique(found.rates[varies], return_inverse=True)
        codes[varies] = moves.codes(np.log(distinct))[which]
        moves.add(found.sources, found.targets, codes)

    def _add_rewards(self, moves: Moves, states: Integers, nodes: Integers) -> None:
        if not self.event.stops_at_target:
            logs = self.event.log_reward(states)
            earning = logs > -np.inf
            distinct, which = np.unique(logs[earning], return_inverse=True)
            moves.add(nodes[earning], TIME_IN_TARGET, moves.codes(distinct)[which])
        if self.event.timing == Timing.STATIONARY:
            moves.add(nodes, TIME)

    def _bounds(self, caps: Sequence[int]) -> Bounds:
        event, twins = self.event, np.full(self.event.queues, -1, np.int64)
        for group in self._groups:
            twins[group[1:]] = group[:-1]
        return Bounds(
            sets=event.sets,
            stops_at_target=event.stops_at_target,
            ends_when_empty=event.timing == Timing.BUSY_PERIOD,
            queues=event.queues,
            on_total=on_total(event),
            caps=np.array([min(cap, HIGHEST_CAP) for cap in self.in_force(caps)], np.int64),
            twins=twins if self._groups else twins[:0],
        )

    def in_force(self, caps: Sequence[int]) -> list[int]:
        """The caps, with identical queues at the highest of theirs. Only the first of them then leaks."""
        shared = list(caps)
        for group in () if on_total(self.event) else self._groups:
            for queue in group:
                shared[queue] = max(caps[twin] for twin in group)
        return shared
