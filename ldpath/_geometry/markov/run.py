"""A way for the real system to follow one segment, and what its streams and modes then do."""

from dataclasses import dataclass

import numpy as np

from .arrangement import Mask
from .killed import KilledChain, Regime
from .regions import MarkovRegions


@dataclass(frozen=True, eq=False)
class Run:
    """It keeps among `patterns` that all communicate."""

    cost: float
    patterns: Mask
    strays: bool
    """Whether the face's own chain came near the edge of its box, so that a larger box may be cheaper."""
    regime: Regime
    chain: KilledChain
    regions: MarkovRegions

    def usual(self) -> Regime:
        """What the chain would do in the same region with no tilt, the moves that leave it included."""
        regime = self.chain.untilted()
        return regime._replace(rates=regime.usual_rates)

    def streams(self, regime: Regime, *, labelled: bool = True) -> dict[str, float]:
        """The rate of each stream that acts in the region, and of each labelled part of one."""
        greatest = self.regions.faces.patterns.rates[:, self.patterns].max(axis=1) * self.regions.factors
        found: dict[str, float] = {}
        for number in np.flatnonzero(greatest).tolist():
            move, made = self.regions.system.moves[number], float(regime.rates[number])
            idle = float(greatest[number] - regime.usual_rates[number]) if move.offered else 0.0
            found[move.name] = found.get(move.name, 0.0) + made + idle
            if move.label and labelled:
                found[move.label] = found.get(move.label, 0.0) + made
        return found

    def mode_shares(self, regime: Regime) -> dict[str, dict[str, float]]:
        """For each mode, the share of time at each of its values."""
        system = self.regions.system
        return {
            mode.name: {
                mode.label(value): float(regime.modes[column == value].sum()) for value in mode.values
            }
            for mode, column in zip(system.modes, system.joint_modes.T, strict=True)
        }
