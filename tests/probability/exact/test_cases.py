"""Reference values, and the slope of the logarithm against the path solver's exponent."""

import itertools
import math

import pytest

import ldpath as ld
from tests.probability.exact.shared import DETOUR, PAIR, coin, exact, other_queue_fills_first, tandem


def test_jsq_busy_period():
    assert exact(PAIR, 160, total=1).probability == pytest.approx(1.6241254e-48, rel=1e-7, abs=0)


def test_tandem_busy_period():
    result = exact(tandem(0.1, [0.45, 0.45]), 30, total=1)
    assert result.probability == pytest.approx(2.6342557e-18, rel=1e-7, abs=0)


def test_theorem_4_at_40():
    result = ld.probability(DETOUR, 40)
    assert result.method == "exact"
    assert result.probability == pytest.approx(1.9189757e-68, rel=1e-7, abs=0)


def test_theorem_4_at_160():
    result = ld.probability(DETOUR, 160, method="exact")
    assert result.log_probability == pytest.approx(-624.93959, abs=5e-6)
    assert result.truncation_error <= 1e-8


def test_polling_tail_has_the_reference_slope():
    near, far = (exact(other_queue_fills_first(), n, buffer=[1, math.inf]) for n in (10, 20))
    assert (near.log_probability - far.log_probability) / 10 == pytest.approx(0.8055, abs=5e-5)


BURSTY = ld.Markov(values=[0, 1], transitions=[[0.8, 0.2], [0.4, 0.6]], copies=4)
SLOPES = {
    "jsq at a time": (DETOUR.model, DETOUR.event, (5, 10, 20, 40), 1e-3),
    "jsq by a deadline": (PAIR, ld.Event(total=1, deadline=0.5), (8, 16, 32, 64), 2e-2),
    "jackson": (tandem(1, [2, 4]), ld.Event(buffer=[math.inf, 1]), (3, 6, 12, 24), 1e-2),
    "polling": (other_queue_fills_first(), ld.Event(buffer=[1, math.inf]), (3, 6, 12, 24), 1e-2),
    "queue": (
        ld.Queue(arrivals=[BURSTY, ld.Poisson(rate=0.4)], service=coin(0.8, 3)),
        ld.Event(buffer=1),
        (2, 4, 8, 16),
        1e-3,
    ),
}


@pytest.mark.parametrize(("model", "event", "scales", "closeness"), SLOPES.values(), ids=SLOPES)
def test_slope_closes_in_on_the_exponent(model, event, scales, closeness):
    problem = ld.Problem(model, event)
    exponent = ld.solve(problem).exponent
    logs = [ld.probability(problem, n, method="exact").log_probability for n in scales]
    gaps = [abs((logs[i] - logs[i + 1]) / scales[i] / exponent - 1) for i in range(3)]
    assert all(later < earlier for earlier, later in itertools.pairwise(gaps))
    assert gaps[-1] < closeness
