"""Families of paths on a region graph, and the ways to split them.

A bag is a connected set of regions, which with each region has those that it lies in. Between two
corners the path stays in the relative interiors of its bag's regions. A bag of one region is exact.
"""

from collections.abc import Iterator
from itertools import product
from typing import NamedTuple

from .._geometry.incidence import Incidence, Mask


class Bags(NamedTuple):
    """Bag k leads from a point in one of `corners[k]` to a point in one of `corners[k + 1]`."""

    bags: tuple[Mask, ...]
    corners: tuple[Mask, ...]
    target: int


def consistent(
    graph: Incidence, bags: tuple[Mask, ...], corners: tuple[Mask, ...], target: int
) -> Iterator[Bags]:
    """The family with each corner cut to where its two bags meet, unless one of them is then empty."""
    closures = [graph.all, *map(graph.closure, bags), graph.all]
    cut = tuple([corner & closures[k] & closures[k + 1] for k, corner in enumerate(corners)])
    if all(cut):
        yield Bags(bags, cut, target)


def split_end(graph: Incidence, node: Bags) -> Iterator[Bags]:
    """By the largest region in which the path ends."""
    for region in graph.maximal(node.corners[-1]):
        yield node._replace(corners=(*node.corners[:-1], node.corners[-1] & graph.faces[region]))


def can_split(graph: Incidence, node: Bags, k: int, face: int, may_stop: bool) -> bool:
    """Nothing is learnt of a bag that is known to begin and end in the face, unless the face replaces it."""
    outside = ~graph.faces[face]
    return bool((node.corners[k] | node.corners[k + 1]) & outside) or _replaces(
        graph, node.bags[k], face, may_stop
    )


def split_on(graph: Incidence, node: Bags, k: int, face: int, may_stop: bool) -> Iterator[Bags]:
    """Stage k never touches `face`, a smallest region of its bag, or else has a first and a last touch."""
    bag, before, after, within = node.bags[k], node.corners[k], node.corners[k + 1], graph.faces[face]
    begins, ends = not before & ~within, not after & ~within
    parts = graph.components(bag & ~(1 << face))
    beside = [part for part in parts if part & graph.cofaces[face]]

    def child(bags: list[Mask], corners: list[Mask]) -> Iterator[Bags]:
        new_bags = (*node.bags[:k], *bags, *node.bags[k + 1 :])
        return consistent(
            graph, new_bags, (*node.corners[: k + 1], *corners, *node.corners[k + 1 :]), node.target
        )

    for part in parts:
        # A path that begins or ends in the face counts as touching it there.
        if not (part in beside and (begins or ends)):
            yield from child([part], [])
    middle = 1 << face if _replaces(graph, bag, face, may_stop) else bag
    first = 1 << face | (before & within) | (after if ends else 0)
    last = 1 << face | (after & within) | (before if begins else 0)
    for lead, tail in product(
        [[]] if begins else [[p] for p in beside], [[]] if ends else [[p] for p in beside]
    ):
        yield from child([*lead, middle, *tail], [first] * len(lead) + [last] * len(tail))


def _replaces(graph: Incidence, bag: Mask, face: int, may_stop: bool) -> bool:
    """Whether the straight line in the face is a cheapest way through the bag between two of its points.

    It is if all the bag's regions contain the face, whose Hamiltonian is then the largest. And a path
    that may stop early needs no loop from a point back to itself.
    """
    return not bag & ~graph.cofaces[face] or (may_stop and graph.dimensions[face] == 0)
