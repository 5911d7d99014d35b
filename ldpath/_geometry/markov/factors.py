"""A family of sets as a product of independent choices.

K servers that may each idle make 2^K options, but only K choices of two. Sets are bit masks.
"""

from collections.abc import Collection
from functools import reduce
from operator import and_, or_


def factorise(family: Collection[int]) -> tuple[int, list[list[int]]]:
    """What all the sets share, and the smallest choices from which each set takes one option apiece."""
    return reduce(and_, family), [
        sorted(_seen(family, block), reverse=True) for block in _blocks(set(family))
    ]


def _blocks(family: set[int]) -> list[int]:
    """The finest partition of the elements that vary into blocks that vary independently.

    Fixing one element leaves every other block as it was, so those are among the blocks of what is left.
    """
    varying = reduce(or_, family) & ~reduce(and_, family)
    if not varying:
        return []
    element = varying & -varying
    having = {member for member in family if member & element}
    others = [
        block
        for block in _blocks(min(having, family - having, key=len))
        if len(_seen(family, block)) * len(_seen(family, ~block)) == len(family)
    ]
    return [varying & ~sum(others), *others]


def _seen(family: Collection[int], block: int) -> set[int]:
    return {member & block for member in family}
