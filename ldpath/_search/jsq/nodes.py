"""Nodes of the search: sets of paths, described by facts about single queues and not by lists of regions."""

from typing import NamedTuple

from ..._models.jsq.hamiltonians import Queues

NONE: Queues = frozenset()


class JSQStage(NamedTuple):
    """What holds at all times strictly between two corners."""

    joined: Queues
    """No other queue is among the shortest."""
    idle: Queues
    """No other queue is empty."""
    barred: frozenset[Queues] = frozenset()
    """The queues of each of these sets are not all empty at once."""
    stalls: tuple[int, int] = (0, 0)
    """The splits on routing, and on idleness, since the bound last rose. It restricts no path."""

    def never_shortest(self, queues: Queues) -> "JSQStage":
        """`queues` is a single queue."""
        return self.never_empty(queues)._replace(joined=self.joined - queues)

    def never_empty(self, queues: Queues) -> "JSQStage":
        """They are never all empty at once."""
        if not queues <= self.idle or any(other <= queues for other in self.barred):
            return self
        not_implied = frozenset(other for other in self.barred if not queues <= other)
        if len(queues) == 1:
            return self._replace(idle=self.idle - queues, barred=not_implied)
        return self._replace(barred=not_implied | {queues})


class JSQCorner(NamedTuple):
    """What holds at one moment: the `tied` queues are among the shortest, and may be known to be `empty`."""

    tied: Queues = NONE
    empty: bool = False

    def implies(self, other: "JSQCorner") -> bool:
        return other.tied <= self.tied and self.empty >= other.empty

    def along_with(self, other: "JSQCorner") -> "JSQCorner":
        return JSQCorner(self.tied | other.tied, self.empty or other.empty)


class Peak(NamedTuple):
    """From corner `first` to corner `last`, the lowest level is never higher than at corner `top`."""

    first: int
    top: int
    last: int


class Deferral(NamedTuple):
    """Either `queue` is shortest at corner `at`, or no time passes between that and corner `base`."""

    queue: int
    base: int
    at: int

    @property
    def stages(self) -> range:
        return range(min(self.base, self.at), max(self.base, self.at))


class JSQNode(NamedTuple):
    """Stage k runs from corner k to corner k + 1, and may take no time."""

    stages: tuple[JSQStage, ...]
    corners: tuple[JSQCorner, ...]
    target: int
    peaks: tuple[Peak, ...] = ()
    deferrals: tuple[Deferral, ...] = ()

    def without_stalls(self) -> "JSQNode":
        return self._replace(stages=tuple(stage._replace(stalls=(0, 0)) for stage in self.stages))

    def with_stages(self, k: int, stages: list[JSQStage], between: list[JSQCorner]) -> "JSQNode":
        """Stage k replaced by these."""
        return _renumbered(self, k, len(between))._replace(
            stages=(*self.stages[:k], *stages, *self.stages[k + 1 :]),
            corners=(*self.corners[: k + 1], *between, *self.corners[k + 1 :]),
        )

    def with_corner(self, k: int, corner: JSQCorner) -> "JSQNode":
        """With `corner` known at corner k too."""
        corners = self.corners
        return self._replace(corners=(*corners[:k], corners[k].along_with(corner), *corners[k + 1 :]))

    def tidied(self) -> "JSQNode":
        """Without the stages in which no queue can be shortest, which take no time."""
        node, stages, corners = self, list(self.stages), list(self.corners)
        for k in reversed(range(len(stages))):
            if not stages[k].joined:
                del stages[k]
                corners[k] = corners[k].along_with(corners.pop(k + 1))
                node = _renumbered(node, k, -1)
        return node._replace(stages=tuple(stages), corners=tuple(corners))


def _renumbered(node: JSQNode, k: int, by: int) -> JSQNode:
    """With the numbers of the corners after corner k changed `by` so much."""

    def moved(j: int) -> int:
        return j + by * (j > k)

    deferrals = (Deferral(queue, moved(base), moved(at)) for queue, base, at in node.deferrals)
    return node._replace(
        peaks=tuple(Peak(*map(moved, peak)) for peak in node.peaks),
        deferrals=tuple(one for one in deferrals if one.base != one.at),
    )
