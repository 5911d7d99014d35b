"""Sets of paths on a region graph, and the rules that split one without losing a cheapest path.

A *stage* is a set of regions, in whose relative interiors the path stays between two corners. A stage of
several regions has, with each, those that it lies in; a stage of one region is exact. A *corner* is the set
of regions in which the path may be at that moment. The rules are about the true cost, and know no rates.
"""

from collections.abc import Iterator, Sequence
from itertools import product
from typing import NamedTuple

from .incidence import Incidence, Mask, members


class GraphNode(NamedTuple):
    """Stage k leads from a point in one of `corners[k]` to a point in one of `corners[k + 1]`."""

    stages: tuple[Mask, ...]
    corners: tuple[Mask, ...]
    target: int


class Touch(NamedTuple):
    """A stage never touches `face`, one of its smallest regions, or else has a first and a last touch."""

    stage: int
    face: int


class AtCorner(NamedTuple):
    """A corner lies in one of its largest regions."""

    corner: int


Split = Touch | AtCorner


def roots(graph: Incidence, starts: Mask, ends: Sequence[Mask]) -> Iterator[GraphNode]:
    """All paths from a region of `starts` into a target, which lies in its own regions of `ends`."""
    for (target, end), start, stage in product(enumerate(ends), members(starts), graph.components(graph.all)):
        yield from _consistent(graph, GraphNode((stage,), (1 << start, end), target))


def parts(graph: Incidence, node: GraphNode, split: Split, may_stop: bool) -> Iterator[GraphNode]:
    """Nodes that between them hold a cheapest path of `node`."""
    if isinstance(split, AtCorner):
        candidates = _by_corner(graph, node, split.corner)
    else:
        candidates = _by_touch(graph, node, split, may_stop)
    for candidate in candidates:
        yield from _consistent(graph, candidate)


def touches(graph: Incidence, node: GraphNode, may_stop: bool) -> Iterator[Touch]:
    """The splits of stages from which something is learnt.

    Nothing is, if a stage is known to begin and end in the face, unless something smaller replaces it.
    """
    for k, stage in enumerate(node.stages):
        for face in graph.minimal(stage) if stage.bit_count() > 1 else ():
            is_elsewhere = (node.corners[k] | node.corners[k + 1]) & ~graph.faces[face]
            if is_elsewhere or _between_touches(graph, stage, face, may_stop) != stage:
                yield Touch(k, face)


def _by_corner(graph: Incidence, node: GraphNode, k: int) -> Iterator[GraphNode]:
    before, corner, after = node.corners[:k], node.corners[k], node.corners[k + 1 :]
    for region in graph.maximal(corner):
        yield node._replace(corners=(*before, corner & graph.faces[region], *after))


def _by_touch(graph: Incidence, node: GraphNode, touch: Touch, may_stop: bool) -> Iterator[GraphNode]:
    k, face = touch
    stage, before, after = node.stages[k], node.corners[k], node.corners[k + 1]
    alone, closure = 1 << face, graph.faces[face]

    def child(stages: list[Mask], corners: list[Mask]) -> GraphNode:
        return GraphNode(
            (*node.stages[:k], *stages, *node.stages[k + 1 :]),
            (*node.corners[: k + 1], *corners, *node.corners[k + 1 :]),
            node.target,
        )

    # A path that begins or ends on the face's edge counts as touching it there, if it can always come back.
    touching = closure if _round_trips(graph, stage, face) == stage else alone
    begins, ends = not before & ~touching, not after & ~touching
    pieces = graph.components(stage & ~alone)

    def beside(corner: Mask, one_way: Mask) -> list[Mask]:
        """The stages between the corner and the nearest touch. They may take no time."""
        found = [piece for piece in pieces if piece & (graph.cofaces[face] | one_way)]
        found += [1 << region for region in members(corner & one_way & ~stage)]
        return [*found, alone] if corner & closure and graph.cofaces[face] & stage == alone else found

    leads, tails = beside(before, graph.predecessors[face]), beside(after, graph.successors[face])
    for piece in pieces:
        if not ((begins and piece in tails) or (ends and piece in leads)):
            yield child([piece], [])
    middle = _between_touches(graph, stage, face, may_stop)
    first = alone | (before & closure) | (after if ends else 0)
    last = alone | (after & closure) | (before if begins else 0)
    for lead, tail in product(
        [[]] if begins else [[one] for one in leads], [[]] if ends else [[one] for one in tails]
    ):
        yield child([*lead, middle, *tail], [first] * len(lead) + [last] * len(tail))


def _round_trips(graph: Incidence, stage: Mask, face: int) -> Mask:
    """The regions of the stage from which a path that has left the face can return to it."""
    return graph.class_of(1 << face, stage) if graph.is_directed else stage


def _between_touches(graph: Incidence, stage: Mask, face: int, may_stop: bool) -> Mask:
    """Regions that hold a cheapest way through the stage between two points of the face.

    The face alone does if all the others contain it: its Hamiltonian is then the largest, and Jensen's
    inequality favours the straight line. And a path that may stop early needs no loop back to a point.
    """
    loops = _round_trips(graph, stage, face)
    suffices = not loops & ~graph.cofaces[face] or (may_stop and graph.dimensions[face] == 0)
    return 1 << face if suffices else loops


def _consistent(graph: Incidence, node: GraphNode) -> Iterator[GraphNode]:
    """The node without the regions that none of its paths can use, unless it has no path at all.

    A corner lies where its two stages meet. A stage needs only what lies between its two corners.
    """
    while True:
        exits, entrances = map(graph.exits, node.stages), map(graph.entrances, node.stages)
        meetings = zip(node.corners, [graph.all, *exits], [*entrances, graph.all], strict=True)
        corners = tuple([corner & left & right for corner, left, right in meetings])
        stages = node.stages
        if graph.is_directed:
            stages = tuple(
                graph.downstream(corners[k], stage) & graph.upstream(corners[k + 1], stage)
                for k, stage in enumerate(stages)
            )
        if not all(corners):
            return
        if stages == node.stages:
            yield GraphNode(stages, corners, node.target)
            return
        node = GraphNode(stages, corners, node.target)
