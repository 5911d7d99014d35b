"""The choice of method, refusals, and what a result shows."""

import json
import math
from dataclasses import replace

import pytest

import ldpath as ld
from ldpath._base import clock
from ldpath._probability.digits import from_log
from ldpath._probability.exact import limits
from ldpath._probability.simulate import driver
from tests.probability.exact.shared import MM1, PAIR, coin, exact

OVERFLOW = ld.Problem(PAIR, ld.Event(total=1))
GAUSSIAN = ld.Queue(arrivals=[ld.Gaussian(mean=1, variance=1)], service=ld.Constant(value=2))
CROWD = ld.Markov(values=[0, 1], transitions=[[0.9, 0.1], [0.5, 0.5]], copies=1000)
REFUSED = {
    "states": (ld.JSQ(arrival_rate=1, service_rates=[1, 2, 3] * 4), 1000, "states than the limit"),
    "moves": (ld.Queue(arrivals=[ld.Poisson(rate=1e4)], service=ld.Constant(value=2e4)), 10**4, "moves"),
    "lattice": (GAUSSIAN, 10, "lattice"),
    "fine lattice": (
        ld.Queue(arrivals=[coin(0.1, math.pi)], service=ld.Constant(value=1)),
        10,
        "unit|states",
    ),
    "phases": (ld.Queue(arrivals=[CROWD], service=ld.Constant(value=400)), 10, "phases"),
    "kind": (ld.Resequencing(arrival_rates=[1, 1], service_rates=[2, 2]), 10, "resequencing"),
}


@pytest.fixture
def calls(monkeypatch):
    """The calls of the simulation, which is replaced by a fixed estimate."""
    made = []

    def simulate(problem, scale, progress, **options):
        made.append(options)
        return driver.Estimate(-20.0, (-20.1, -19.9), 0.1, "precision", 7, 100, 1000)

    monkeypatch.setattr(driver, "simulate", simulate)
    return made


@pytest.mark.parametrize(("model", "scale", "cause"), REFUSED.values(), ids=REFUSED)
def test_what_the_chain_refuses_is_simulated(model, scale, cause, calls, monkeypatch):
    monkeypatch.setattr(limits, "MAX_STATES", 100_000)
    problem = ld.Problem(model, ld.Event(buffer=1))
    with pytest.raises(ld.ProblemError, match=f"({cause}).*simulate"):
        ld.probability(problem, scale, method="exact", progress=lambda *_: pytest.fail("work began"))
    result = ld.probability(problem, scale, seed=7)
    assert (result.method, calls) == ("simulate", [{"seed": 7}])
    assert result.notes[0].startswith("Simulation was chosen")


def test_a_very_long_time_is_refused():
    with pytest.raises(ld.ProblemError, match=r"steps.*simulate"):
        exact(MM1, 10, buffer=1, deadline=1e12)


def test_the_time_limit_stops_the_chain():
    with pytest.raises(ld.ComputationError, match="time limit"):
        ld.probability(OVERFLOW, 100, method="exact", time_limit=1e-9)


def test_simulation_gets_the_time_that_the_chain_leaves(calls, monkeypatch):
    def spend(*_):
        raise clock.TimeUp("the time limit passed")

    monkeypatch.setattr(limits.Budget, "spend", spend)
    assert "because the time limit passed" in ld.probability(OVERFLOW, 10, time_limit=1000).notes[0]
    assert 500 < calls[0]["time_limit"] < 1000


def test_options_of_the_other_method_are_not_ignored_in_silence(calls):
    assert ld.probability(OVERFLOW, 5).notes == ()
    assert "seed" in ld.probability(OVERFLOW, 5, seed=0).notes[0]
    assert "tolerance" in ld.probability(OVERFLOW, 5, method="simulate", tolerance=0.1).notes[0]


@pytest.mark.parametrize(
    ("key", "value"),
    [
        *(("scale", value) for value in (0, -1, math.nan, math.inf, "many", None, True, [1, 2])),
        *(("method", value) for value in ("exat", 1, ["exact"])),
        *(("tolerance", value) for value in (0, 1, 1e-20)),
        ("relative_error", 10),
        ("time_limit", 0),
        ("max_events", 0.5),
        *(("seed", value) for value in (-1, 1.5, math.inf)),
        ("workers", 0),
        ("executor", "dask"),
        ("problem", "file.toml"),
    ],
)
def test_bad_arguments_are_named(key, value):
    with pytest.raises(ld.ProblemError, match=f"^{key} = "):
        ld.probability(**{"problem": OVERFLOW, "scale": 10, key: value})


def test_levels_round_as_people_mean_them():
    assert exact(MM1, 30, buffer=0.1).probability == pytest.approx(1 / 7)
    assert exact(MM1, 2.5, buffer=1).probability == pytest.approx(1 / 7)


def test_progress_rises_to_the_end():
    shares = []
    ld.probability(OVERFLOW, 40, progress=lambda share, state: shares.append(share))
    assert shares == sorted(shares)
    assert shares[-1] == pytest.approx(1)


def test_a_probability_below_the_floats_is_shown_and_saved():
    result = exact(ld.JSQ(arrival_rate=1, service_rates=[10]), 500, buffer=1)
    assert "9e-500" in str(result)
    saved = json.loads(result.to_json())
    assert (saved["probability"], saved["method"], saved["scale"]) == (0, "exact", 500)
    assert saved["log_probability"] == pytest.approx(math.log(9) - 500 * math.log(10))
    assert "interval" not in saved


def test_a_mantissa_that_rounds_up_carries():
    assert from_log(math.log(9.9999) - 400 * math.log(10), 3) == "1e-399"


def test_an_estimate_is_shown_with_its_interval_or_as_unknown(calls):
    result = ld.probability(replace(OVERFLOW, title="<b>"), 5, method="simulate")
    assert "2.06e-09 ± 10% (95% interval: 1.87e-09 to 2.28e-09)" in str(result)
    assert "&lt;b&gt;" in result._repr_html_()
    saved = json.loads(result.to_json())
    assert (saved["seed"], saved["interval"]) == (7, pytest.approx([1.865e-9, 2.278e-9], rel=1e-3))
    assert "unknown" in str(replace(result, relative_error=math.inf, log_interval=(-math.inf, 0)))


def test_the_picture_prefers_scales_that_need_no_rounding():
    assert list(exact(MM1, 20, buffer=1.2).plot().lines[0].get_xdata()) == [5, 10, 15, 20]


def test_the_picture_holds_the_probabilities_and_the_exponent():
    ax = exact(MM1, 40, buffer=1).plot(scales=[10, 20])
    rates, slopes, exponent = ax.lines
    assert list(rates.get_ydata()) == pytest.approx([math.log(2**n - 1) / n for n in (10, 20, 40)])
    assert slopes.get_ydata()[-1] == pytest.approx(math.log(2))
    assert exponent.get_ydata()[0] == pytest.approx(math.log(2))
