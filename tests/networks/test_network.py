"""Users' networks against the built-in kinds, theory and the exact chain."""

from math import inf, log

import numpy as np
import pytest

import ldpath as ld

from .builders import (
    PROBLEM_FILES,
    chain_slope,
    jackson_as_network,
    jsq_as_network,
    network,
    random_event,
    random_jackson,
    random_jsq,
)


def test_theorem_4_written_as_a_network():
    model, event = (
        ld.JSQ(arrival_rate=1, service_rates=[1.2, 6]),
        ld.Event(start=[1, 1], point=[1.2, 1.2], time=1.4),
    )
    built_in, written = (ld.solve(ld.Problem(one, event)) for one in (model, jsq_as_network(model)))
    assert (written.status, written.rate_function) == ("optimal", "exact")
    assert written.exponent == pytest.approx(built_in.exponent, rel=1e-6)
    assert written.corners == pytest.approx(built_in.corners, abs=1e-4)
    assert "b = 0" in written.topology


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize("kind", ["jsq", "jackson"])
def test_built_in_kinds_written_as_networks(kind, seed):
    rng = np.random.default_rng(seed)
    model = random_jsq(rng) if kind == "jsq" else random_jackson(rng, 2)[0]
    written, event = (jsq_as_network if kind == "jsq" else jackson_as_network)(model), random_event(rng, 2)
    one, other = (ld.solve(ld.Problem(each, event)) for each in (model, written))
    assert (one.status, other.status, other.rate_function) == ("optimal", "optimal", "exact")
    assert other.exponent == pytest.approx(one.exponent, rel=2e-6, abs=1e-9)


@pytest.mark.parametrize(("name", "rate_function"), PROBLEM_FILES.items())
def test_each_problem_file_has_the_slope_of_its_chain(name, rate_function):
    problem = ld.load(name)
    result = ld.solve(problem)
    assert (result.status, result.rate_function, result.notes) == ("optimal", rate_function, ())
    assert result.exponent == pytest.approx(chain_slope(problem, 20), rel=0.01)


@pytest.mark.parametrize(
    ("name", "load", "end"), [("pooled", 3 / 5, [0.5, 0.5]), ("unpooled", 3 / 4, [1, 0])]
)
def test_foley_and_mcdonalds_two_ways_to_overflow(name, load, end):
    problem = ld.load(f"foley-mcdonald-{name}")
    for model in (problem.model, jsq_as_network(problem.model)):
        result = ld.solve(ld.Problem(model, problem.event))
        assert result.exponent == pytest.approx(-log(load), rel=1e-6)
        assert result.corners[-1] == pytest.approx(end, abs=1e-5)


def test_staying_on_a_ridge_costs_what_the_chain_says():
    """The drift leads away from a = 1 on both sides. Staying there costs (√4 − √1)² per unit time."""
    model = network("a", (1, [1]), (3, [1], "a >= 1"), (1, [-1]), (3, [-1], "a < 1"))
    problem = ld.Problem(model, ld.Event(start=[1], point=[1], time=0.5))
    result = ld.solve(problem)
    assert chain_slope(problem, 40) == pytest.approx(0.5, rel=0.02)
    assert result.exponent == pytest.approx(0.5, rel=1e-6)
    assert (result.status, result.rate_function) == ("optimal", "bracketed")


def test_a_threshold_gives_the_product_of_a_birth_and_death_chain():
    model = network("a", (1, [1]), (2, [-1]), (3, [-1], "a > 0.4"))
    result = ld.solve(ld.Problem(model, ld.Event(buffer=1, stationary=True)))
    assert result.exponent == pytest.approx(0.4 * log(2) + 0.6 * log(5), rel=1e-6)
    assert (result.topology, result.notes) == (("a < 0.4", "a > 0.4"), ())


def test_a_finite_buffer_can_fill_but_not_overfill():
    model = network("ab", (1, [1, 0], "a < 0.5"), (1, [0, 1]), (2, [-1, 0]), (4, [0, -1]))
    full, beyond = (ld.solve(ld.Problem(model, ld.Event(buffer=[level, inf]))) for level in (0.5, 0.51))
    assert full.exponent == pytest.approx(0.5 * log(2), rel=1e-6)
    assert beyond.status == "unreachable"
    assert ld.solve(ld.Problem(model, ld.Event(total=1))).exponent == pytest.approx(0.5 * log(8), rel=1e-6)


@pytest.mark.parametrize(("level", "rate"), [(1e-6, 1e6), (1e6, 1e-6)])
def test_units_do_not_matter(level, rate):
    rows = (rate, [1, 0]), (2 * rate, [-1, 1], "b < t"), (1.2 * rate, [-1, 1], "b >= t"), (3 * rate, [0, -1])
    problem = ld.Problem(network("ab", *rows, constants={"t": level / 2}), ld.Event(buffer=[inf, level]))
    usual = ld.solve(ld.load("tandem-slow-down"))
    assert ld.solve(problem).exponent / level == pytest.approx(usual.exponent, rel=1e-6)


def test_batches_have_the_root_of_their_cumulant():
    """With z = exp(θ), (z² − 1) + 6(1/z − 1) vanishes at z = 2."""
    result = ld.solve(ld.Problem(network("a", (1, [2]), (6, [-1])), ld.Event(buffer=1)))
    assert result.exponent == pytest.approx(log(2), rel=1e-6)


def test_a_network_that_settles_away_from_empty_comes_with_a_warning():
    """From a = 0.5 the way up is cheaper than the way down, so the chain overflows before it empties."""
    problem = ld.Problem(network("a", (2, [1]), (1, [-1]), (2, [-1], "a > 0.5")), ld.Event(buffer=1))
    result = ld.solve(problem)
    assert ld.probability(problem, scale=200, method="exact").probability == pytest.approx(0.5, rel=1e-3)
    assert result.exponent == pytest.approx(0.5 * log(1.5), rel=1e-6)
    assert "does not drain to empty" in result.notes[0]


def test_a_search_that_is_cut_short_brackets_the_exponent(monkeypatch):
    monkeypatch.setattr("ldpath._search.tolerances.GRACE", 30.0)  # for a first path on a busy machine
    model, loads = random_jackson(np.random.default_rng(0), 6)
    result = ld.solve(ld.Problem(jackson_as_network(model), ld.Event(point=np.ones(6))), time_limit=1e-3)
    assert result.status == "best_found" and result.gap > 0
    assert result.lower_bound <= -np.log(loads).sum() <= result.exponent * (1 + 1e-9)
