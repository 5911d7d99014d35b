"""What a sweep found, as plain data. Text, pictures and pages are made from this."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from .._problem.problem import Problem
from .parametric import Values
from .rows import Curve, Row, Switch, Topology


@dataclass(frozen=True, repr=False)
class SweepRecord:
    problem: Problem
    grid: Mapping[str, Values]
    """Each varied key with its values, in rising order."""
    rows: tuple[Row, ...]
    """One for each point. The last key changes fastest."""
    switches: tuple[Switch, ...]
    """With one key: where the topology changes."""
    runners_up: Mapping[Topology, Curve]
    """With one key: the cost of each winning topology and of its nearest rivals, as (value, cost) pairs."""
    windows: tuple[Row, ...]
    """With one key: a row from each window of a topology that the grid steps over."""
    time_limit: float = 60.0
    """The seconds that each point was given."""

    @property
    def exponents(self) -> NDArray[np.float64]:
        """The exponents, with one axis for each key; NaN where a point is invalid or failed."""
        return np.reshape([row.exponent for row in self.rows], [len(axis) for axis in self.grid.values()])
