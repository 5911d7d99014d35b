"""The least scale, against formulas and against trying every scale."""

import itertools
import math

import pytest

import ldpath as ld
from ldpath._probability.simulate import driver
from tests.probability.exact.shared import MM1, PAIR, coin, tandem


@pytest.mark.parametrize("load", [0.1, 0.9, 0.99])
@pytest.mark.parametrize("target", [0.6, 3e-9, "3e-60"])
def test_mm1(load, target):
    """A busy period reaches n with probability (r − 1)/(r^n − 1), where r = 1/load."""
    result = ld.size(ld.Problem(ld.JSQ(arrival_rate=load, service_rates=[1]), ld.Event(buffer=1)), target)
    assert result.scale == math.ceil(math.log(1 + (1 / load - 1) / float(target), 1 / load))
    assert result.scale_from_exponent == math.ceil(math.log(float(target), load))
    assert result.result.probability <= float(target)
    assert len(result.tried) <= 16


@pytest.mark.parametrize(
    ("model", "event"),
    [
        (tandem(1, [3, 3]), ld.Event(total=1)),
        (MM1, ld.Event(buffer=0.07)),
        (PAIR, ld.Event(start=[0.7, 0.7], point=[0.9, 1.1])),
        (MM1, ld.Event(start=[0.45], buffer=0.7, deadline=0.2)),
        (ld.JSQ(arrival_rate=1, service_rates=[1]), ld.Event(buffer=20)),
        (ld.Queue(arrivals=[coin(0.5)], service=ld.Constant(value=1.5)), ld.Event(buffer=1)),
    ],
)
def test_no_smaller_scale_will_do(model, event):
    problem, target = ld.Problem(model, event), 1.1e-3
    least = next(n for n in itertools.count(1) if ld.probability(problem, n).probability <= target)
    assert ld.size(problem, target).scale == least


def test_an_event_that_is_not_rare_has_no_size():
    with pytest.raises(ld.ProblemError, match="not exponentially rare"):
        ld.size(ld.Problem(ld.JSQ(arrival_rate=3, service_rates=[1]), ld.Event(buffer=1)), 1e-3)


def test_a_size_past_the_limit_is_refused():
    with pytest.raises(ld.ProblemError, match=r"^probability = 1e-09: needs a scale.*simulate"):
        ld.size(ld.Problem(tandem(1, [1.001, 1.001]), ld.Event(total=1)), 1e-9, method="exact")


@pytest.mark.parametrize("target", [0, 1, -1e-9, 2, math.nan, "rare", None])
def test_bad_targets(target):
    with pytest.raises(ld.ProblemError, match=r"^probability = "):
        ld.size(ld.Problem(MM1, ld.Event(buffer=1)), target)


def test_a_simulated_size_has_an_interval_and_one_seed(monkeypatch):
    seeds, half_width = [], 1.5 * math.log(2)

    def simulate(problem, scale, progress, seed=None):
        seeds.append(seed)
        log = -scale * math.log(2)
        return driver.Estimate(log, (log - half_width, log + half_width), half_width, "budget", 7, 1, 1)

    monkeypatch.setattr(driver, "simulate", simulate)
    problem = ld.Problem(MM1, ld.Event(buffer=1))
    result = ld.size(problem, 2**-19.9, method="simulate")
    assert (result.scale, result.scale_interval) == (20, (19, 22))
    assert seeds == [None, 7]
    half_width = math.inf
    with pytest.raises(ld.ComputationError, match="no interval"):
        ld.size(problem, 1e-6, method="simulate")
