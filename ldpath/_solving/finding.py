"""What a search has found out, before it is put into words."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, NamedTuple

from .._geometry.goal import Goal
from .._geometry.path import Path
from .tolerances import BRACKETED_GAP, FREE

if TYPE_CHECKING:
    from .._geometry.markov.realisation import Run

Report = Callable[[float, float], None]
"""Is told the best cost so far, which may be infinite, and the lower bound."""


class CostBounds(NamedTuple):
    """What is known of a cost."""

    lower: float = 0.0
    estimate: float = 0.0
    upper: float = 0.0

    def plus(self, other: "CostBounds") -> "CostBounds":
        return CostBounds(*(mine + theirs for mine, theirs in zip(self, other, strict=True)))


@dataclass(frozen=True)
class PricedPath:
    """A path under local costs that may be too low, and a way for the real system to follow it."""

    path: Path
    runs: "Sequence[Run] | None"
    """One for each segment; None if no way was found."""

    @property
    def upper(self) -> float:
        """The true exponent is at most this."""
        return math.inf if self.runs is None else float(sum(run.cost for run in self.runs) + self.path.error)


@dataclass(frozen=True)
class Finding:
    """The best `path` to the `goal`, and a bound on all paths. With no path, the bound is infinite."""

    goal: Goal
    path: Path | None
    lower: float
    priced: PricedPath | None = None
    """The path with its upper cost, unless the local costs are exact."""
    base: CostBounds = field(default_factory=CostBounds)
    """What it costs to be where the path begins. `lower` includes it."""
    details: dict[str, Any] = field(default_factory=dict)
    notes: tuple[str, ...] = ()

    @property
    def upper(self) -> float:
        """The true exponent is at most this, if the path was priced."""
        return self.base.upper + self.priced.upper if self.priced else math.inf

    @property
    def is_closed(self) -> bool:
        """Whether the bounds meet."""
        free = FREE * self.path.nothing if self.path else 0.0
        return self.upper <= self.lower * (1 + BRACKETED_GAP) + free
