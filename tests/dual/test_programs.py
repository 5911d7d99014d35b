"""One program: its bound holds whatever the solver does, and each of the solvers gives the same answer."""

import math
from dataclasses import replace

import numpy as np
import pytest

import ldpath as ld
from ldpath._base import clock
from ldpath._dual import solve as dual
from ldpath._dual import tolerances
from ldpath._dual.attempt import Attempt
from ldpath._dual.family import Topology
from ldpath._dual.program import Program
from ldpath._dual.recovery import checked, solve_topology
from ldpath._solving.solve import Solver, _space
from tests.sources.zoo import ZOO

DETOUR = ("queue 2 shortest", "queue 2 empty", "queue 2 shortest", "diagonal")
COST = 3.9084633


def topology_of(problem, names):
    space = _space(problem)
    return Topology(tuple(map(space.named, names)), 0), space.goal


@pytest.fixture
def detour():
    return topology_of(ld.load("jsq-theorem-4"), DETOUR)


@pytest.mark.parametrize("noise", [1e-9, 1e-5, 1e-2, 1])
def test_any_values_of_the_variables_give_a_true_bound(detour, noise):
    topology, goal = detour
    program, rng = Program(topology.family(goal), goal), np.random.default_rng(0)
    z = dual.solve_dual(program).variables
    bounds = [dual.bound_from(program, z + noise * rng.normal(size=len(z))) for _ in range(200)]
    assert COST * (1 - 100 * noise - 1e-7) <= max(bounds) <= COST * (1 + 1e-7)


def test_a_far_wall_does_not_inflate_the_bound():
    """The gap between the head starts is such a wall. Class 1 is then alone, as in M/M/1."""
    model = ld.Priority(
        arrival_rate=0.9, shares=[0.3, 0.7], head_starts=[1e6, 0], service=ld.Exponential(mean=1)
    )
    result = ld.solve(ld.Problem(model, ld.Event(traffic_class=1, wait=20)))
    assert (result.status, result.exponent) == ("optimal", pytest.approx((1 - 0.27) * 20, rel=1e-6))


@pytest.mark.parametrize("skipped", [1, 2], ids=["careful", "IPOPT"])
def test_the_fallbacks_solve_it_too(detour, skipped, monkeypatch, tmp_path, capfd):
    starts = dual._starts
    monkeypatch.setattr(dual, "_starts", lambda attempt: iter(list(starts(attempt))[skipped:]))
    monkeypatch.chdir(tmp_path)
    (tmp_path / "ipopt.opt").write_text("max_iter 1\n")
    bound, path = solve_topology(*detour)
    assert (bound, path.cost) == pytest.approx((COST, COST), rel=1e-7)
    assert capfd.readouterr() == ("", "")


def test_ipopt_takes_poles_and_laws_that_are_computed_in_python(monkeypatch):
    model = ld.Queue(arrivals=[ZOO["markov 3"][0], ld.Exponential(mean=0.5)], service=ld.Constant(value=2))
    problem = ld.Problem(model, ld.Event(buffer=1))
    expected, starts = ld.solve(problem).exponent, dual._starts
    monkeypatch.setattr(dual, "_starts", lambda attempt: iter(list(starts(attempt))[2:]))
    monkeypatch.setattr(tolerances, "MOST_ITERATIONS", 2)  # too few to make up for a wrong answer
    assert solve_topology(*topology_of(problem, ["busy"]))[0] == pytest.approx(expected, rel=1e-7)


def test_programs_that_fail_prove_nothing(monkeypatch):
    monkeypatch.setattr(tolerances, "MOST_ITERATIONS", 1)
    monkeypatch.setattr("ldpath._dual.ipopt.solve_with_ipopt", lambda *_: None)
    with pytest.raises(ld.ComputationError, match="no path to the target was found"):
        ld.solve(ld.load("jsq-theorem-4"), time_limit=1e-3)


@pytest.mark.parametrize("fault", ["corner", "duration", "region"])
def test_the_check_refuses_a_path_that_is_slightly_off(detour, fault):
    topology, goal = detour
    path = solve_topology(topology, goal)[1]
    first, second, *rest = path.segments
    change = {
        "corner": {"end": first.end + np.array([1e-5, 0])},
        "duration": {"duration": first.duration * (1 + 1e-5)},
        "region": {"region": second.region},
    }
    assert checked(path, goal)
    assert checked(replace(path, segments=(replace(first, **change[fault]), second, *rest)), goal) is None


@pytest.mark.parametrize("queues", [2, 3])
def test_a_warm_start_changes_no_answer(queues):
    solver, rng = Solver(), np.random.default_rng(queues)
    for time in np.linspace(0.3, 3, 10):
        model = ld.JSQ(arrival_rate=1, service_rates=[1.2, *rng.uniform(4, 7, queues - 1)])
        problem = ld.Problem(model, ld.Event(start=[1] * queues, point=[1.2] * queues, time=time))
        solver.solve(problem, time_limit=1e-6 if rng.random() < 0.5 else 60)
        warm = solver.solve(problem)
        assert (warm.status, warm.exponent) == (
            "optimal",
            pytest.approx(ld.solve(problem).exponent, rel=1e-7),
        )


def test_neighbours_in_one_region_are_one_segment():
    model = ld.JSQ(arrival_rate=1, service_rates=[4.9, 5.9])
    topology = ld.solve(ld.Problem(model, ld.Event(start=[1, 1.1], point=[1.2, 1.2], time=1.35))).topology
    assert topology == ("queue 1 shortest", "diagonal", "empty", "diagonal")


def test_heavy_traffic_keeps_its_digits_and_a_load_of_one_says_why_it_cannot():
    def overflow(load):
        return ld.solve(ld.Problem(ld.JSQ(arrival_rate=3 * load, service_rates=[1, 2]), ld.Event(total=1)))

    assert overflow(1 - 1e-6).exponent == pytest.approx(-math.log1p(-1e-6), rel=1e-6)
    critical = overflow(1)
    assert critical.lower_bound == 0 <= critical.exponent < 1e-6
    # The true exponent is 0. A result that has not got there must say why.
    assert critical.exponent == 0 or "load of exactly 1" in " ".join(critical.notes)


@pytest.mark.parametrize(("steps", "methods"), [(20, [False]), (100, [False, True, True])])
def test_the_careful_method_begins_only_with_time_for_a_whole_run(detour, monkeypatch, steps, methods):
    """Half a run of it on one large topology would take all the time of a search, and give nothing."""
    topology, goal = detour
    attempt = Attempt(Program(topology.family(goal), goal), math.inf, True)
    monkeypatch.setattr(tolerances, "CAREFUL_STEP", 1000 / len(attempt.start()) ** 2)
    monkeypatch.setattr(tolerances, "PRECISE_FALLBACK", math.inf)
    with clock.limited(1000 * steps):
        assert [careful for careful, _ in dual._starts(attempt)] == methods
