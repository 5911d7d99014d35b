"""A user's regions as the search needs them, with the checks that its proofs take for granted.

The planes of all the conditions cut the orthant into cells, and each region is a union of cells. So which
regions meet, and which lies in which, is decided exactly.
"""

from collections.abc import Callable, Sequence
from functools import cache
from itertools import combinations

import numpy as np

from ..._base.errors import ProblemError, under
from ..._geometry.markov.arrangement import Arrangement, Mask, arrange
from ..._geometry.markov.planes import Plane, plane_of
from ..._geometry.polyhedra import Vector
from ..._geometry.regions import Flow, Hamiltonian, Region
from ..._sources.laws import evaluate
from ..._system.states import Comparison
from ..conditions import Condition, Vocabulary, read_condition
from .parts import CustomRegion, hamiltonian

_Sides = list[tuple[Plane, list[int]]]
"""Planes, each with the sides of it on which a region lies."""

_PROBES = 64
"""Directions of the tilt in which two Hamiltonians are compared, each at these lengths."""
_LENGTHS = 10.0 ** np.arange(-6, 2)


def tile(regions: Sequence[CustomRegion], coordinates: tuple[str, ...]) -> list[Region]:
    """The regions with their shapes and Hamiltonians. Raises `ProblemError` unless they fit together."""
    clauses = [_clause(region, coordinates) for region in regions]
    try:
        planes = dict.fromkeys(plane for clause in clauses for plane, _ in clause)
        arrangement = arrange(len(coordinates), tuple(planes))
    except ProblemError as error:
        raise under("regions", error) from None
    cells = np.array([_cells(arrangement, clause) for clause in clauses])
    tiles = []
    for region, own in zip(regions, cells, strict=True):
        if not own.any():
            raise ProblemError("holds no state; correct it", f"region {region.name!r}", region.where)
        shape = arrangement.shape(_walls(arrangement, own))
        # Cells are numbered from the highest dimension down, so the first is in the relative interior.
        inside = arrangement.insides[own.argmax()]
        tiles.append(Region(region.name, shape, hamiltonian(region, coordinates), inside))
    lies_in = ~(cells @ ~cells.T)
    _check_faces(tiles, cells, lies_in, arrangement)
    _check_hamiltonians(tiles, lies_in)
    return tiles


def _clause(region: CustomRegion, coordinates: tuple[str, ...]) -> _Sides:
    key = f"region {region.name!r}"
    try:
        where = Condition() if region.where is None else read_condition(region.where, Vocabulary(coordinates))
    except ProblemError as error:
        raise under(key, error) from None
    if any(one.offset for clause in where.states.clauses for one in clause):
        raise ProblemError("counts customers, but a region is a set of scaled states", key, region.where)
    clauses = where.states.clauses
    if len(clauses) != 1:
        reason = (
            "is not convex; make a region of each alternative" if clauses else "holds no state; correct it"
        )
        raise ProblemError(reason, key, region.where)
    return [_sides(comparison, len(coordinates)) for comparison in clauses[0]]


def _sides(comparison: Comparison, dimension: int) -> tuple[Plane, list[int]]:
    across = plane_of(comparison, dimension)
    assert across is not None
    below = -1 if across[1] > 0 else 1
    return across[0], {"<": [below], "<=": [below, 0], "==": [0]}[comparison.relation]


def _cells(arrangement: Arrangement, clause: _Sides) -> Mask:
    """The cells in the closure of the set where `clause` holds."""
    holds = np.ones(len(arrangement.sides), bool)
    for plane, sides in clause:
        holds &= np.isin(arrangement.sides[:, arrangement.planes.index(plane)], sides)
    return np.asarray(arrangement.is_face[:, holds].any(axis=1))


def _walls(arrangement: Arrangement, cells: Mask) -> list[tuple[int, int]]:
    """The equalities of a convex union of cells, and the facets of its largest cells that bound it."""
    sides = arrangement.sides[cells]
    largest = np.flatnonzero(cells & (arrangement.is_face[:, cells].sum(axis=1) == 1))
    walls = {wall: None for cell in largest.tolist() for wall in arrangement.walls(cell)}
    return [(plane, side) for plane, side in walls if (sides[:, plane] * side >= 0).all()]


def _check_faces(tiles: list[Region], cells: Mask, lies_in: Mask, arrangement: Arrangement) -> None:
    for i, j in combinations(range(len(tiles)), 2):
        pair = f"{tiles[i].name!r} and {tiles[j].name!r}"
        if tiles[i].name == tiles[j].name:
            raise ProblemError(f"has two called {tiles[i].name!r}; rename one", "regions")
        shared = cells[i] & cells[j]
        if not shared.any():
            continue
        first = int(shared.argmax())
        freedom = arrangement.shape(arrangement.walls(first)).freedom
        if freedom == max(tiles[i].shape.freedom, tiles[j].shape.freedom):
            raise ProblemError(f"{pair} overlap; let them share only a face", "regions")
        missing = shared & ~cells[lies_in[:, i] & lies_in[:, j]].any(axis=0)
        if missing.any():
            state = _shown(arrangement.insides[missing.argmax()])
            reason = f"{pair} meet at {state}, but the face that they share is not a region; add it"
            raise ProblemError(reason, "regions")


def _check_hamiltonians(tiles: list[Region], lies_in: Mask) -> None:
    """A path can run as close to a face as it likes, so the face must allow whatever its neighbours do."""
    directions = np.random.default_rng(0).normal(size=(_PROBES, tiles[0].shape.dimension))
    tilts = np.concatenate([length * directions for length in _LENGTHS])

    @cache
    def term(flow: Flow) -> Vector:
        along = sum((step * tilts[:, i] for i, step in flow.jump), np.zeros(len(tilts)))
        value, slope, _ = flow.stream.rate * evaluate(flow.stream.law, along)
        return np.array([value, np.abs(value) + np.abs(slope * along)])

    with np.errstate(all="ignore"):
        values = [_values(tile.hamiltonian, term) for tile in tiles]
        for face, whole in np.argwhere(lies_in).tolist():
            (low, low_size), (high, high_size) = values[face], values[whole]
            if (short := high - low > 1e-9 * (low_size + high_size)).any():
                raise ProblemError(
                    f"lies in {tiles[whole].name!r} but has a smaller Hamiltonian at the tilt "
                    f"{_shown(tilts[short][-1])}; with Either, let it also do what that region does",
                    f"region {tiles[face].name!r}",
                )


def _values(choices: Hamiltonian, term: Callable[[Flow], Vector]) -> Vector:
    """The Hamiltonian at each tilt, and the size of its terms, which sets the size of its rounding."""
    total = np.zeros((2, _PROBES * len(_LENGTHS)))
    for choice in choices:
        total += np.max([sum(map(term, option), np.zeros_like(total)) for option in choice], axis=0)
    return total


def _shown(point: Vector) -> str:
    return f"({', '.join(f'{x:.3g}' for x in point.tolist())})"
