"""The search for counterexamples."""

import math
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pytest

import ldpath as ld
from ldpath._explore.ranges import NumberRange, digits
from ldpath.theory import ridder_shwartz as paper
from tests.explore.shared import DETOUR, THEOREM_4

PLAIN = THEOREM_4.replace({"model.service_rates": [1, 1], "event.point": [2, 2], "event.time": 1})
"""Nothing in it hints at the detour."""
WIDE = {
    "model.service_rates.1": (0.2, 10),
    "model.service_rates.2": (0.2, 10),
    "event.point": (0.2, 5),
    "event.time": (0.05, 20),
}
MM1 = ld.Problem(ld.JSQ(arrival_rate=1, service_rates=[2]), ld.Event(buffer=1))
RATE = {"model.service_rates.1": (1.1, 50)}


def refute(problem, claim, vary, **options):
    return ld.refute(problem, claim, vary, workers=1, **options)


def test_wide_ranges_lead_to_a_theorem_4_path(tmp_path):
    found = refute(PLAIN, "direct-or-origin", WIDE)
    result, (model, event) = found.result, (found.result.problem.model, found.result.problem.event)
    fast = int(np.argmax(model.service_rates)) + 1
    assert result.topology == (
        *(f"queue {fast} {how}" for how in ("shortest", "empty", "shortest")),
        "diagonal",
    )
    assert result.status == "optimal" and paper.drifts_off_diagonal(model) and not found.caveat
    assert (
        result.exponent
        <= (1 - found.margin) * paper.direct_cost(model, [1, 1], event.point, event.time) + 1e-6
    )
    assert found.margin > 0.01 and max(map(digits, found.values.values())) <= 2
    found.save(tmp_path / "found.toml")
    assert ld.load(tmp_path / "found.toml") == result.problem


def test_one_side_falls():
    vary = {"event.start.1": (0, 2), "model.service_rates.2": (0.5, 10), "event.time": (0.1, 10)}
    found = refute(PLAIN, "one-side", vary, tries=32)
    lead = found.result.corners @ [1, -1]
    assert lead.min() < -0.01 and lead.max() > 0.01


def test_the_margin_of_direct_is_that_of_theorem_1():
    problem = ld.Problem(PLAIN.model, ld.Event(point=[1, 1]))
    found = refute(problem, "direct", {"event.time": (0.1, 10)}, tries=24)
    direct = paper.direct_cost(problem.model, [0, 0], [1, 1], found.values["event.time"])
    assert found.margin == pytest.approx(1 - 2 * math.log(2) / direct)
    assert digits(found.values["event.time"]) == 1 and found.values["event.time"] > 5


def test_a_true_claim_stands_and_the_cases_are_counted(tmp_path):
    """Theorem 1: from empty, the path waits and is then direct."""
    problem = ld.Problem(PLAIN.model, ld.Event(point=[1, 1]))
    found = refute(problem, "direct-or-origin", {"event.time": (0.1, 10), "event.point": (0.5, 2)}, tries=40)
    assert not found and found.result is None and found.tried == 40
    assert "no counterexample found" in str(found) and "40 (40 optimal)" in str(found)
    with pytest.raises(ld.ProblemError, match="no counterexample"):
        found.save(tmp_path / "none.toml")


def test_a_tie_refutes_nothing():
    """Just after the first switch and just before the second, the detour wins by under 1e-5."""
    for time in (1.145745, 2.22932):
        assert ld.solve(THEOREM_4.replace({"event.time": time})).topology == DETOUR
        assert not refute(THEOREM_4, "direct-or-origin", {"event.time": [time]})


def test_only_an_optimal_result_can_refute(monkeypatch):
    from ldpath._solving.solve import Solver

    unproved = replace(ld.solve(THEOREM_4), status=ld.Status.BEST_FOUND, lower_bound=1.0)
    monkeypatch.setattr(Solver, "solve", lambda *_, **__: unproved)
    for claim in ("direct", lambda result: False):
        found = refute(THEOREM_4, claim, {"event.time": (1, 2)}, tries=5)
        assert not found and found.statuses == {"best_found": 5}


