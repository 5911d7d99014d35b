"""What a model gives the exact method: its chain, cut off at any caps."""

from abc import ABC, abstractmethod
from collections.abc import Sequence

from ..scaled import ScaledEvent
from ..tables import Integers
from .chain import Chain
from .limits import TooLarge, too_many


class Space(ABC):
    """A system and an event at one scale. The caps of the faces come first, then any others."""

    event: ScaledEvent
    first_caps: list[int]
    leaky: list[bool]
    """For each face, whether anything can leak past it."""
    slotted = False
    is_lumped = False
    """Whether a state stands for all those that differ from it by the order of identical queues."""
    last_threshold = 0
    """Past this length of a queue, the rules change no further."""

    @abstractmethod
    def along_faces(self, states: Integers) -> Integers:
        """What each face's cap bounds in these states, along the last axis."""

    @abstractmethod
    def size(self, caps: Sequence[int]) -> tuple[int, int]:
        """Upper bounds on the numbers of states and of moves, found without building the chain."""

    @abstractmethod
    def chain(self, caps: Sequence[int]) -> Chain:
        """The chain within the caps."""

    def in_force(self, caps: Sequence[int]) -> list[int]:
        """The caps that a chain really has when it is asked for these."""
        return list(caps)

    def reachable_chain(self, caps: Sequence[int]) -> Chain:
        """The part of the chain that the start leads to. Raises `TooLarge`."""
        if reason := too_many(*self.size(caps)):
            raise TooLarge(reason)
        return self.chain(caps).reachable()
