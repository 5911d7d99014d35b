"""Each source's mean, cumulant, rate function and effective bandwidth."""

import math
import pickle

import numpy as np
import pytest
from pytest import approx

import ldpath as ld
from ldpath._sources import process_of
from ldpath._sources.signed import signed_parts
from tests.sources.zoo import THREE_SPEEDS, VIDEO, VOICE, ZOO, chain_cumulant, fluid_cumulant

TILTS = [-6, -1, -0.1, 0.05, 0.7, 1.9]
each_kind = pytest.mark.parametrize(("source", "textbook"), ZOO.values(), ids=ZOO)


def slope(function, tilt, step=1e-5):
    return (function(tilt + step) - function(tilt - step)) / (2 * step)


@each_kind
def test_cumulant_mean_and_bandwidth_match_the_textbook(source, textbook):
    expected = np.array([textbook(tilt) for tilt in TILTS])
    assert source.cumulant(TILTS) == approx(expected, rel=1e-11)
    assert source.effective_bandwidth(TILTS) == approx(expected / TILTS, rel=1e-11)
    assert source.mean == approx(slope(textbook, 0), rel=1e-7)
    assert source.effective_bandwidth(0) == source.mean


@each_kind
def test_the_solver_gets_the_true_derivatives(source, textbook):
    for tilt in TILTS:
        _, first, second = process_of(source).derivatives(tilt)
        assert first == approx(slope(textbook, tilt), rel=1e-6, abs=1e-9)
        assert second == approx(
            slope(lambda t: process_of(source).derivatives(t)[1], tilt), rel=1e-6, abs=1e-9
        )


@each_kind
def test_rate_function_is_the_conjugate(source, textbook):
    for tilt in TILTS:
        rate = float(process_of(source).derivatives(tilt)[1])
        assert source.rate_function(rate) == approx(tilt * rate - textbook(tilt), rel=1e-9, abs=1e-13)


@each_kind
def test_tiny_tilts_keep_their_relative_accuracy(source, textbook):
    assert source.effective_bandwidth([-1e-14, 1e-14, 1e-100]) == approx([source.mean] * 3, rel=1e-12)


@each_kind
def test_copies_multiply_one_shared_law(source, textbook):
    many = type(source)(**source.model_dump() | {"copies": 1000})
    assert process_of(many).law is process_of(source).law
    assert many.cumulant(0.7) == approx(1000 * textbook(0.7))
    assert many.rate_function(1100 * source.mean) == approx(1000 * source.rate_function(1.1 * source.mean))


@each_kind
def test_shapes_and_pickling(source, textbook):
    for method in (source.cumulant, source.rate_function, source.effective_bandwidth):
        assert isinstance(method(0.5), float)
        assert method(np.full((2, 3), 0.5)) == approx(np.full((2, 3), method(0.5)))
        assert method([]).shape == (0,)
    assert pickle.loads(pickle.dumps(source)) == source


@pytest.mark.parametrize(
    ("name", "least", "peak"),
    [("discrete", 0, 3), ("markov 2", 0.5, 2), ("markov 3", 0, 3), ("fluid 2", 0, 1), ("fluid 3", 0, 4)],
)
def test_huge_tilts_give_the_extreme_rates(name, least, peak):
    source = ZOO[name][0]
    for tilt in (1e4, 1e9, 1e100):
        assert source.effective_bandwidth([-tilt, tilt]) == approx([least, peak], abs=4 / tilt + 1e-14)
        assert np.isfinite(process_of(source).derivatives([-tilt, tilt])).all()
    assert source.rate_function([least - 0.01, peak + 0.01]).tolist() == [math.inf] * 2


def test_the_extreme_rates_cost_staying_in_the_extreme_states():
    assert ZOO["discrete"][0].rate_function([0, 3]) == approx(-np.log([0.6, 0.1]))
    assert ld.Markov(**VIDEO).rate_function([0, 3]) == approx(-np.log([0.9, 0.5]))
    assert ld.MarkovFluid(**VOICE).rate_function([0, 1]) == approx([0.5, 1])
    assert ld.MarkovFluid(**THREE_SPEEDS).rate_function([0, 4]) == approx([1, 2.5])
    assert ld.Poisson(rate=2).rate_function([-1, 0]) == approx([math.inf, 2])


def test_a_state_that_cannot_repeat_lowers_the_peak_rate():
    for source, peak in [
        (ld.Markov(values=[0, 4], transitions=[[0.5, 0.5], [1, 0]]), 2),
        (ld.Markov(values=[0, 6, 0], transitions=[[0.5, 0.5, 0], [0, 0, 1], [1, 0, 0]]), 2),
    ]:
        assert source.effective_bandwidth(1e9) == approx(peak)
        assert source.rate_function([peak, peak + 0.01]) == approx(
            [math.log(2) * peak / source.values[1], math.inf]
        )


def test_a_periodic_chain_is_a_constant_in_the_long_run():
    source = ld.Markov(values=[0, 1, 5], transitions=[[0, 1, 0], [0, 0, 1], [1, 0, 0]])
    assert source.cumulant([-50, 0.1, 3]) == approx([-100, 0.2, 6])
    assert source.rate_function([1.9, 2]).tolist() == [math.inf, 0]


def test_a_cumulant_is_infinite_beyond_its_domain():
    assert ld.Exponential(mean=0.5).cumulant([2, 3]).tolist() == [math.inf] * 2
    assert ld.Poisson(rate=0).cumulant(1e4) == 0


@pytest.mark.parametrize("seed", range(12))
def test_random_chains_match_their_eigenvalues(seed):
    rng = np.random.default_rng(seed)
    count = rng.integers(2, 9)
    values = rng.uniform(0, 2, count)
    rates = rng.exponential(size=(count, count)) * (rng.random((count, count)) < 0.5)
    rates += np.roll(np.eye(count), 1, axis=1) * 10 ** rng.uniform(-3, 0)
    transitions, generator = rates / rates.sum(axis=1, keepdims=True), rates - np.diag(rates.sum(axis=1))
    for tilt in rng.uniform(-4, 4, 4):
        slotted = ld.Markov(values=values, transitions=transitions).cumulant(tilt)
        assert slotted == approx(chain_cumulant(values, transitions, tilt), rel=1e-8)
        flowing = ld.MarkovFluid(values=values, generator=generator).cumulant(tilt)
        assert flowing == approx(fluid_cumulant(values, generator, tilt), rel=1e-8)


@pytest.mark.parametrize("size", [ld.Gamma(mean=1, scv=0.5), ld.Cumulant(lambda t: -2 * math.log(1 - t / 2))])
def test_a_poisson_stream_of_jobs_has_the_generating_function_less_one(size):
    assert process_of(size).compound_law().at(1.0) == approx((3, 8, 24), rel=1e-6)


@pytest.mark.parametrize("mean", [0, 1.5])
def test_signed_parts_add_up_and_keep_their_signs(mean):
    law = process_of(ld.Gaussian(mean=mean, variance=2)).law
    for tilt in TILTS:
        forward, backward = (np.array(part.at(tilt)) for part in signed_parts(law))
        assert forward + backward == approx(law.at(tilt))
        assert backward[1] <= 0 <= forward[1]
