"""What a model gives the exact method: its chain, cut off at any caps."""

from collections.abc import Sequence

from ..jumps import Integers
from ..scaled import ScaledEvent, Timing
from .chain import TIME, TIME_IN_TARGET, Chain, Moves
from .domain import first_caps, stops_at_target


class Space:
    """A model and an event at one scale. The caps of the domain's faces come first, then any others."""

    slotted = False
    slowest_rate = 1.0
    last_threshold = 0.0
    """Past this length of a queue, the rules change at no further threshold."""

    def __init__(self, event: ScaledEvent) -> None:
        self.event = event
        self.first_caps, self.leaky = first_caps(event)

    def size(self, caps: Sequence[int]) -> tuple[int, int]:
        """Bounds on the numbers of states and of moves, found without building the chain."""
        raise NotImplementedError

    def chain(self, caps: Sequence[int]) -> Chain:
        """The chain within the caps. For a stationary event it starts empty."""
        raise NotImplementedError

    def add_rewards(self, moves: Moves, points: Integers, nodes: Integers) -> None:
        """Let the states earn what the event measures. The first axis of `nodes` runs over the points."""
        if not stops_at_target(self.event):
            moves.add(nodes[self.event.holds(points)], TIME_IN_TARGET)
        if self.event.timing == Timing.STATIONARY:
            moves.add(nodes, TIME)
