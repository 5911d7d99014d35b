"""The compiled kernel against the CasADi programs, and a search that uses it against enumeration."""

import math

import numpy as np
import pytest

import ldpath as ld
from ldpath._dual.program import Program
from ldpath._dual.recovery import solve_topology
from ldpath._dual.solve import solve_dual
from ldpath._search.jsq.compiled.kernel import compiled
from ldpath._search.jsq.compiled.loading import loader
from ldpath._search.jsq.questions import answers
from ldpath._search.search import Search
from tests.engine.shared import around_the_peak, by_queues, deferring, random_question
from tests.jsq.shared import exponent
from tests.reference.jsq_random import random_problem
from tests.reference.jsq_values import enumerated_costs

UNUSUAL = [
    ld.Problem(model, ld.Event(start=[0.6, 0, 0.3], **where, **when))
    for model in (
        ld.JSQ(arrival_rate=1, service_rates=[1, 2, 3], dedicated_rates=[0.2, 2.5, 0]),
        ld.JSQ(arrival_rate=0, service_rates=[1, 2, 3], dedicated_rates=[0.5, 1, 2], weights=[1, 2, 3]),
    )
    for where in ({"point": [1, 0, 0.2]}, {"buffer": [1.5, math.inf, 1]}, {"total": 2})
    for when in ({"time": 3}, {"deadline": 0.5})
]
"""A stream that outruns its server, and no shared arrivals at all."""


@pytest.fixture(autouse=True)
def calls(monkeypatch):
    """The kernel serves any number of queues, from the first program on. Lists whether it converged."""
    kernel, found = compiled(), []

    def counted(inputs):
        answer = kernel(inputs)
        found.append(answer[1])
        return answer

    monkeypatch.setattr(loader, "_kernel", counted)
    monkeypatch.setattr("ldpath._search.jsq.space._COMPILED", range(1, 9))
    monkeypatch.setattr("ldpath._search.jsq.space._LONG", 0)
    return found


def random_families(problem, rng):
    """A descent by random questions, each family with its bound from CasADi, while that is moderate."""
    space = by_queues(problem)
    families = list(space.roots())
    for _ in range(7):
        while families:
            family = families.pop(rng.integers(len(families)))
            solution = family.spans and solve_dual(Program(space.family(family), space.goal), 1e3)
            if solution and solution.solved and solution.bound < 1e3 and not solution.hurried:
                yield space, family, solution
                families = list(filter(space._is_possible, answers(family, random_question(family, rng))))
                break


@pytest.mark.parametrize("problems", [[random_problem(n, 3 + n // 36) for n in range(0, 144, 5)], UNUSUAL])
def test_the_kernel_bounds_a_family_as_casadi_does(problems):
    converged = []
    for problem in problems:
        for space, family, solution in random_families(problem, np.random.default_rng(0)):
            least, noise = solution.bound, 1e-8 * solution.program.cost_unit
            # A cutoff under the optimum calls for an early stop, and one just over it for the fine tolerance.
            early, fine = (space.quickly(family, part * least + noise, math.inf) for part in (0.7, 1 + 1e-5))
            assert 0.7 * least - noise <= early.bound <= least * (1 + 1e-8) + noise
            assert fine is None or fine.bound == pytest.approx(least, rel=1e-6, abs=noise)
            converged.append(fine is not None)
    assert sum(converged) > max(0.9 * len(converged), 4 * len(problems))


def test_no_topology_is_screened_out_by_a_bound_above_its_cost():
    checked = 0
    for seed in range(36):
        space = by_queues(random_problem(seed, 3))
        (search := Search(space, math.inf)).run()
        for topology in [*search.tried, *space.near(search.best)][:12]:
            if path := solve_topology(topology, space.goal, 1e3, prove=False)[1]:
                cost, checked = path.cost + path.error, checked + 1
                assert space.quickly(topology, 1.01 * cost + 1e-8, math.inf).bound <= cost * (1 + 1e-8) + 1e-9
    assert checked > 100


@pytest.mark.parametrize(("queues", "seeds"), [(2, range(100, 172)), (3, range(36))])
@pytest.mark.parametrize("space", [by_queues, around_the_peak, deferring])
def test_a_search_with_the_kernel_finds_what_enumeration_finds(space, queues, seeds, calls):
    for seed in seeds:
        (search := Search(space(random_problem(seed, queues)), math.inf)).run()
        assert [search.best.cost, search.bound] == exponent([enumerated_costs(queues)[seed]] * 2), seed
    assert sum(calls) > len(seeds)


def test_casadi_takes_over_where_the_kernel_fails(monkeypatch):
    failed = []
    monkeypatch.setattr(loader, "_kernel", lambda inputs: failed.append(inputs) or (0.0, False, None, None))
    result = ld.solve(random_problem(0, 3))
    assert (result.status, result.exponent) == ("optimal", exponent(enumerated_costs(3)[0]))
    assert failed
