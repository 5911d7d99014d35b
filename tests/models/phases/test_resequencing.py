"""The path solver against Xia and Tse's formulas, and what a resequencing result says."""

import math

import numpy as np
import pytest

import ldpath as ld
from ldpath.theory import xia_tse
from tests.phases.references import packets, random_resequencing, resequencing, timed_resequencing_exponent


@pytest.mark.parametrize("paths", range(2, 7))
def test_the_solver_meets_the_closed_form(paths):
    for seed in range(8):
        problem = random_resequencing(seed, paths)
        result = ld.solve(problem)
        assert result.status == "optimal"
        assert result.exponent == pytest.approx(xia_tse.overflow_exponent(problem.model), rel=1e-6)
        assert result.details.holding_path == np.argmin(xia_tse.holding_exponents(problem.model)) + 1


def test_theorem_1():
    rulers = set()
    for seed in range(30):
        problem = random_resequencing(seed, 2)
        ratios = xia_tse.decay_ratios(problem.model)
        rulers.add(np.argmax(ratios))
        assert ld.solve(problem).exponent == pytest.approx(-math.log(max(ratios)), rel=1e-6)
    assert rulers == {0, 1}


@pytest.mark.parametrize("paths", [2, 4])
def test_theorem_2_the_candidates_are_the_other_holders(paths):
    for seed in range(5):
        problem = random_resequencing(seed, paths)
        costs = {path.topology[-1]: path.cost for path in ld.candidates(problem)}
        exponents = enumerate(xia_tse.holding_exponents(problem.model), 1)
        assert costs == pytest.approx({f"path {i} stalls": value for i, value in exponents}, rel=1e-6)


def test_fig_2b_is_ruled_by_the_other_term():
    assert xia_tse.decay_ratios(resequencing([10, 1], [20, 12]).model) == pytest.approx((1 / 11, 800 / 1681))


@pytest.mark.parametrize(
    ("arrivals", "services", "ratio"),
    [
        ([1, 1], [2, 2], 1 / 2),
        ([1, 3], [2, 4], 3 / 4),
        ([1e-6, 1e-6], [1, 1], 1e-6),
        ([0.9995, 0.9995], [1, 1], 0.9995),
        ([1e6, 1e7], [2e6, 2e7], 10 / 11),
        ([1e-6, 1e-5], [2e-6, 2e-5], 10 / 11),
    ],
)
def test_section_6_equal_spare_capacity_and_link_speed(arrivals, services, ratio):
    result = ld.solve(resequencing(arrivals, services, buffer=7))
    assert result.status == "optimal"
    assert result.exponent == pytest.approx(-7 * math.log(ratio), rel=1e-6)


@pytest.mark.parametrize(
    ("arrivals", "services", "holder", "time"),
    [([1, 10], [2, 20], 1, 1 / (10 + 2 - 1)), ([10, 1], [20, 12], 2, 2 / (10 + 20 + 12 - 1))],
)
def test_equations_18_and_29_the_hold_time(arrivals, services, holder, time):
    result = ld.solve(resequencing(arrivals, services))
    backlog = arrivals[holder - 1] * time
    assert vars(result.details) == pytest.approx(
        {"holding_path": holder, "hold_time": time, "backlog": backlog}
    )
    corners = np.zeros((3, 3))
    # The backlog arrives at the path's service rate, and the other path delivers as usual meanwhile.
    corners[1:, holder - 1], corners[1:, 2] = (
        backlog,
        (arrivals[2 - holder] * backlog / services[holder - 1], 1),
    )
    assert result.corners == pytest.approx(corners, abs=1e-7)
    assert f"Path {holder} builds" in result.story and f"{time:.4g}" in result.story


def test_equation_4_the_age_of_the_oldest_packet():
    model = resequencing([1, 0], [2, 1]).model
    sent, received, _ = packets(model, 20_000, 60, np.random.default_rng(0))
    old = ((sent < 20 - 0.7) & (received > 20)).any(axis=1)
    assert abs(old.mean() - xia_tse.oldest_packet_tail(model, 1, 0.7)) < 4 * old.std() / math.sqrt(len(old))


