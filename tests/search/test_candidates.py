"""The ranking of topologies."""

import numpy as np
import pytest

import ldpath as ld
from ldpath.theory import ridder_shwartz as paper
from tests.models.jsq.shared import PROBLEMS, exponent, solved
from tests.reference.jsq_certificate import assert_real_path
from tests.reference.jsq_primal import problem_walks, walk_paths

THEOREM_4 = PROBLEMS / "jsq-theorem-4.toml"


@pytest.fixture(scope="module")
def ranked():
    return ld.candidates(ld.load(THEOREM_4), count=4)


def test_the_detour_beats_the_direct_path(ranked):
    detour, direct, *_ = ranked
    assert detour.cost == exponent(3.9084633)
    assert ranked[2].cost == exponent(4.482697)
    assert direct.topology == ("diagonal",)
    assert direct.cost == exponent(paper.pooled_cost(direct.problem.model, 0.4, 1.4))


def test_the_ranking_skips_nothing_that_enumeration_finds(ranked):
    """A walk may also leave out the diagonal at either end, where it starts and ends."""
    problem, whole = ranked[0].problem, problem_walks(ranked[0].problem)
    trimmed = {tuple(part) for walk in whole for part in (walk, walk[1:], walk[:-1], walk[1:-1])}
    walks = [walk for walk in trimmed if walk and not (walk[0].empty or walk[-1].empty)]
    costs = [path.cost for path in walk_paths(problem, walks)]
    within = [cost for cost in costs if cost <= ranked[-1].cost * (1 + 1e-6)]
    assert len(np.unique(np.round(within, 5))) == 4
    for cost in within:
        assert exponent(cost) in [path.cost for path in ranked]


@pytest.mark.parametrize("seed", [0])
def test_candidates_are_real_distinct_and_in_order(seed):
    result = solved(seed)
    ranked = ld.candidates(result.problem, count=4)
    costs = [path.cost for path in ranked]
    assert 1 <= len(ranked) <= 4
    assert costs[0] == exponent(result.exponent)
    assert costs == exponent(sorted(costs))
    assert len({path.topology for path in ranked}) == len(ranked)
    for path in ranked:
        assert_real_path(path)
