"""Steady states away from empty, with several wells or several closed classes, against detailed balance."""

import math

import numpy as np
import pytest
from scipy.special import logsumexp

import ldpath as ld
from ldpath._probability.exact import limits
from tests.probability.exact.shared import exact, network, tandem


def log_birth_and_death(births, deaths, wanted):
    """The steady chance of the `wanted` lengths, where `deaths[k]` is the rate from k + 1."""
    logs = np.append(0, np.cumsum(np.log(births) - np.log(deaths)))
    return logsumexp(logs[wanted]) - logsumexp(logs)


@pytest.mark.parametrize(("scale", "pull"), [(20, 2.5), (300, 2.5), (300, 1.2)])
def test_a_second_well_beyond_the_target(scale, pull):
    """The barrier lies far above the target. The far well holds nearly all of the time, or hardly any."""
    model = network(
        (1, {"a": 1}), (2, {"a": -1}, "a <= 2 or a > 4"), (1 / pull, {"a": -1}, "a > 2 and a <= 4")
    )
    lengths = np.arange(1, 7 * scale)
    deaths = np.where((lengths > 2 * scale) & (lengths <= 4 * scale), 1 / pull, 2)
    result = exact(model, scale, reach="a <= 0.1 and a >= 0.05", stationary=True)
    wanted = slice(scale // 20, scale // 10 + 1)
    assert result.log_probability == pytest.approx(log_birth_and_death(1, deaths, wanted), abs=1e-8)


def test_a_second_well_that_only_a_formula_makes():
    model = network((1, {"a": 1}), ("max(3 - count(a)/50, 0.05) + max(count(a) - 400, 0)", {"a": -1}))
    lengths = np.arange(1, 600)
    deaths = np.maximum(3 - lengths / 50, 0.05) + np.maximum(lengths - 400, 0)
    result = exact(model, 1, point=[2], stationary=True)
    assert result.log_probability == pytest.approx(log_birth_and_death(1, deaths, [2]), abs=1e-8)


def test_closed_classes_are_weighed_by_the_chance_of_reaching_each():
    """A quarter of the time the server turns out slow for good. Until it is known, the queue grows."""
    model = network(
        (1, {"a": 1}),
        (1.25, {"a": -1}, "server == slow"),
        (4, {"a": -1}, "server == fast"),
        (1, {}, "server == unknown", {"server": "slow"}),
        (3, {}, "server == unknown", {"server": "fast"}),
        modes={"server": ["unknown", "slow", "fast"]},
    )
    expected = 0.25 * 0.8**9 + 0.75 * 0.25**9
    assert exact(model, 9, buffer=1, stationary=True).probability == pytest.approx(expected, rel=2e-8)


def test_a_dead_end_at_the_cap_is_no_resting_place():
    """An arrival takes three stages, during which nothing else happens."""
    model = network(
        (1, {"stage": 1}, "stage == 0"),
        (5, {"stage": 1}, "stage == 1"),
        (5, {"a": 1, "stage": -2}),
        (2, {"a": -1}, "stage == 0"),
        modes={"stage": [0, 1, 2]},
    )
    assert exact(model, 8, buffer=1, stationary=True).probability == pytest.approx(2**-8, rel=2e-8)


def test_a_chain_that_escapes_past_a_far_barrier_gives_no_number(monkeypatch):
    monkeypatch.setattr(limits, "MAX_STATES", 3000)
    model = network((1, {"a": 1}), ("max(3 - count(a)/100, 0.5)", {"a": -1}), ("count(b)", {"b": -1}))
    with pytest.raises(ld.ProblemError, match=r"leave out too much|unstable"):
        exact(model, 1, buffer=[3, math.inf], stationary=True)


def test_a_wide_chain_that_is_seldom_empty():
    """Three queues with finite room and no blocking, each nearly always full."""
    model = network(*((rate, {q: 1}, f"{q} < 1") for q, rate in zip("abc", (3, 4, 5), strict=True)),
                    *((1, {q: -1}) for q in "abc"))  # fmt: skip
    result = exact(model, 18, reach="a <= 0.5", stationary=True)
    assert result.probability == pytest.approx((3**10 - 1) / (3**19 - 1), rel=1e-8)
    assert result.truncation_error > 0


def test_infinitely_many_servers():
    model = network((30, {"a": 1}), ("2*count(a)", {"a": -1}))
    expected = 60 * math.log(15) - 15 - math.lgamma(61)
    assert exact(model, 60, point=[1], stationary=True).log_probability == pytest.approx(expected, abs=1e-8)


def test_a_rougher_tolerance_covers_the_error_of_a_steady_state():
    result = exact(tandem(1, [1.1, 4]), 6, 1e-3, buffer=[math.inf, 1], stationary=True)
    assert abs(result.probability * 4**6 - 1) <= result.truncation_error <= 1e-3
