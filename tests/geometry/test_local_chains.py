"""Tables of offsets, the graph of patterns and killed chains, against brute force and dense eigenvalues."""

import itertools

import numpy as np
import pytest

from ldpath._geometry.markov.killed import KilledChain
from ldpath._geometry.markov.lattice import Ruler, entries, matches, positions, refined
from ldpath._geometry.markov.local_chain import box, local_chain
from ldpath._geometry.markov.planes import Plane
from ldpath._models.kind import kind_of
from tests.networks import drawn
from tests.solving.cases import CASES


@pytest.mark.parametrize(
    "normals",
    [[(1, 0), (0, 1), (1, -1)], [(1, 0), (0, 1), (1, -2), (1, 1)], [(1, -1, 0), (0, 1, -1), (1, 0, -1)]],
)
def test_refining_misses_no_offsets_and_adds_none_for_unimodular_planes(normals):
    planes, rulers = [Plane(normal, 0) for normal in normals], [Ruler([-3, 1, 2])] * len(normals)
    offsets = np.array(list(itertools.product(range(-12, 13), repeat=len(normals[0])))) @ np.array(normals).T
    _, table = refined(np.unique(np.sign(offsets), axis=0), planes, [Ruler()] * len(planes), rulers, 10_000)
    real, listed = ({*map(tuple, rows.tolist())} for rows in (entries(offsets, rulers), table))
    assert real <= listed and len(listed) == len(table)
    assert real == listed or (1, -2) in normals


def test_matches_are_those_of_a_plain_comparison():
    rng = np.random.default_rng(0)
    table, low = (
        rng.permutation(np.unique(rng.integers(-3, 4, (80, 3)), axis=0)),
        rng.integers(-5, 5, (50, 3)),
    )
    high = low + rng.integers(0, 4, low.shape)
    plain = np.argwhere(((low[:, None] <= table) & (table <= high[:, None])).all(axis=2)).tolist()
    assert sorted(np.column_stack(matches(table, low, high)).tolist()) == plain


@pytest.mark.parametrize("draw", [drawn.with_thresholds, drawn.with_modes])
@pytest.mark.parametrize("seed", range(6))
def test_each_step_of_the_chain_is_an_edge_with_its_rate(draw, seed):
    problem, rng, scale = draw(np.random.default_rng(seed)), np.random.default_rng(seed), 80
    regions = kind_of(problem.model).geometry(problem.event)
    system, patterns = regions.system, regions.faces.patterns
    queues, levels = (
        len(system.coordinates),
        [float(scale * plane.level) for plane in patterns.arrangement.planes],
    )
    corners = 20 * rng.integers(0, 5, (400, queues))
    modes = system.joint_modes[rng.integers(len(system.joint_modes), size=400)]
    states = np.hstack([(corners + rng.integers(-4, 5, corners.shape)).clip(0), modes])

    def numbers(states):
        rows = positions(
            patterns.offsets, entries(states[:, :queues] @ patterns.normals.T - levels, patterns.rulers)
        )
        assert (rows >= 0).all()
        return rows * len(system.joint_modes) + system.joint_mode_of(states[:, queues:])

    edges = set(zip(*(ends.tolist() for ends in patterns.edges), strict=True))
    for move, rates, factor in zip(system.moves, patterns.rates, regions.factors, strict=True):
        real = system.rates(move, states, scale)
        assert factor * rates[numbers(states)] == pytest.approx(real)
        made = states[real > 0]
        assert set(zip(numbers(made).tolist(), numbers(move.applied(made)).tolist(), strict=True)) <= edges


@pytest.mark.parametrize("name", ["three coupled processors", "two Erlang stations"])
def test_a_killed_chains_best_regime_earns_its_top_eigenvalue(name):
    problem = CASES[name][0]
    regions = kind_of(problem.model).geometry(problem.event)
    face = next(face for face in reversed(regions.faces.all) if face.shape.freedom == 1)
    chain = local_chain(regions.faces, face, box(regions.faces, face, 5), 1000)
    tilt = np.random.default_rng(0).normal(size=len(problem.model.queues)) / 2
    rates, targets = chain.rates * regions.factors[chain.moves], positions(chain.states, chain.arrivals)
    generator = -np.diag(np.bincount(chain.sources, rates))
    tilted = rates * np.exp(regions.faces.patterns.jumps[chain.moves] @ tilt)
    np.add.at(generator, (chain.sources[targets >= 0], targets[targets >= 0]), tilted[targets >= 0])
    everywhere = np.ones(len(chain.states), bool)
    regime = KilledChain(regions, chain, everywhere, ~everywhere).tilted(tilt)
    assert tilt @ regime.velocity - regime.cost == pytest.approx(
        np.linalg.eigvals(generator).real.max(), abs=1e-6
    )
