"""Where a Markov-modulated walk leaves an interval of levels, and in which phase.

Two slabs of one thickness give that of twice the thickness, once the crossings of the level between them are
summed. This is the doubling method of radiative transfer. For fluid queues see Guo, Iannazzo and Meini, "On
the doubling algorithm for a (shifted) nonsymmetric algebraic Riccati equation" (2007). Every step only adds,
multiplies and divides numbers that are not negative, so the smallest chances keep their digits, however stiff
the rates are. An expansion in eigenvectors loses them from a few dozen sources on.
"""

import math
from dataclasses import dataclass

import numpy as np

from ..._base import clock
from ..._geometry.polyhedra import Vector
from ..exact.limits import Budget
from .limits import FURTHER, OPAQUE, THINNEST


@dataclass(frozen=True, eq=False)
class Slab:
    """The walk enters at the bottom in a rising phase, or at the top in a falling one.

    Each matrix has a row for the phase of entry and a column for the phase of leaving.
    """

    through_up: Vector
    """Over exp(`log_scale`), so that it does not underflow."""
    back_down: Vector
    through_down: Vector
    back_up: Vector
    log_scale: float = 0.0

    @classmethod
    def of(cls, jumps: Vector, rising: int, thickness: float, budget: Budget) -> "Slab":
        """`jumps` has the rates per unit of level travelled, with the `rising` phases first.

        An infinite thickness needs a walk that drifts down.
        """
        fastest = float(jumps.sum(axis=1).max(initial=0.0))
        if math.isinf(thickness):
            thinnest, doublings = 2.0**-THINNEST / fastest, THINNEST + FURTHER
        else:
            doublings = THINNEST + math.ceil(math.log2(max(fastest * thickness, 1.0)))
            thinnest = math.ldexp(thickness, -doublings)
        step = thinnest * jumps + np.diag(1 - thinnest * jumps.sum(axis=1))
        up, down = slice(rising), slice(rising, None)
        slab, done = cls(step[up, up], step[up, down], step[down, down], step[down, up]), 0
        # A matrix product does about eight of its operations in the time of one step of a chain.
        work = len(jumps) ** 3 / 8
        budget.require(doublings * work)
        while slab.log_scale > OPAQUE if math.isinf(thickness) else done < doublings:
            slab, done = slab.doubled(), done + 1
            budget.spend(work, min(done / doublings, 1.0))
        return slab

    def doubled(self) -> "Slab":
        """This slab on top of itself."""
        scale, rising = math.exp(self.log_scale), len(self.through_up)
        # From the middle level, in a rising phase: come back to it rising, or leave by the top or the bottom.
        sinks = self.back_down @ self.through_down
        leaving = scale * self.through_up.sum(axis=1) + sinks.sum(axis=1)
        ends = until_leaving(self.back_down @ self.back_up, leaving, np.hstack([self.through_up, sinks]))
        top, bottom = ends[:, :rising], ends[:, rising:]
        through_up, back_down = self.through_up @ top, self.back_down + scale * self.through_up @ bottom
        turned = self.through_down @ self.back_up
        through_down = self.through_down @ self.through_down + turned @ bottom
        back_up = self.back_up + scale * turned @ top
        # Rows that sum to 1 exactly keep the rounding errors from doubling too.
        ups = (scale**2 * through_up.sum(axis=1) + back_down.sum(axis=1))[:, None]
        downs = (through_down.sum(axis=1) + back_up.sum(axis=1))[:, None]
        largest = float(through_up.max())
        return Slab(
            through_up / (largest * ups),
            back_down / ups,
            through_down / downs,
            back_up / downs,
            2 * self.log_scale + math.log(largest),
        )


def until_leaving(moves: Vector, leaving: Vector, gains: Vector) -> Vector:
    """For each state of a chain, the sum of each column of `gains` until it leaves.

    `moves` between the states, whose diagonal is ignored, and `leaving` are all rates or all chances. Half
    the states are eliminated at a time, with no subtraction (Grassmann, Taksar and Heyman, 1985).
    """
    if len(moves) <= 1 or not moves.any():
        return gains / leaving[:, None]
    clock.check("solving the fluid queue")
    half = len(moves) // 2
    first, second, rest = slice(half), slice(half, None), len(moves) - half
    onward = np.column_stack([moves[first, second], leaving[first], gains[first]])
    found = until_leaving(moves[first, first], leaving[first] + moves[first, second].sum(axis=1), onward)
    detours = moves[second, first] @ found
    later = until_leaving(
        moves[second, second] + detours[:, :rest],
        leaving[second] + detours[:, rest],
        gains[second] + detours[:, rest + 1 :],
    )
    return np.vstack([found[:, rest + 1 :] + found[:, :rest] @ later, later])
