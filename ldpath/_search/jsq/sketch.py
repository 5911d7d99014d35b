"""A family's relaxed path in terms of the queues, whichever solver found it."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from ..._dual.program import Program
from ..._dual.solution import Solution
from ..._geometry.polyhedra import Vector
from ..._models.jsq.regions import Layout
from .families import JSQNode


class Part:
    """What happens in a span while no queue is empty, or while some queue is."""

    __slots__ = ("arrivals", "emptiness", "net", "routed", "time")

    def __init__(self, time: float, count: int) -> None:
        self.time, self.arrivals = time, 0.0
        self.net = [0.0] * count
        """Each queue's own arrivals less its service."""
        self.routed = [0.0] * count
        """The shared arrivals that each queue is given, while none is empty."""
        self.emptiness = [0.0] * count
        """The time for which each queue is taken to be empty."""


@dataclass(frozen=True, eq=False, slots=True)
class Sketch:
    """Only the bound means anything unless it is `solved`."""

    bound: float
    solved: bool
    root: Program
    """A program with the same goal, target and units."""
    points: Vector
    tilts: Vector
    parts: Callable[[], list[list[Part]]]
    """Gives those of each span."""


def sketch_of(solution: Solution, family: JSQNode, layout: Layout) -> Sketch:
    parts = partial(_parts, solution, family, layout)
    return Sketch(solution.bound, solution.solved, solution.program, solution.points, solution.tilts, parts)


def _parts(solution: Solution, family: JSQNode, layout: Layout) -> list[list[Part]]:
    found = []
    for k, (span, pieces) in enumerate(zip(family.spans, solution.program.family.stages, strict=True)):
        parts = [Part(time, layout.count) for time in solution.times[k]]
        for part, piece, amounts in zip(parts, pieces, solution.amounts[k], strict=True):
            for one, amount in zip(piece.flows, amounts, strict=True):
                queue, sign = layout.roles.get(one.stream.name, (None, 0))
                if queue is not None:
                    part.net[queue] += sign * amount
                elif sign:
                    part.arrivals += amount
                    if one.jump[0][0] >= 0:
                        part.routed[one.jump[0][0]] += amount
        choices = solution.option_times(k, 1) if span.idle else []
        for n, queue in enumerate(sorted(span.idle), 1):
            parts[1].emptiness[queue] = choices[n][-1]
        found.append(parts)
    return found