def test_a_counterexample_must_win_by_more_than_its_bracket(monkeypatch):
    from ldpath._solving.solve import Solver

    solved = ld.solve(THEOREM_4.replace({"event.time": 1.146}))
    direct = paper.direct_cost(THEOREM_4.model, [1, 1], [1.2, 1.2], 1.146)
    assert 1e-5 < 1 - solved.exponent / direct < 5e-4
    assert refute(THEOREM_4, "direct", {"event.time": [1.146]})
    bracketed = replace(solved, rate_function="bracketed", upper_bound=solved.exponent * 1.0009)
    monkeypatch.setattr(Solver, "solve", lambda *_, **__: bracketed)
    assert not refute(THEOREM_4, "direct", {"event.time": [1.146]})


def test_a_function_is_a_claim_on_any_executor():
    def small(result):
        """The exponent stays under 3."""
        return result.exponent < 3

    found = refute(MM1, small, RATE, tries=40)
    assert found.claim == "The exponent stays under 3"
    assert found.values["model.service_rates.1"] in (40, 50)
    with ThreadPoolExecutor(2) as pool:
        again = ld.refute(MM1, small, RATE, tries=40, executor=pool)
    assert (again.values, again.tried) == (found.values, found.tried)


def test_a_number_steers_the_search_into_a_narrow_place():
    found = refute(MM1, lambda result: abs(result.exponent - math.log(7.31)) - 0.002, RATE, tries=160)
    assert found.values == {"model.service_rates.1": pytest.approx(7.31, abs=0.011)}


def test_entries_of_one_list_are_also_tried_equal():
    problem = ld.Problem(PLAIN.model, ld.Event(point=[1, 1]))
    vary = {"event.point.1": (1.0001, 2.0001), "event.point.2": (1.0001, 2.0001)}
    found = refute(problem, lambda result: len(result.segments) > 1, vary, tries=12)
    assert found.values["event.point.1"] == found.values["event.point.2"]


def test_listed_values_and_whole_numbers_are_kept_to():
    seen = []
    problem = ld.Problem(ld.Queue(arrivals=[ld.Poisson(rate=1)], service=ld.Poisson(rate=9)), MM1.event)
    vary = {"model.arrivals.1.copies": (1, 4), "event.buffer": [1, 2, 3]}
    found = refute(problem, lambda result: seen.append(result.exponent) is None, vary)
    assert found.tried == 12
    assert sorted(seen) == pytest.approx(sorted(b * math.log(9 / n) for n in (1, 2, 3, 4) for b in (1, 2, 3)))


@pytest.mark.parametrize(
    "span",
    [
        NumberRange(0.5, 10),
        NumberRange(0, 2),
        NumberRange(-3, -1),
        NumberRange(1e-9, 1e9),
        NumberRange(1, 1.0001),
    ],
)
def test_values_and_their_roundings_stay_in_their_span(span):
    for place in np.linspace(0, 1, 41).tolist():
        value = span.value(place)
        assert span.place(value) == pytest.approx(place, abs=0.01)
        assert all(
            span.low <= one <= span.high and digits(one) < digits(value) for one in span.rounder(value)
        )


@pytest.mark.parametrize(
    ("claim", "vary", "message"),
    [
        ("drect", RATE, "did you mean direct"),
        (3, RATE, "function of a result"),
        ("one-side", RATE, "this model has one"),
        (lambda result: None, RATE, "returned None"),
        ("direct", {"event.time": (2, 1)}, "the lower first"),
        ("direct", {"event.time": 2}, "two ends"),
        ("direct", {"event.time": (-2, -1)}, "greater than 0"),
    ],
)
def test_bad_input_is_refused(claim, vary, message):
    with pytest.raises(ld.ProblemError, match=message):
        refute(MM1, claim, vary, tries=2)
