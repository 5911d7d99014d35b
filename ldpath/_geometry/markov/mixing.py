"""The cheapest mixture of regimes that moves along a face at a given velocity.

The regimes come from the face's own killed chain, and from those of the larger faces beside it. The system
may run for a while in any of these, as close to the face as we like, if it ends no further from it than it
began. The shares solve a linear program. Its multipliers are the tilts at which to look for cheaper regimes,
and they are held in a box that moves with them (Marsten, Hogan and Blankenship, 1975).
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.linalg import block_diag, null_space
from scipy.optimize import linprog

from ..polyhedra import Vector
from .killed import KilledChain, Regime
from .limits import FIRST_BOX, MISSED_SPEED, MIXING_STEPS, STEEPEST_TILT, WIDEST_BOX


class Neighbour(NamedTuple):
    """A chain in which to run, and the normals of the planes that it keeps to by itself."""

    chain: KilledChain
    normals: Vector


def cheapest_mixture(
    neighbours: Sequence[Neighbour], velocity: Vector, tilt: Vector, longest_jump: float, tolerance: float
) -> Regime | None:
    """None if no mixture is found. The first neighbour is the face itself, and `tilt` is a first guess.

    The search stops once no regime could save more than `tolerance`.
    """
    along = _directions(neighbours[0].normals)
    across = [_directions(np.vstack([one.normals, along])) for one in neighbours]
    # The rows of the program: motion along the face, and each neighbour's motion away from it.
    apart = np.split(block_diag(*across), len(neighbours), axis=1)
    rows = [np.vstack([along, own]) for own in apart]
    wanted = np.append(along @ velocity, np.zeros(len(apart[0])))
    steepest = STEEPEST_TILT / longest_jump
    centre = np.append(along @ tilt, np.zeros(len(apart[0]))).clip(-steepest, steepest)
    widths = np.where(np.arange(len(centre)) < len(along), FIRST_BOX, WIDEST_BOX / 8) / longest_jump

    regimes: list[Regime] = []
    columns: list[Vector] = []
    best = None
    for _ in range(MIXING_STEPS):
        fresh = [one.chain.tilted(centre @ own) for one, own in zip(neighbours, rows, strict=True)]
        motions = [own @ regime.velocity for own, regime in zip(rows, fresh, strict=True)]
        # By weak duality, no mixture at all costs less than this.
        least = min(one.cost + centre @ (wanted - motion) for one, motion in zip(fresh, motions, strict=True))
        regimes += fresh
        columns += motions
        speed = float(regimes[0].rates.sum() + regimes[0].usual_rates.sum()) * longest_jump or 1.0
        shares, prices = _shares(
            [one.cost for one in regimes], np.array(columns), wanted, centre, widths, speed
        )
        if shares is None:
            break
        missed = np.abs(shares @ np.array(columns) - wanted)
        if missed.max(initial=0.0) <= MISSED_SPEED * speed:
            mixed = Regime(*(shares @ np.array(part) for part in zip(*regimes, strict=True)))
            best = mixed._replace(cost=mixed.cost + np.abs(prices) @ missed)
            if best.cost - least <= tolerance:
                break
        is_pressed = np.abs(prices - centre) >= widths * (1 - 1e-6)
        widths = np.where(is_pressed, np.minimum(3 * widths, WIDEST_BOX / longest_jump), widths)
        if np.array_equal(centre, centre := prices.clip(-steepest, steepest)):
            break
    return best if best and math.isfinite(best.cost) else None


def _directions(normals: Vector) -> Vector:
    """An orthonormal basis, in rows, of the directions at right angles to the normals."""
    if not len(normals):
        return np.eye(normals.shape[1])
    return np.asarray(null_space(normals / np.linalg.norm(normals, axis=1, keepdims=True), 1e-10).T)


def _shares(
    costs: list[float], motions: Vector, wanted: Vector, centre: Vector, widths: Vector, speed: float
) -> tuple[Vector | None, Vector]:
    """The shares and the multipliers. Motion that no regime gives is bought at the edge of the box."""
    count, bought = len(costs), np.eye(len(wanted))
    misses = (motions - wanted) / speed
    excesses = np.array(costs) / speed - misses @ centre
    found = linprog(
        np.concatenate([excesses - excesses.min(), widths, widths]) / FIRST_BOX,
        A_eq=np.vstack([np.hstack([misses.T, bought, -bought]), np.arange(count + 2 * len(wanted)) < count]),
        b_eq=np.append(np.zeros(len(wanted)), 1.0),
        options={"primal_feasibility_tolerance": 1e-10, "dual_feasibility_tolerance": 1e-10},
    )
    if found.status != 0:
        return None, centre
    shares = found.x[:count].clip(0)
    return shares / shares.sum(), centre + FIRST_BOX * found.eqlin.marginals[:-1]
