"""The jumps of a continuous-time Markov chain on the lattice, stated once for all the methods."""

from dataclasses import dataclass
from typing import Literal

from .._geometry.polyhedra import Terms


@dataclass(frozen=True)
class Comparison:
    """terms · x `relation` bound, in scaled units: at scale n the bound is multiplied by n."""

    terms: Terms
    relation: Literal["<", "<=", "=="]
    bound: float = 0.0


Condition = tuple[tuple[Comparison, ...], ...]
"""True where all the comparisons of at least one of its clauses hold."""

ALWAYS: Condition = ((),)


@dataclass(frozen=True)
class Transition:
    """The state moves by `jump` at `rate` while `when` holds, unless a queue would become negative.

    `name` is the name of the stream under which results report it.
    """

    name: str
    rate: float
    jump: tuple[int, ...]
    when: Condition = ALWAYS
