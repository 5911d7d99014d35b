"""Generators and triangulations, against SciPy's convex hulls and by locating random points."""

import numpy as np
import pytest
from scipy.spatial import HalfspaceIntersection

from ldpath._geometry.generators import generators, may_meet
from ldpath._geometry.polyhedra import Polyhedron, at_least, at_most, equal_to
from ldpath._geometry.regions import Region
from ldpath._geometry.tiling import tiling_of
from ldpath._geometry.triangulation import triangulate


def random_polytope(rng, size=1.0):
    normals = np.vstack([np.eye(3), -np.eye(3), rng.integers(-2, 3, (4, 3))])
    rows = [at_most(dict(enumerate(normal.tolist())), size) for normal in normals if normal.any()]
    return Polyhedron(3, rows)


@pytest.mark.parametrize("size", [1e-9, 1.0, 1e12])
@pytest.mark.parametrize("seed", range(4))
def test_vertices_are_those_that_qhull_finds(seed, size):
    normals, bounds, _ = random_polytope(np.random.default_rng(seed)).arrays
    expected = HalfspaceIntersection(np.column_stack([normals, -bounds]), np.zeros(3)).intersections
    found = generators(random_polytope(np.random.default_rng(seed), size))[:, :-1] / size
    assert sorted(map(tuple, found.round(9))) == sorted(set(map(tuple, expected.round(9))))


def test_a_wall_has_a_vertex_and_a_ray():
    wall = Polyhedron(2, [equal_to({0: 1, 1: -2}, 1), at_least({1: 1})])
    assert generators(wall) == pytest.approx(np.array([[1, 0, 1], [1, 0.5, 0]]))
    assert may_meet(wall, Polyhedron(2, [at_least({1: 1}, 5)]))
    assert not may_meet(wall, Polyhedron(2, [at_most({0: 1}, 0.5)]))


@pytest.mark.parametrize("seed", range(4))
def test_each_point_lies_in_one_cell_however_the_cells_are_cut(seed):
    rng = np.random.default_rng(seed)
    bounded = random_polytope(rng)
    shape = Polyhedron(3, bounded.constraints[3:6] + bounded.constraints[7:]) if seed % 2 else bounded
    half = Polyhedron(3, [at_least({0: 1, 1: 2}, 0.1)])
    cells = triangulate(tiling_of([Region("", shape, (), np.zeros(3))]))
    cells = cells.with_point(np.array([0.01, 0.02, 0.03, 1.0]), 0, 1.0, 1e-9).cut(half)
    assert not cells.crossings(half, 0)
    spans = np.array([cells.points[list(cell.generators)].T for cell in cells.cells])
    for x in rng.uniform(-1.2, 2, (200, 3)):
        holding = (np.linalg.inv(spans) @ np.append(x, 1) > 0).all(axis=1)
        assert holding.sum() == shape.holds(x)
