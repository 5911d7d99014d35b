"""The ways to split a node. Between them, its parts hold all its paths."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass

from .nodes import NONE, Deferral, JSQCorner, JSQNode, JSQStage, Peak


@dataclass(frozen=True)
class JSQSplit(ABC):
    """A split that a fault in stage number `stage` calls for."""

    stage: int

    @abstractmethod
    def cases(self, node: JSQNode) -> Iterator[JSQNode]:
        """Every path of the node lies in one of these."""

    @property
    def is_on_idleness(self) -> bool:
        return False

    def parts(self, node: JSQNode) -> list[JSQNode]:
        """The cases, each of which counts this split as a stall until its bound is seen to rise."""
        stage = node.stages[self.stage]
        routing, idleness = stage.stalls
        stalls = (routing, idleness + 1) if self.is_on_idleness else (routing + 1, idleness)
        counted = node.with_stages(self.stage, [stage._replace(stalls=stalls)], [])
        return [case.tidied() for case in self.cases(counted)]


@dataclass(frozen=True)
class QueueTouch(JSQSplit):
    """The stage never meets `corner`, or else there is a last time at which it does, or a first."""

    corner: JSQCorner
    last: bool
    peak: bool = False
    """Whether to mark the peak before that time too."""

    @property
    def is_on_idleness(self) -> bool:
        return self.corner.empty

    def cases(self, node: JSQNode) -> Iterator[JSQNode]:
        k, corner, stage = self.stage, self.corner, node.stages[self.stage]
        without = stage.never_empty(corner.tied) if corner.empty else stage.never_shortest(corner.tied)
        # If the corner is known to hold at the stage's other end, "never" is a special case of that touch.
        if not node.corners[k if self.last else k + 1].implies(corner):
            yield node.with_stages(k, [without], [])
        touching = node.with_stages(k, [stage, without] if self.last else [without, stage], [corner])
        yield _with_peak(touching, k) if self.peak else touching


@dataclass(frozen=True)
class TieAtPeak(JSQSplit):
    """A queue with no stream of its own is never shortest before the peak, or else is so at the peak."""

    peak: Peak
    queue: int

    def cases(self, node: JSQNode) -> Iterator[JSQNode]:
        (first, top, _), queues = self.peak, frozenset([self.queue])
        if not any(queues <= corner.tied for corner in node.corners[first:top]):
            stages = (s.never_shortest(queues) if first <= k < top else s for k, s in enumerate(node.stages))
            yield node._replace(stages=tuple(stages))
        yield node.with_corner(top, JSQCorner(queues))


@dataclass(frozen=True)
class Defer(JSQSplit):
    """Marks the last time, or the first, at which a queue is shortest, and leaves open whether there is one.

    A `QueueTouch` would give two nodes. Where queues leave a tie together, both would hold the best path.
    """

    queue: int
    last: bool

    def cases(self, node: JSQNode) -> Iterator[JSQNode]:
        k, stage = self.stage, node.stages[self.stage]
        without = stage.never_shortest(frozenset([self.queue]))
        both = node.with_stages(k, [stage, without] if self.last else [without, stage], [JSQCorner()])
        deferral = Deferral(self.queue, base=k if self.last else k + 2, at=k + 1)
        yield both._replace(deferrals=(*both.deferrals, deferral))


@dataclass(frozen=True)
class Settle(JSQSplit):
    """The two cases of a deferral."""

    deferral: Deferral

    def cases(self, node: JSQNode) -> Iterator[JSQNode]:
        deferral, shortest = self.deferral, JSQCorner(frozenset([self.deferral.queue]))
        node = node._replace(deferrals=tuple(one for one in node.deferrals if one != deferral))
        between = deferral.stages
        if not any(corner.implies(shortest) for corner in node.corners[between.start : between.stop + 1]):
            stages = (JSQStage(NONE, NONE) if k in between else s for k, s in enumerate(node.stages))
            yield node._replace(stages=tuple(stages))
        yield node.with_corner(deferral.at, shortest)


def _with_peak(node: JSQNode, k: int) -> JSQNode:
    halved = node.with_stages(k, [node.stages[k]] * 2, [JSQCorner()])
    return halved._replace(peaks=(*halved.peaks, Peak(k, k + 1, k + 2)))
