"""The path solver against Choi's formulas and a direct minimisation, and what a priority result says."""

import math

import numpy as np
import pytest

import ldpath as ld
from ldpath.theory import choi
from tests.phases.references import mean_and_error, priority, priority_exponent, random_priority, sojourns

EXPONENTIAL = ld.Exponential(mean=1)


def table_4_1(gap=5, traffic_class=1, wait=20, share=0.3, load=0.9, service=EXPONENTIAL):
    return priority(load, [share, 1 - share], [gap, 0], service, traffic_class, wait)


@pytest.mark.parametrize("classes", [2, 3, 5])
def test_the_solver_meets_a_direct_minimisation(classes):
    for seed in range(8):
        problem = random_priority(seed, classes)
        result = ld.solve(problem)
        assert result.status == "optimal"
        assert result.exponent == pytest.approx(priority_exponent(problem), rel=1e-6)


def test_theorems_1_and_2_hold_unless_the_result_warns():
    held, warned = {1: 0, 2: 0}, 0
    for seed in range(48):
        problem = random_priority(seed, 2)
        result, own = ld.solve(problem), problem.event.traffic_class
        share, gap = problem.model.shares[0], np.ptp(problem.model.head_starts)
        claimed = choi.decay_rate(problem.model) * (
            problem.event.wait + [(1 - share) * gap, -share * gap][own - 1]
        )
        assert choi.exponents(problem.model, problem.event.wait)[own - 1] == pytest.approx(claimed)
        if result.exponent == pytest.approx(claimed, rel=1e-6):
            held[own] += 1
        else:
            assert "too wide" in result.notes[0] and f"{claimed:.7g}" in result.notes[1]
            warned += 1
    assert min(held.values()) >= 10 and warned >= 5


def test_equation_3_2_and_the_constant():
    for load in (1e-6, 0.5, 0.9995):
        model = table_4_1(load=load).model
        assert (choi.decay_rate(model), choi.constant(model)) == pytest.approx((1 - load, 1), rel=1e-7)
    model = table_4_1(load=0.5, service=ld.Constant(value=1)).model
    rate = choi.decay_rate(model)
    assert 0.5 * math.expm1(rate) == pytest.approx(rate) and rate > 1
    # Erlang's series for the M/D/1 queue, at a time in the queue of 8.
    erlang = 1 - 0.5 * sum(
        (0.5 * (k - 8)) ** k / math.factorial(k) * math.exp(0.5 * (8 - k)) for k in range(9)
    )
    assert choi.constant(model) * math.exp(-9 * rate) == pytest.approx(erlang, rel=1e-5)


@pytest.mark.parametrize(
    ("gap", "ratio"), [(1, 0.905), (2, 0.819), (3, 0.741), (5, 0.607), (7, 0.497), (10, 0.368)]
)
def test_corollary_1_the_asymptotic_column_of_table_4_1(gap, ratio):
    """The paper prints 0.495 for exp(−0.7)."""
    result = ld.solve(table_4_1(gap))
    first, second = result.details.unfill_rates
    assert result.details.ratios == pytest.approx([ratio, 1], abs=5e-4)
    assert choi.ratios(result.problem.model)[0] == pytest.approx(first / second)
    assert first == pytest.approx(math.exp(-result.exponent))
    assert not result.notes


def test_three_classes_agree_with_a_plain_simulation():
    model = priority(0.7, [0.3, 0.3, 0.4], [2, 1, 0], ld.Gamma(mean=1, scv=0.5), 1, 8).model
    rng = np.random.default_rng(0)
    classes, stays = sojourns(model, rng.gamma(2, 0.5, 400_000), rng)
    formulas = choi.unfill_rates(model, 8)
    for own in (1, 2, 3):
        result = ld.solve(ld.Problem(model, ld.Event(traffic_class=own, wait=8)))
        seen, error = mean_and_error(stays[classes == own] > 8)
        assert error < 0.06 * seen
        assert abs(result.details.constant * math.exp(-result.exponent) - seen) < 3 * error
        assert (
            result.details.unfill_rates == pytest.approx(formulas)
            and abs(formulas[own - 1] - seen) < 3 * error
        )


def test_a_wide_gap_gives_the_exponents_of_strict_priority():
    high, low = (ld.solve(table_4_1(1000, own, share=0.8, load=0.5)) for own in (1, 2))
    assert high.exponent == pytest.approx(20 * (1 - 0.4), rel=1e-6)
    # Class 2 waits out one busy period of class 1, whose tail decays at (√μ − √λ)².
    assert low.exponent == pytest.approx(20 * (1 - math.sqrt(0.4)) ** 2, rel=1e-6)
    assert "almost no work" in low.story and "class 1 overtake" in low.story
    assert max(high.details.unfill_rates) == 1 and "classes 1 and 2" in high.notes[0]


