"""The search against plain enumeration of the primal programs, on seeded random problems."""

import pytest

import ldpath as ld
from tests.models.jsq.shared import exponent, solved
from tests.reference.jsq_certificate import assert_real_path
from tests.reference.jsq_primal import best_path
from tests.reference.jsq_random import random_problem
from tests.reference.jsq_values import enumerated_costs


@pytest.mark.parametrize("seed", range(36))
def test_two_queues_agree_with_enumeration(seed):
    result = solved(seed)
    assert result.status == "optimal"
    assert result.exponent == exponent(enumerated_costs(2)[seed])
    assert_real_path(result)


@pytest.mark.parametrize("seed", range(9))
def test_one_queue_agrees_with_enumeration(seed):
    result = solved(seed, 1)
    assert result.status == "optimal"
    assert result.exponent == exponent(best_path(result.problem).cost)
    assert_real_path(result)


@pytest.mark.parametrize(("queues", "seed"), [(k, seed) for k in (3, 4) for seed in enumerated_costs(k)])
def test_no_pruning_removes_what_enumeration_finds(queues, seed):
    """Enumeration stops at a length, so the search may do better; its path then has to be a real one."""
    result = ld.solve(random_problem(seed, queues), time_limit=0.2)
    enumerated = enumerated_costs(queues)[seed] * (1 + 1e-6) + 1e-9
    assert result.lower_bound <= enumerated
    assert result.exponent <= enumerated or result.status == "best_found"
    assert result.cost == exponent(result.exponent)
    assert_real_path(result)
