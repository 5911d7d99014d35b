"""Fitted sources beside the known ones that made their traces."""

import itertools
import json
import pickle
import tomllib

import numpy as np
import pytest

import ldpath as ld
from ldpath._cli.main import run
from ldpath._fit import regimes
from ldpath._fit.passes import forward_backward
from ldpath._fit.picture import model_tail, replay
from tests.fit.traces import decay_rate, heavy_tailed, modulated_poisson

TWO = [1, 6], np.array([[0.97, 0.03], [0.08, 0.92]])
THREE = [0.5, 3, 9], np.array([[0.95, 0.04, 0.01], [0.05, 0.92, 0.03], [0.02, 0.1, 0.88]])


def trace(source, slots=30_000, seed=1):
    return modulated_poisson(np.random.default_rng(seed), *source, slots)


def exponent(source, capacity):
    model = ld.Queue(arrivals=source, service=ld.Constant(value=capacity))
    return ld.solve(ld.Problem(model, ld.Event(buffer=1))).exponent


@pytest.fixture(scope="module")
def fitted():
    return ld.fit(trace(TWO))


def test_the_pass_over_a_trace_sums_over_every_sequence_of_regimes():
    generator, symbols = np.random.default_rng(1), np.array([0, 2, 1, 1, 2], np.uint8)
    start, transitions = generator.dirichlet([1, 1]), generator.dirichlet([1, 1], 2)
    emissions = generator.dirichlet([1, 1, 1], 2).T.copy()
    steps, total = np.zeros((2, 2)), 0.0
    for path in map(np.array, itertools.product(range(2), repeat=5)):
        chance = start[path[0]] * transitions[path[:-1], path[1:]].prod() * emissions[symbols, path].prod()
        np.add.at(steps, (path[:-1], path[1:]), chance)
        total += chance
    room = np.empty((5, 2)), np.zeros((2, 2)), np.zeros((3, 2)), np.empty(2)
    assert forward_backward(symbols, start, transitions, emissions, *room) == pytest.approx(np.log(total))
    assert room[1] == pytest.approx(steps / total)


@pytest.mark.parametrize(("source", "capacities"), [(TWO, [3.5, 5, 7.5]), (THREE, [4, 7, 11])])
def test_the_exponent_is_the_true_sources_with_its_poisson_counts(source, capacities):
    """The last capacity is above every regime's mean, so only the counts' scatter fills the buffer."""
    fitted = ld.fit(trace(source))
    assert [regime.mean for regime in fitted.regimes] == pytest.approx(source[0], rel=0.05)
    assert fitted.notes == ()
    for capacity in capacities:
        assert exponent(fitted, capacity) == pytest.approx(decay_rate(*source, capacity), rel=0.2)


def test_a_long_trace_is_searched_in_part_and_then_fitted_whole(fitted, monkeypatch):
    monkeypatch.setattr(regimes, "STRETCH", 3000)
    assert np.array(ld.fit(trace(TWO)).regimes)[:, :3] == pytest.approx(
        np.array(fitted.regimes)[:, :3], rel=0.03
    )


@pytest.mark.parametrize("unit", [1500, 1.25e-7])
def test_the_unit_does_not_matter(fitted, unit):
    scaled = ld.fit(unit * trace(TWO))
    assert scaled.cumulant(0.3 / unit) == pytest.approx(fitted.cumulant(0.3), rel=1e-4)


def test_independent_slots_have_one_regime_and_keep_their_mean():
    amounts = np.random.default_rng(1).exponential(3, 20_000)
    fitted = ld.fit(amounts)
    assert (len(fitted.regimes), fitted.notes) == (1, ())
    assert fitted.mean == pytest.approx(amounts.mean(), rel=1e-5)
    assert ld.fit([2.5] * 50).values == (2.5,)


@pytest.mark.parametrize(
    ("amounts", "words"),
    [
        (lambda _: trace(TWO, 400), "too short: 400 slots"),
        (
            lambda _: trace(([1, 6], np.array([[0.999, 0.001], [0.002, 0.998]])), 9000),
            "too short for its bursts",
        ),
        (lambda generator: generator.poisson(np.linspace(2, 3, 8000)), "drifts"),
        (lambda generator: heavy_tailed(generator, 1.2, 30_000), "stays correlated for longer"),
        (lambda generator: heavy_tailed(generator, 1.7, 30_000), "stays correlated for longer"),
        (lambda generator: generator.pareto(1.5, 8000), "amounts are heavy-tailed"),
    ],
)
def test_a_doubtful_trace_gets_its_warning(amounts, words):
    assert any(words in note for note in ld.fit(amounts(np.random.default_rng(1))).notes)


def test_the_replayed_tails_are_those_of_the_chain(fitted):
    measured = replay(trace(TWO), 4)
    problem = ld.Problem(ld.Queue(arrivals=fitted, service=ld.Constant(value=4)), ld.Event(buffer=1))
    truth = ld.probability(problem, measured.levels[20] // 1 + 1, method="exact").probability
    assert model_tail(fitted, measured, 10**6)[20] == pytest.approx(truth, rel=0.05)
    assert measured.measured[20] == pytest.approx(truth, rel=0.2)
    assert measured.shuffled[20] < truth / 100


def test_a_fitted_source_is_a_markov_source(fitted):
    assert pickle.loads(pickle.dumps(fitted)).regimes == fitted.regimes
    assert fitted.model_copy(update={"copies": 3}).mean == pytest.approx(3 * fitted.source.mean)
    problem = ld.Problem(ld.Queue(arrivals=fitted, service=ld.Constant(value=9)), ld.Event(loss=1))
    assert problem.replace({"model.arrivals.1.copies": 2}).model.arrivals[0].mean == pytest.approx(
        2 * fitted.mean
    )


@pytest.mark.parametrize(
    ("amounts", "message"),
    [
        ([1, 2, -1] * 10, r"amounts\.3 = -1\.0: is not an amount"),
        ([1, None] * 10, r"amounts\.2 = nan"),
        (np.ones((30, 2)), "give one column"),
        ("trace.csv", "must be numbers"),
        ([1, 2], "only 2 slots"),
        (range(30_000_000), "more than the limit of 20,000,000"),
    ],
)
def test_bad_amounts_are_named(amounts, message):
    with pytest.raises(ld.ProblemError, match=message):
        ld.fit(amounts)


def test_the_command_prints_a_table_that_pastes_into_a_problem_file(tmp_path, capsys):
    np.savetxt(file := tmp_path / "trace.csv", trace(TWO, 500), "%d", header="count")
    assert run(["fit", str(file), "--column", "count", "--plot", str(tmp_path / "tail.svg")]) == 0
    table, warning = capsys.readouterr()
    assert warning.startswith("warning: The trace is too short")
    assert "the fitted source" in (tmp_path / "tail.svg").read_text()
    text = f'[model]\nkind = "queue"\narrivals = [{table}]\nservice = {{ kind = "constant", value = 4 }}\n'
    (tmp_path / "link.toml").write_text(f"{text}[event]\nbuffer = 1")
    assert ld.load(tmp_path / "link.toml").model.arrivals == (ld.fit(trace(TWO, 500)).source,)
    assert run(["fit", str(file), "--json"]) == 0
    printed = json.loads(capsys.readouterr().out)
    assert printed["source"] == tomllib.loads(text)["model"]["arrivals"][0]
    assert printed["notes"] == [warning.removeprefix("warning: ").strip()]
