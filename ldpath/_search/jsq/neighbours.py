"""Topologies next to that of a JSQ path, in which a long search may find a cheaper one."""

from collections.abc import Iterator
from itertools import groupby, pairwise

from ..._geometry.path import Path
from ..._models.jsq.regions import Key, Layout, Queues

_BRIEF = 1e-5
"""A segment with less than this share of the time is left out."""


def neighbours(path: Path, layout: Layout) -> Iterator[list[Key]]:
    total = sum(segment.duration for segment in path.segments)
    keys = [layout.key_of(segment.region) for segment in path.segments if segment.duration > _BRIEF * total]
    keys = [key for key, _ in groupby(keys)]
    yield _widened(keys, None)
    yield from _shortened(keys)
    for queue in range(layout.count):
        yield _widened(keys, queue)
    for queue in range(layout.count):
        yield from _switched(keys, frozenset([queue]))


def _widened(keys: list[Key], queue: int | None) -> list[Key]:
    """At every corner, `queue` may join or leave apart from the others; with None, the empty may lift.

    The new segments may take no time, so the old path is among these.
    """
    found = []
    for before, after in pairwise([keys[0], *keys, keys[-1]]):
        tied = before[0] | after[0]
        for shortest, empty in (before, after):
            if queue is None:
                found.append((shortest, False))
            elif queue in tied and shortest != {queue}:
                found.append((shortest ^ {queue}, empty))
        found.append(after)
    return found[:-1]


def _shortened(keys: list[Key]) -> Iterator[list[Key]]:
    for length in (1, 2):
        yield from (keys[:k] + keys[k + length :] for k in range(len(keys) - length + 1))


def _switched(keys: list[Key], queues: Queues) -> Iterator[list[Key]]:
    """One queue is shortest where it was not, or the reverse, for a whole stay or for its empty part."""
    for stay in (lambda k: queues <= keys[k][0], lambda k: (queues <= keys[k][0], keys[k][1])):
        for _, run in groupby(range(len(keys)), stay):
            inside = set(run)
            changed = [
                (tied ^ queues if k in inside else tied, empty) for k, (tied, empty) in enumerate(keys)
            ]
            yield [key for key in changed if key[0]]
