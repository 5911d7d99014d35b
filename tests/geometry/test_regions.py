"""The regions that are derived from the conditions, against the lattice and the chain itself."""

import itertools
import random
from fractions import Fraction

import numpy as np
import pytest

import ldpath as ld
from ldpath._geometry.markov.arrangement import arrange
from ldpath._geometry.markov.factors import factorise
from ldpath._geometry.markov.planes import plane_of
from ldpath._models.conditions import Vocabulary, read_condition
from ldpath._models.kind import kind_of
from tests.networks.builders import (
    ANY_EVENT,
    hamiltonian,
    jackson_as_network,
    jsq_as_network,
    network,
    random_jackson,
    random_rows,
    regions_of,
)


def planes(texts, queues):
    """Those of the conditions that can hold."""
    clauses = [clause for text in texts for clause in read_condition(text, Vocabulary(queues)).states.clauses]
    return tuple(plane_of(comparison, len(queues))[0] for clause in clauses for comparison in clause)


def names(model, start=None):
    return {region.name for region in regions_of(model, start)}


def test_jsq_has_its_six_regions():
    model = jsq_as_network(ld.JSQ(arrival_rate=1, service_rates=[1, 2]))
    assert names(model) == {"a < b", "a > b", "a = b", "a = 0", "b = 0", "empty"}


def test_a_finite_buffer_has_no_region_beyond_it_unless_the_path_starts_there():
    model = network("a", (1, [1], "a < 1"), (2, [-1]))
    assert names(model) == {"empty", "a < 1", "a = 1"}
    assert names(model, [2]) == {"empty", "a < 1", "a = 1", "a > 1"}


def test_regions_are_named_after_constants():
    model = network("a", (1, [1]), (2, [-1]), (1, [-1], "a > Limit"), constants={"limit": 0.4})
    assert names(model) == {"empty", "a < Limit", "a = Limit", "a > Limit"}


@pytest.mark.parametrize("seed", range(8))
def test_cells_are_the_sign_patterns_of_the_planes(seed):
    rng, queues = np.random.default_rng(seed), ("a", "b", "c")
    texts = [
        f"{x}a + {y}b + {z or 1}c == {level}"
        for x, y, z, level in np.column_stack([rng.integers(-2, 3, (4, 3)), rng.integers(0, 3, 4)])
    ]
    cells = arrange(3, planes(texts, queues))
    normals = np.array([plane.normal for plane in cells.planes])
    levels = np.array([float(plane.level) for plane in cells.planes])

    def signs(points):
        return np.sign((points @ normals.T - levels).round(9))

    count = len(cells.sides)
    shapes = [cells.shape(cells.walls(cell)) for cell in range(count)]
    insides = cells.insides
    assert (signs(insides) == cells.sides).all() and len(np.unique(cells.sides, axis=0)) == count
    grid = np.array(list(itertools.product(np.arange(0, 3.1, 0.25), repeat=3)))
    assert set(map(tuple, signs(grid))) <= set(map(tuple, cells.sides))
    # Open cells of dimension d count (−1)^d, and a closed orthant counts 0.
    assert sum((-1) ** shape.freedom for shape in shapes) == 0
    assert [[shape.holds(x, 1e-9) for shape in shapes] for x in insides] == cells.is_face.tolist()
    assert [cells.cell_of(x) for x in insides] == list(range(count))


def test_a_start_that_rounding_moves_off_a_plane_is_on_it():
    cells = arrange(2, planes(["a + b == 0.3"], ("a", "b")))
    assert Fraction(0.1) + Fraction(0.2) != Fraction(3, 10)
    assert cells.sides[cells.cell_of(np.array([0.1, 0.2]))].tolist() == [1, 1, 0]


def visited(transitions, start, scale):
    """Each state that the chain reaches inside a box, with the transitions that can happen in it."""
    found, waiting = {}, [start]
    while waiting:
        state = waiting.pop()
        if state not in found and max(state) <= 1.5 * scale:
            moves = {t: (state[0] + t.jump[0], state[1] + t.jump[1]) for t in transitions}
            found[state] = [
                t for t in transitions if min(moves[t]) >= 0 and t.when.holds(np.array(state), scale)
            ]
            waiting += [moves[t] for t in found[state]]
    return found


@pytest.mark.parametrize("seed", range(20))
def test_the_regions_allow_whatever_the_chain_does(seed):
    """This is what makes every exponent a lower bound."""
    rng, scale = np.random.default_rng(seed), 16
    model = network("ab", *random_rows(rng), constants={"unused": 0})
    start = rng.integers(0, 3, 2) / 2
    regions, tilts = regions_of(model, start), rng.normal(size=(12, 2))
    values = np.array([hamiltonian(region, tilts) for region in regions])
    chain = visited(kind_of(model).system(ANY_EVENT).moves, tuple(int(x * scale) for x in start), scale)
    distances = []
    for region in regions:
        normals, bounds, equal = region.shape.arrays
        excess = np.array(list(chain)) @ normals.T - scale * bounds
        distances.append(np.where(equal, np.abs(excess), excess).max(axis=1))
    for (state, acting), distance in zip(chain.items(), np.transpose(distances), strict=True):
        own = sum(t.rate * np.expm1(tilts @ t.jump) for t in acting)
        assert (values[distance <= 2 + 1e-9] >= own - 1e-9).all(axis=1).any(), state
    for (face, low), (whole, high) in itertools.product(zip(regions, values, strict=True), repeat=2):
        assert not whole.shape.holds(face.inside, 1e-9) or (low >= high - 1e-9).all()


@pytest.mark.parametrize("count", [1, 2, 3, 5])
def test_a_jackson_network_gets_the_hamiltonians_of_the_built_in_kind(count):
    rng = np.random.default_rng(count)
    model, tilts = random_jackson(rng, count)[0], rng.normal(size=(20, count))
    written = {tuple(region.inside > 0): region for region in regions_of(jackson_as_network(model))}
    assert len(written) == 2**count
    for region in regions_of(model):
        same = written[tuple(region.inside > 0)]
        assert hamiltonian(same, tilts) == pytest.approx(hamiltonian(region, tilts), abs=1e-11)
        assert all(len(choice) <= 2 for choice in same.hamiltonian)


def test_factors_multiply_back_to_the_family():
    rng = random.Random(0)
    for _ in range(200):
        blocks = [{rng.randrange(8) << shift for _ in range(rng.randrange(1, 5))} for shift in (0, 3, 6)]
        family = {sum(parts) for parts in itertools.product(*blocks)}
        shared, choices = factorise(family)
        assert {shared + sum(parts) for parts in itertools.product(*choices)} == family
        assert len(choices) >= sum(len(block) > 1 for block in blocks)
