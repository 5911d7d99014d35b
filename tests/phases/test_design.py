"""The best split of traffic over paths, and the head starts for wanted ratios."""

import math

import numpy as np
import pytest

import ldpath as ld
from tests.phases.references import priority


def exponents(splits, services):
    """Each split's exponent, by bisection on the closed form; 0 where it is unstable."""
    low, high = np.zeros((len(splits), 1)), np.full((len(splits), 1), 30.0)
    for _ in range(45):
        tilt = (low + high) / 2
        throttled = 2 * np.sqrt(splits * services * np.exp(tilt)) - splits - services
        each = np.where(splits * np.exp(tilt) <= services, splits * np.expm1(tilt), throttled)
        safe = (each.sum(axis=1, keepdims=True) - each <= services - splits) | (splits == 0)
        kept = (safe & (splits < services)).all(axis=1, keepdims=True)
        low, high = np.where(kept, tilt, low), np.where(kept, high, tilt)
    return low[:, 0]


@pytest.mark.parametrize("paths", [2, 3, 4])
@pytest.mark.parametrize("use_all", [False, True])
def test_no_split_beats_the_best(paths, use_all):
    for seed in range(4):
        rng = np.random.default_rng([seed, paths])
        services = 10 ** rng.uniform(-0.5, 0.5, paths)
        total = (
            services.sum() * 10 ** rng.uniform(-1.5, -0.05)
            if use_all
            else rng.uniform(services.max(), services.sum())
        )
        least = use_all * rng.uniform(0.05, 0.9) * min(1 / paths, services.min() / total)
        best = ld.best_split(total, services, least_share=least)
        assert sum(best.arrival_rates) == pytest.approx(total) and min(best.shares) >= least * (1 - 1e-9)

        weights = rng.dirichlet(np.full(paths, 0.7), 900)
        weights[:300] *= rng.random((300, paths)) < np.where(np.arange(paths) == services.argmax(), 1, 0.6)
        anywhere = least + (1 - paths * least) * weights / weights.sum(axis=1, keepdims=True)
        nearby = best.shares + 10 ** rng.uniform(-4, 0, (900, 1)) * (anywhere - best.shares)
        own, *others = exponents(total * np.vstack([best.shares, anywhere, nearby]), services)
        assert best.exponent == pytest.approx(own, rel=1e-6)
        assert max(others) <= best.exponent * (1 + 1e-6)


def test_equal_paths_share_equally():
    best = ld.best_split(3, [2, 2])
    assert (*best.shares, best.exponent) == pytest.approx((0.5, 0.5, math.log(4 / 3)), rel=1e-6)


def test_a_slow_path_is_left_unused():
    assert ld.best_split(3, [2, 0.1, 2]).arrival_rates == pytest.approx((1.5, 0, 1.5))


def test_one_path_takes_everything_if_it_can():
    best = ld.best_split(11, [2, 20])
    assert (best.arrival_rates, best.exponent, best.result.status) == ((0, 11), math.inf, "unreachable")


def test_equation_3_9():
    model = priority(0.9, [0.3, 0.7], [0, 0], ld.Exponential(mean=1), 1, 20).model
    assert ld.head_starts_for(model, 0.6) == pytest.approx((-math.log(0.6) / 0.1, 0))
    assert ld.head_starts_for(model, [3, 5]) == pytest.approx(ld.head_starts_for(model, "3/5"))


def test_the_path_solver_finds_the_wanted_ratios():
    keys = 0.8, [0.2, 0.3, 0.5]
    size, wanted = ld.Gamma(mean=1, scv=2), np.array([1, 4, 2])
    head_starts = ld.head_starts_for(priority(*keys, [0, 0, 0], size, 1, 60).model, wanted)
    tails = np.exp([-ld.solve(priority(*keys, head_starts, size, own, 60)).exponent for own in (1, 2, 3)])
    assert tails / tails[0] == pytest.approx(wanted, rel=1e-5) and min(head_starts) == 0


TWO = {"shares": [0.3, 0.7], "head_starts": [0, 0], "service": ld.Exponential(mean=1)}


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: ld.best_split(4, [2, 2]), "arrival_rate = 4.*add up to 4"),
        (lambda: ld.best_split(1, [2]), "service_rates.*at least 2"),
        (lambda: ld.best_split(1, [2, 2], least_share=0.6), "least_share.*below 0.5"),
        (lambda: ld.best_split(2, [0.2, 3], least_share=0.1), "least_share.*below 0.1"),
        (lambda: ld.head_starts_for(ld.Priority(arrival_rate=0.9, **TWO), 1.5), "ratios.*class 1"),
        (lambda: ld.head_starts_for(ld.Priority(arrival_rate=0.9, **TWO), 0), "ratios.*greater than 0"),
        (lambda: ld.head_starts_for(ld.Priority(arrival_rate=0.9, **TWO), [1, 2, 3]), "ratios.*each class"),
        (lambda: ld.head_starts_for(ld.Priority(arrival_rate=1.1, **TWO), 0.5), "unstable"),
        (lambda: ld.head_starts_for("model", 0.5), "Priority"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(ld.ProblemError, match=message):
        call()
