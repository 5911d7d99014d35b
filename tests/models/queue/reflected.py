"""Polling as a reflected process: a second formulation, in CVXPY, that shares nothing with the solver.

The free process has one Hamiltonian everywhere. An empty queue pushes it along (1, −1) or (−1, 1), and the
origin along any vector of positive sum. A push is free, so a covector θ must have θ·push ≤ 0.
"""

import math
from itertools import permutations, product

import cvxpy as cp
import numpy as np

KINDS = ("discrete", "markov", "poisson", "gaussian", "gamma")
_ORIGIN, _CAP = 2, 200.0
_VISITS = [
    (),
    (0,),
    (1,),
    (2,),
    *permutations(range(3), 2),
    *((a, 2, b) for a, b in product((0, 1), repeat=2)),
]
"""The boundaries that a path meets, in order: i where queue i + 1 is empty, and 2 for the origin."""


def exponent(model, event):
    if event.point is not None:
        targets = [None]
    elif event.total is not None:
        targets = [np.ones(2) / event.total]
    else:
        targets = [np.eye(2)[i] / b for i, b in enumerate(np.broadcast_to(event.buffer, 2)) if b < math.inf]
    return min(_cost(model, event, visits, target) for visits in _VISITS for target in targets)


def _cost(model, event, visits, target):
    """The path runs freely before, between and after its visits, and ends at the point or target·x ≥ 1."""
    energy, horizon = cp.Variable(), event.time or event.deadline
    rows = [] if event.time else [energy >= 0] if horizon else [energy == 0]
    free = [cp.Variable(2) for _ in range(len(visits) + 1)]
    moving = list(free)
    for before, after, empty in zip(free, free[1:], visits, strict=False):
        tilt = cp.Variable(2)
        if empty != _ORIGIN:
            other = 1 - empty
            rows += [tilt[empty] <= tilt[other], before[other] >= tilt[other], tilt[other] >= after[other]]
            moving.append(tilt)
        elif event.time:
            rows += [tilt[0] == tilt[1], tilt[0] <= 0]
            moving.append(tilt)
    for tilt in moving:
        rows.append(_hamiltonian(model, tilt, rows) <= energy)
    gain = cp.Variable()
    rows.append(gain == free[-1] @ np.array(event.point) if target is None else free[-1] >= gain * target)
    value = gain - free[0] @ np.array(event.start or (0, 0)) - energy * (horizon or 0)
    program = cp.Problem(cp.Maximize(cp.minimum(value, _CAP)), rows if target is None else [*rows, gain >= 0])
    program.solve(solver="CLARABEL", max_step_fraction=0.8)  # With longer steps it sometimes stalls.
    return program.value if program.value < 0.99 * _CAP else math.inf


def _hamiltonian(model, tilt, rows):
    total = sum(source.copies * _cumulant(source, tilt[i], rows) for i, source in enumerate(model.arrivals))
    pairs = np.reshape(model.stay, (-1, 2))
    for p1, p2 in pairs:
        served = _chain(-model.capacity * tilt, [[p1, 1 - p1], [1 - p2, p2]], rows)
        total += model.servers / len(pairs) * served
    return total


def _cumulant(source, tilt, rows):
    if source.kind == "poisson":
        return source.rate * (cp.exp(tilt) - 1)
    if source.kind == "gaussian":
        return source.copy_mean * tilt + source.variance / 2 * cp.square(tilt)
    if source.kind == "gamma":
        return -cp.log(1 - source.copy_mean * source.scv * tilt) / source.scv
    if source.kind == "discrete":
        return cp.log_sum_exp(np.log(source.probabilities) + tilt * np.array(source.values))
    return _chain(tilt * np.array(source.values), source.transitions, rows)


def _chain(rewards, transitions, rows):
    """A variable that is at least the log Perron root of the transitions, tilted by the states' rewards."""
    bound, potential = cp.Variable(), cp.hstack([0, cp.Variable(len(transitions) - 1)])
    for i, row in enumerate(np.log(transitions)):
        rows.append(cp.log_sum_exp(row + rewards + potential) - potential[i] <= bound)
    return bound