@pytest.mark.parametrize("key", ["time", "deadline"])
def test_a_limited_time_meets_a_direct_minimisation(key):
    dearer = 0
    for seed in range(8):
        problem = random_resequencing(seed, 2 + seed % 2, **{key: 10 ** (seed / 2 - 2)})
        result = ld.solve(problem)
        assert result.status == "optimal"
        assert result.exponent == pytest.approx(timed_resequencing_exponent(problem), rel=1e-6)
        dearer += result.exponent > 1.01 * xia_tse.overflow_exponent(problem.model)
    assert 0 < dearer < 8


def test_an_unused_path_changes_nothing():
    result = ld.solve(resequencing([1, 0, 10], [2, 0.01, 20]))
    assert result.exponent == pytest.approx(math.log(1.1), rel=1e-6)


def test_a_buffer_behind_one_path_cannot_fill():
    problem = resequencing([1, 0], [2, 2])
    result = ld.solve(problem)
    assert (result.status, result.exponent) == ("unreachable", xia_tse.overflow_exponent(problem.model))
    assert "stay in order" in result.notes[0]


def test_a_buffer_of_0_is_always_full():
    assert ld.solve(resequencing([1, 1], [2, 2], buffer=0)).exponent == 0


def test_sensitivities_are_the_derivatives_of_the_closed_form():
    rates, step = np.array([10.0, 1, 20, 12]), 1e-6

    def exponent(rates):
        return xia_tse.overflow_exponent(resequencing(rates[:2], rates[2:]).model)

    keys = [f"model.{key}_rates.{i}" for key in ("arrival", "service") for i in (1, 2)]
    slopes = [
        (exponent(rates + change) - exponent(rates - change)) / (2 * step) for change in step * np.eye(4)
    ]
    found = ld.solve(resequencing(rates[:2], rates[2:])).sensitivities
    assert found == pytest.approx(dict(zip(keys, slopes, strict=True)), rel=1e-4)


@pytest.mark.parametrize(
    ("arrivals", "services", "event", "message"),
    [
        ([1], [2], {}, "arrival_rates.*at least 2"),
        ([1, 1], [2, 2, 2], {}, "service_rates.*one for each path"),
        ([0, 0], [2, 2], {}, "arrival_rates.*no packets"),
        ([1, 2], [2, 2], {}, "unstable.*path 2 has arrival rate 2 and service rate 2"),
        ([1, 3], [2, 2], {"time": 1}, "unstable.*path 2"),
        ([1, 1], [2, 2], {"buffer": [1, 1]}, "event.buffer.*one number"),
        ([1, 1], [2, 2], {"buffer": None, "total": 1}, "event.total.*give buffer"),
        ([1, 1], [2, 2], {"traffic_class": 1}, "event.traffic_class"),
        ([1, 1], [2, 2], {"start": [1, 0, 0]}, "event.start.*order"),
    ],
)
def test_bad_input_is_named(arrivals, services, event, message):
    with pytest.raises(ld.ProblemError, match=message):
        resequencing(arrivals, services, **event)


def test_the_formulas_refuse_what_they_do_not_cover():
    three = resequencing([1, 1, 1], [2, 2, 2]).model
    for call, message in [
        (lambda: xia_tse.decay_ratios(three), "two paths"),
        (lambda: xia_tse.oldest_packet_tail(three, 4, 1), "from 1 to 3"),
        (lambda: xia_tse.overflow_exponent(None), "Resequencing"),
        (
            lambda: xia_tse.overflow_exponent(ld.Resequencing(arrival_rates=[2, 1], service_rates=[2, 2])),
            "unstable",
        ),
    ]:
        with pytest.raises(ld.ProblemError, match=message):
            call()
