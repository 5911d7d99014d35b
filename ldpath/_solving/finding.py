"""What a search has found out, before it is put into words."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from .._geometry.path import Path
from .._search.search import Search

if TYPE_CHECKING:
    from .._geometry.markov.realisation import Run

Report = Callable[[float, float], None]
"""Is told the best cost so far, which may be infinite, and the lower bound."""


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
    """The last `search`, the best `path`, and a bound on all paths. With no path, the bound is infinite."""

    search: Search[Any]
    path: Path | None
    lower: float
    priced: PricedPath | None = None
    """The path with its upper cost, unless the local costs are exact."""
    base: tuple[float, float, float] = (0.0, 0.0, 0.0)
    """What it costs to be where the path begins: at least, as estimated, and at most."""
    details: dict[str, Any] = field(default_factory=dict)
    notes: tuple[str, ...] = ()
