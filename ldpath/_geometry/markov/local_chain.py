"""A face's local chain: the system seen customer by customer while its scaled state runs along the face.

Its states are the offsets from the face's planes, with the mode. With r the rate of a move, a its jump and u
a potential on the states, the true Hamiltonian is the top eigenvalue of the tilted chain (Ignatiouk-Robert,
2001):

    H(θ) = inf over u  max over states s  Σ over the moves from s  r · (exp(a·θ + u(next) − u(s)) − 1)

Any restricted form of u gives a larger H, and so a cost that is too low. Here u is free in a box, and linear
outside it with a slope for each side of each plane. Far from the box the rows repeat, so there are finitely
many.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import compress

import numpy as np
from numpy.typing import NDArray

from ..._system.states import States
from ..polyhedra import Terms
from .faces import Face, Faces
from .lattice import Indices, Ruler, TooManyOffsets, positions, refined
from .limits import SAME_RATE

LINEAR = -1
"""The depth at which the potential is linear in the offsets, and free only in the modes."""


@dataclass(frozen=True, eq=False)
class LocalChain:
    """States, and the moves that can be made from them: its *edges*."""

    states: States
    """The offsets from the face's planes, and last the joint mode."""
    patterns: Indices
    sources: Indices
    moves: Indices
    rates: NDArray[np.float64]
    """As `Patterns` has them."""
    arrivals: States
    """The state that each edge leads to, which is not cut off."""


def box(faces: Faces, face: Face, depth: int) -> States:
    """The offset from each plane that is `depth` of the longest steps past all that the rules name."""
    radii = np.array([faces.patterns.rulers[p].radius for p in face.planes], np.int64)
    return np.asarray(radii - 1 + depth * _longest_steps(faces, face))


def local_chain(faces: Faces, face: Face, radii: States | None, most: int) -> LocalChain:
    """The chain with each offset up to `radii` told apart, or else only the patterns.

    Raises `TooManyOffsets` if it has over `most` states.
    """
    patterns, planes = faces.patterns, face.planes
    offsets = patterns.offsets[patterns.rows[face.patterns]][:, planes]
    own_planes = [patterns.arrangement.planes[p] for p in planes]
    rulers = finer = [patterns.rulers[p] for p in planes]
    if radii is not None:
        if radii.max(initial=0) > most:
            raise TooManyOffsets
        finer = [Ruler(range(-radius, radius)) for radius in radii.tolist()]
    parents, offsets = refined(offsets, own_planes, rulers, finer, most)
    possible = ((faces.limits[0, planes] <= offsets) & (offsets <= faces.limits[1, planes])).all(axis=1)
    numbers, offsets = face.patterns[parents[possible]], offsets[possible]
    modes = patterns.modes[numbers]
    sources, moves = np.nonzero(patterns.rates[:, numbers].T)
    arrivals = np.column_stack(
        [offsets[sources] + patterns.steps[:, planes][moves], patterns.next_modes[moves, modes[sources]]]
    )
    rates = patterns.rates[moves, numbers[sources]]
    return LocalChain(np.column_stack([offsets, modes]), numbers, sources, moves, rates, arrivals)


Term = tuple[int, float, Terms | None]
"""A move, its rate, and u(next) − u(s) in terms of the unknowns of u. That is None if the chain is killed."""


def rows(faces: Faces, face: Face, depth: int, most: int) -> list[tuple[Term, ...]]:
    """The distinct rows of the Hamiltonian at this depth."""
    steps = _longest_steps(faces, face)
    half_widths = 0 * steps if depth == LINEAR else box(faces, face, depth)
    chain = local_chain(faces, face, None if depth == LINEAR else half_widths + steps, most)
    found: list[list[Term]] = [[] for _ in chain.states]
    gains = _gains(chain, half_widths, [] if depth == LINEAR else _free_slopes(faces, face))
    for source, move, rate, gain in zip(
        chain.sources.tolist(), chain.moves.tolist(), chain.rates.tolist(), gains, strict=True
    ):
        found[source].append((move, rate, gain))
    if depth == LINEAR and np.abs(chain.states[:, :-1]).max(initial=0) > 1:
        found = list(compress(found, ~_is_average(faces, chain)))
    return list(dict.fromkeys(map(tuple, found)))


def _gains(chain: LocalChain, half_widths: States, slopes: list[tuple[int, int]]) -> Iterator[Terms | None]:
    """The unknowns are the slopes, and then u at each state of the box but the first, where it is 0."""

    def boxed(states: States) -> States:
        return np.column_stack([states[:, :-1].clip(-half_widths, half_widths), states[:, -1]])

    def beyond(states: States) -> States:
        parts = [(side * states[:, column] - half_widths[column]).clip(0) for column, side in slopes]
        return np.array(parts, np.int64).reshape(len(slopes), len(states)).T

    inside, places = np.unique(boxed(chain.states), axis=0, return_inverse=True)
    heres, theres = places.ravel()[chain.sources].tolist(), positions(inside, boxed(chain.arrivals)).tolist()
    rises = (beyond(chain.arrivals) - beyond(chain.states[chain.sources])).tolist()
    for here, there, rise in zip(heres, theres, rises, strict=True):
        gain = [(j, float(amount)) for j, amount in enumerate(rise) if amount]
        if here != there:
            gain += sorted((len(slopes) + j, sign) for j, sign in ((here, -1.0), (there, 1.0)) if j)
        yield tuple(gain) if there >= 0 else None


def _free_slopes(faces: Faces, face: Face) -> list[tuple[int, int]]:
    """The columns and sides that need a slope. The tilt itself is one for each direction across the face."""
    normals = faces.patterns.normals[face.planes].astype(float)
    found: list[tuple[int, int]] = []
    tilted: list[int] = []
    for column, (least, greatest) in enumerate(faces.limits[:, face.planes].T.tolist()):
        sides = [side for side, is_used in ((1, greatest > 0), (-1, least < 0)) if is_used]
        if sides and np.linalg.matrix_rank(normals[[*tilted, column]]) > len(tilted):
            tilted.append(column)
            del sides[0]
        found += [(column, side) for side in sides]
    return found


def _is_average(faces: Faces, chain: LocalChain) -> NDArray[np.bool_]:
    """Under a linear potential, a state whose rates are the mean of two neighbours' never gives the maximum.

    So a pool of twenty servers has the two rows of a single one.
    """
    rates, found = faces.patterns.rates[:, chain.patterns], np.zeros(len(chain.states), bool)
    for step in np.eye(chain.states.shape[1], dtype=np.int64)[:-1]:
        below, above = (positions(chain.states, chain.states + sign * step) for sign in (-1, 1))
        is_mean = (np.abs(rates[:, below] + rates[:, above] - 2 * rates) <= SAME_RATE * rates).all(axis=0)
        found |= is_mean & (below >= 0) & (above >= 0)
    return found


def _longest_steps(faces: Faces, face: Face) -> States:
    return np.asarray(np.abs(faces.patterns.steps[:, face.planes]).max(axis=0).clip(1))