def test_the_candidates_are_the_classes_that_build_the_backlog():
    paths = ld.candidates(table_4_1(400, share=0.8))
    assert [path.cost for path in paths] == pytest.approx([20 * (1 - 0.72), 0.1 * (20 + 0.2 * 400)], rel=1e-6)


def test_the_path_and_its_story():
    """At the tilt γ work arrives at rate 1/ρ, so 20 + 5 − 0.3·5/ρ of it takes 210 to build."""
    result = ld.solve(table_4_1())
    assert [segment.duration for segment in result.segments] == pytest.approx([210, 5, 20], rel=1e-5)
    assert result.corners[:, 0] == pytest.approx([0, 70 / 3, 20, 0], abs=1e-4)
    assert "classes 1 and 2 builds up for a time of 215" in result.story and "finds 20 ahead" in result.story


def test_a_short_wait_is_warned_of():
    (note,) = ld.solve(table_4_1(wait=15)).notes
    assert "too short" in note and "class 2 an" in note


@pytest.mark.parametrize(
    "changes",
    [{"load": 0.9995}, {"load": 1e-6}, {"gap": 0}, {"gap": 1e-6}, {"gap": 1e6}, {"wait": 1e-3}, {"wait": 1e6}]
    + [{"gap": gap, "traffic_class": 2} for gap in (20 - 1e-8, 20, 1e6)]
    + [
        {"load": 0.9 / k, "gap": 5 * k, "wait": 20 * k, "service": ld.Exponential(mean=k)}
        for k in (1e-6, 1e6)
    ],
    ids=str,
)
def test_extremes(changes):
    problem = table_4_1(**changes)
    result = ld.solve(problem)
    assert result.status == "optimal"
    assert result.exponent == pytest.approx(priority_exponent(problem), rel=1e-6)


def test_classes_may_be_split_and_listed_in_any_order():
    whole = ld.solve(table_4_1(40, 2, 30)).exponent
    split = priority(0.9, [0.1, 0.3, 0.2, 0.4], [47, 7, 47, 7], EXPONENTIAL, 4, 30)
    assert ld.solve(split).exponent == pytest.approx(whole, rel=1e-6)


def test_a_job_size_may_be_the_users_own_cumulant():
    result = ld.solve(table_4_1(service=lambda tilt: -math.log(1 - tilt)))
    assert (result.exponent, result.details.constant) == pytest.approx((2.35, 1), rel=1e-6)


@pytest.mark.parametrize(("kind", "key"), [(ld.Exponential, "mean"), (ld.Constant, "value")])
def test_sensitivities_are_the_derivatives_of_theorem_2(kind, key):
    def exponent(load, size):
        return choi.exponents(table_4_1(load=load, service=kind(**{key: size})).model, 20)[1]

    expected = {
        "model.arrival_rate": (exponent(0.4 + 1e-6, 2) - exponent(0.4 - 1e-6, 2)) / 2e-6,
        f"model.service.{key}": (exponent(0.4, 2 + 1e-6) - exponent(0.4, 2 - 1e-6)) / 2e-6,
    }
    result = ld.solve(table_4_1(traffic_class=2, load=0.4, service=kind(**{key: 2})))
    assert result.sensitivities == pytest.approx(expected, rel=1e-4)


@pytest.mark.parametrize(
    ("keys", "event", "message"),
    [
        ({"arrival_rate": 1}, {}, "unstable.*a load of 1;"),
        ({"shares": [0.3, 0.6]}, {}, "shares.*sum to 0.9"),
        ({"shares": [1], "head_starts": [0]}, {}, "shares.*at least 2"),
        ({"head_starts": [0, 5]}, {}, "head_starts.*class 1 must have the largest"),
        ({"head_starts": [5, 0, 0]}, {}, "head_starts.*one for each class"),
        ({"service": {"kind": "pareto"}}, {}, "service.*no exponential tail"),
        ({"service": lambda tilt: math.inf if tilt > 0 else tilt}, {}, "service.*no exponential tail"),
        ({}, {"traffic_class": 3}, "event.traffic_class.*from 1 to 2"),
        ({}, {"traffic_class": None}, "event.traffic_class.*missing"),
        ({}, {"wait": None, "buffer": 1}, "event.buffer.*give wait"),
        ({}, {"time": 1}, "event.time.*steady state"),
        ({}, {"stationary": False}, "event.stationary.*steady state"),
    ],
)
def test_bad_input_is_named(keys, event, message):
    model = {"arrival_rate": 0.9, "shares": [0.3, 0.7], "head_starts": [5, 0], "service": EXPONENTIAL, **keys}
    with pytest.raises(ld.ProblemError, match=message):
        ld.Problem(ld.Priority(**model), ld.Event(**{"traffic_class": 1, "wait": 20, **event}))
