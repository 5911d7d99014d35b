"""The steady state of a chain, wherever it settles.

The chain ends up in one of its closed classes of states. Within a class, a long-run share is the mean reward
during a cycle from any one state back to it, over the cycle's mean length (the renewal–reward theorem).
Several classes are weighed by the chance that the start leads to each.

A move past a cap is not made. Sending it anywhere else would shift time between the places where the chain
rests. Its leak is the share of time that this may hide: how often it is refused, times the time that a walk
at the slowest rate would take to come back from the highest cap with no drift to help it.
"""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from ..._base import clock
from ..._base.compiling import compiled
from ..._geometry.polyhedra import Vector
from .chain import ENDED, FIRST_LEAK, REWARDS, TIME, TIME_IN_TARGET, Answer, Chain, Mask
from .exits import is_wide, until_exit
from .limits import STEPS_PER_MOVE, WALK_LENGTH, Budget
from .space import Space
from .wide import Indices


def steady_state(space: Space, chain: Chain, caps: Sequence[int], tolerance: float, budget: Budget) -> Answer:
    """The long-run reward for each unit of time, in a chain whose states can all be reached."""
    heights = space.along_faces(chain.places.astype(np.int64))
    faces = heights.shape[1]
    inner_caps = np.maximum(space.first_caps[:faces], np.divide(caps[:faces], 2))
    labels, closed = _closed_classes(chain, np.asarray((heights <= inner_caps).all(axis=1)))
    budget.require(len(closed) * STEPS_PER_MOVE * len(chain.codes))
    nearest_faces = np.argmax(heights / np.add(caps[:faces], 1), axis=1)
    shares, errors = np.empty((len(closed), chain.outcomes)), np.empty(len(closed))
    for k, label in enumerate(closed):
        shares[k], errors[k] = _shares(_class(chain, labels == label, nearest_faces), tolerance, budget)
    rates = chain.log_weights[chain.codes[(chain.targets >= REWARDS) & (chain.sources < chain.start)]]
    log_slowest = 0.0 if space.slotted or not len(rates) else rates.min()
    shares[:, FIRST_LEAK:] += 2 * math.log1p(heights.max()) - log_slowest
    logs, error = _weighed(chain, labels, closed, shares, tolerance, budget)
    return Answer(float(logs[TIME_IN_TARGET]), logs[FIRST_LEAK:], error + errors.max())


def _closed_classes(chain: Chain, is_inner: Mask) -> tuple[Indices, Indices]:
    """The label of each node's communicating class, and the labels of the classes that are never left.

    Near the caps there may be dead ends, whose only way back lies beyond them. So a class counts only if it
    has an inner state or no way out at all, and it is closed if it leads to no other that counts.
    """
    count, labels = csgraph.connected_components(chain.graph(), connection="strong")
    clock.check()
    leaves = (labels[chain.sources] != labels[chain.targets]) & (chain.targets >= FIRST_LEAK)
    counts = np.zeros(count, bool)
    counts[labels[chain.outcomes : chain.start]] = True
    counts[labels[chain.sources[leaves]]] = False
    counts[labels[chain.outcomes : chain.start][is_inner]] = True
    if counts.sum() > 1:
        leads_on = chain.leading_to(np.flatnonzero(counts[labels]))[chain.targets]
        counts[labels[chain.sources[leaves & leads_on]]] = False
    return labels, np.flatnonzero(counts).astype(np.int32)


def _class(chain: Chain, members: Mask, nearest_faces: np.ndarray) -> Chain:
    """One closed class. A move into a dead end leaks by the face that is nearest to it."""
    targets = chain.targets.copy()
    lost = (targets >= chain.outcomes) & ~members[targets]
    targets[lost] = FIRST_LEAK + nearest_faces[targets[lost] - chain.outcomes]
    inside = replace(chain, targets=targets, reflects=True).only(members)
    return inside.keeping(inside.sources < inside.start).adding(inside.start, inside.outcomes, 0.0)


def _shares(closed: Chain, tolerance: float, budget: Budget) -> tuple[Vector, float]:
    """The logarithm of each reward's long-run rate, and a bound on the relative error.

    Elimination can begin the cycle anywhere. Iteration is quick only if the chain often comes back there.
    """
    budget.spend(STEPS_PER_MOVE * len(closed.codes), 0.0)
    home = _busiest_state(closed) if is_wide(closed) else closed.outcomes
    targets = np.where(closed.targets == home, np.int32(ENDED), closed.targets)
    targets[closed.sources == closed.start] = home
    # A move from home to itself changes nothing, and gives a cycle to a class of one state.
    cycle = replace(closed, targets=targets).adding(home, ENDED, 0.0)
    logs, error = until_exit(cycle, tolerance, budget)
    return logs - logs[TIME], error


def _busiest_state(closed: Chain) -> int:
    """The node that a random walk, always the same, visits most in its second half."""
    inner = closed.keeping(closed.targets >= closed.outcomes)
    weights, size = np.exp(inner.log_weights)[inner.codes], closed.start + 1
    moves = sparse.csr_array((weights, (inner.sources, inner.targets)), (size, size))
    visits, draws = np.empty(WALK_LENGTH, np.int32), np.random.default_rng(0).random(WALK_LENGTH)
    _walk(
        moves.indptr.astype(np.int32), moves.indices.astype(np.int32), moves.data, closed.start, draws, visits
    )
    return int(np.bincount(visits[WALK_LENGTH // 2 :]).argmax())


@compiled
def _walk(
    ends: Indices, targets: Indices, weights: Vector, node: int, draws: Vector, visits: Indices
) -> None:
    for step in range(len(draws)):
        move, last = ends[node], ends[node + 1] - 1
        mark = draws[step] * weights[move : last + 1].sum()
        while move < last and mark >= weights[move]:
            mark, move = mark - weights[move], move + 1
        node = visits[step] = targets[move]


def _weighed(
    chain: Chain, labels: Indices, closed: Indices, shares: Vector, tolerance: float, budget: Budget
) -> tuple[Vector, float]:
    """The mean of the classes' shares. Each class shrinks to one state, which earns its shares and ends."""
    is_settled = np.isin(labels, closed)
    starts_settled = is_settled[chain.targets[chain.sources == chain.start]].all()
    if len(closed) == 1 and (starts_settled or not chain.entered()[FIRST_LEAK:].any()):
        return shares[0], 0.0
    firsts = np.unique(labels, return_index=True)[1].astype(np.int32)
    shrunk = np.where(is_settled, firsts[labels], np.arange(len(labels), dtype=np.int32))
    approach = replace(chain, targets=shrunk[chain.targets])
    approach = approach.keeping(~is_settled[chain.sources] & (chain.targets >= REWARDS))
    shares = shares.copy()
    shares[:, TIME], shares[:, ENDED] = -np.inf, 0.0
    whole = approach.adding(firsts[closed, None], np.arange(chain.outcomes), shares)
    return until_exit(whole.reachable(), tolerance, budget)
