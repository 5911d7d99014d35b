"""The dual program of one straight segment, posed from the rates on the lattice.

    maximise tilt·move − energy × time,  where each Hamiltonian met along the way is at most the energy.

Those are the Hamiltonians at a point of the segment, and just off each wall or interface through that point.
Any set of the empty queues may fill, so their rises in the Hamiltonian are added up.
"""

import math
from functools import lru_cache

import numpy as np
from scipy.optimize import minimize

from ...._base import clock
from ...._geometry.polyhedra import Vector
from ...._system.event import Timing
from .limits import GREATEST_SLOPE, TILT_TOLERANCE
from .modes import ModeChain
from .plain import LatticeChain

_ENERGIES = {Timing.FIXED_TIME: (None, None), Timing.DEADLINE: (0, None)}


class Surroundings:
    """The chains of the modes around a state of the queues."""

    def __init__(self, chain: LatticeChain, point: Vector) -> None:
        steps = np.abs(chain.table.jumps[:, : len(point)]).max(initial=1) * np.eye(len(point))
        self._walls = int(np.count_nonzero(point == 0))
        self._chains = [ModeChain.at(chain, point + step) for step in (0 * point, *steps[point == 0])]
        for step in (*steps[point > 0], *-steps[point > 0], steps.sum(axis=0)):
            clock.check("preparing the simulation")
            other = ModeChain.at(chain, np.maximum(point + step, 0))
            if not any(np.array_equal(other.rates, known.rates) for known in self._chains):
                self._chains.append(other)
        self._pace = max(chain.pace for chain in self._chains) or 1.0

    @property
    def rates(self) -> bytes:
        """Equal where the surroundings are."""
        return b"".join(chain.rates.tobytes() for chain in self._chains)

    def segment(self, move: Vector, time: float, timing: Timing) -> tuple[float, Vector, float]:
        """The duration, tilt and cost of `move`. The unknowns are the tilt, the rises, and the energy."""
        count, walls, length = len(move), self._walls, np.abs(move).sum() or 1.0
        gains = np.array([*move, *[0] * walls, -time * self._pace if math.isfinite(time) else 0]) / length
        # A slight pull towards 0 settles the entries of the tilt that the move leaves free.
        pull = TILT_TOLERANCE * (np.arange(len(gains)) < count)
        slacks = lru_cache(1)(self._slacks)
        found = minimize(
            lambda x: (pull @ x**2 - gains @ x, 2 * pull * x - gains),
            np.zeros(len(gains)),
            jac=True,
            method="SLSQP",
            bounds=[(-GREATEST_SLOPE, GREATEST_SLOPE)] * count
            + [(0, None)] * walls
            + [_ENERGIES.get(timing, (0, 0))],
            constraints={"type": "ineq", "fun": lambda x: slacks(*x)[0], "jac": lambda x: slacks(*x)[1]},
            options={"ftol": TILT_TOLERANCE**2},
        )
        x = np.nan_to_num(found.x)
        tilt, cost = x[:count], max(float(gains @ x) * length, 0.0)
        if timing == Timing.FIXED_TIME or x[-1] > TILT_TOLERANCE:
            return time, tilt, cost
        speed = max(float(chain.hamiltonian(tilt)[1] @ np.sign(move)) for chain in self._chains)
        # With no drift, the chain diffuses.
        return min(length / max(speed, self._pace / length), time), tilt, cost

    def _slacks(self, *unknowns: float) -> tuple[Vector, Vector]:
        """What must not be negative, in units of the pace, and its gradients."""
        clock.check("preparing the simulation")
        x, count = np.array(unknowns), len(unknowns) - self._walls - 1
        found = [chain.hamiltonian(x[:count]) for chain in self._chains]
        values, slopes = (np.array(part) / self._pace for part in zip(*found, strict=True))
        # Each row is: (matrix of the rises and the energy) ≥ (mixture of the Hamiltonians).
        walls, mixtures, matrix = (
            slice(1, 1 + self._walls),
            np.eye(len(found)),
            np.zeros((len(found), self._walls + 1)),
        )
        matrix[:, -1] = 1
        matrix[0, :-1] = -1
        matrix[walls], mixtures[walls, 0] = np.eye(self._walls, self._walls + 1), -1
        return matrix @ x[count:] - mixtures @ values, np.hstack([-mixtures @ slopes, matrix])
