"""The references themselves: a check that is wrong, or cannot fail, checks nothing."""

import math
from collections import Counter
from dataclasses import replace

import pytest

import ldpath as ld
from tests.models.jsq.shared import CASES, PROBLEMS, case_problem, exponent
from tests.reference.jsq_certificate import assert_real_path
from tests.reference.jsq_grid import grid_cost
from tests.reference.jsq_primal import best_path, problem_walks
from tests.reference.jsq_random import random_problem
from tests.reference.jsq_values import enumerated_costs

THEOREM_4 = PROBLEMS / "jsq-theorem-4.toml"


@pytest.mark.parametrize("case", [CASES[2], CASES[8], CASES[9], CASES[13]], ids=lambda case: case["name"])
def test_enumeration_meets_the_cases(case):
    assert best_path(case_problem(case)).cost == exponent(case["expect"]["exponent"])


def test_plain_enumeration_finds_the_detour_among_44_walks():
    problem = ld.load(THEOREM_4)
    assert len(problem_walks(problem)) == 44
    assert best_path(problem, tuned=False).cost == exponent(3.9084633)


@pytest.mark.parametrize("seed", [3, 6, 7])
def test_saved_values_belong_to_todays_random_problems(seed):
    assert best_path(random_problem(seed, 2)).cost == exponent(enumerated_costs(2)[seed])


def test_36_seeds_hold_every_kind_of_problem():
    kinds = Counter(random_problem(seed, 2).title.partition(":")[2] for seed in range(36))
    assert len(kinds) == 36


def test_time_grid_is_right_where_smoothing_does_not_matter():
    model = ld.JSQ(arrival_rate=1, service_rates=[2, 2])
    problem = ld.Problem(model, ld.Event(start=[1, 1], point=[2, 2]))
    assert grid_cost(problem, steps=10) == pytest.approx(2 * math.log(4), rel=1e-5)


@pytest.mark.parametrize(
    "fault", [{"cost": 0.01}, {"duration": 0.3}, {"end": (0.9, 0.0)}, {"rates": {"service 1": 1.0}}], ids=str
)
def test_certificate_refuses_a_doctored_path(fault):
    result = ld.solve(ld.load(THEOREM_4))
    first, *rest = result.segments
    with pytest.raises(AssertionError):
        assert_real_path(replace(result, segments=(replace(first, **fault), *rest)))
