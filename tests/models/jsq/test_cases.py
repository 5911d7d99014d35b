"""The reference cases, and the bundled problem files."""

import pytest
from numpy.testing import assert_allclose

import ldpath as ld
from tests.models.jsq.shared import CASES, PROBLEMS, case_problem, exponent
from tests.reference.jsq_certificate import assert_real_path
from tests.reference.jsq_primal import distinct_corners
from tests.reference.jsq_rivals import nearby_cost


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["name"])
def test_case(case):
    result = ld.solve(case_problem(case))
    assert result.status == "optimal"
    assert result.rate_function == "exact"
    assert result.exponent == exponent(case["expect"]["exponent"])
    assert result.exponent * (1 - 1e-6) <= result.lower_bound <= result.exponent
    assert result.cost == exponent(result.exponent)
    assert_real_path(result)
    if "corners" in case["expect"]:
        # The expected corners are rounded to three decimals, and list a point once where the path waits.
        assert_allclose(distinct_corners(result.corners), case["expect"]["corners"], rtol=0, atol=5.01e-4)


FILES = {
    "theorem-1-direct": ("Theorem 1 (i), short time", 1),
    "theorem-1-lingering": ("Theorem 1 (ii), lingers empty", 2),
    "free-time": ("Theorem 1, free time", 1),
    "theorem-3-direct": ("Theorem 3 (i), direct", 1),
    "theorem-3-origin": ("Theorem 3 (ii), through the origin", 4),
    "theorem-4": ("Theorem 4, the detour", 4),
    "shortest-expected-delay": ("weighted buffer", 2),
    "three-queues": ("three queues, off the diagonal", 3),
}


@pytest.mark.parametrize("name", FILES)
def test_problem_file_is_its_case_with_no_spare_segment(name):
    case_name, segments = FILES[name]
    case = next(case for case in CASES if case["name"] == case_name)
    problem = ld.load(PROBLEMS / f"jsq-{name}.toml")
    assert problem == ld.Problem(case_problem(case).model, case_problem(case).event, problem.title)
    assert problem.title
    assert len(ld.solve(problem).segments) == segments


def test_three_queue_detour_empties_two_queues_and_not_the_third():
    result = ld.solve(ld.load(PROBLEMS / "jsq-three-queues-detour.toml"))
    lowest = result.corners.min(axis=0)
    assert result.status == "optimal"
    assert lowest[0] > 0.7
    assert_allclose(lowest[1:], 0, atol=1e-9)
    assert result.exponent == exponent(nearby_cost(result, tries=4))
    assert_real_path(result)
