"""The user's own cumulant, of which only the values are known."""

import math

import numpy as np
import pytest
from pytest import approx

import ldpath as ld
from ldpath._sources import process_of
from tests.sources.zoo import ZOO


@pytest.mark.parametrize(("source", "textbook"), ZOO.values(), ids=ZOO)
def test_a_textbook_formula_behaves_as_the_built_in_source(source, textbook):
    own = ld.Cumulant(textbook)
    tilts = [-2, -1e-9, 0, 0.3, 1.5]
    assert process_of(own).derivatives(tilts)[:2] == approx(
        process_of(source).derivatives(tilts)[:2], rel=1e-8, abs=1e-15
    )
    assert process_of(own).law.tilt_limit == approx(process_of(source).law.tilt_limit, rel=1e-9)
    assert process_of(own).slopes == approx(process_of(source).slopes, abs=1e-7)
    if source.kind != "constant":
        rates = source.mean * np.array([0.8, 1.5])
        assert own.rate_function(rates) == approx(source.rate_function(rates), rel=1e-7)


@pytest.mark.parametrize("name", ["poisson", "discrete", "gamma", "markov 2", "fluid 2"])
@pytest.mark.parametrize(("per_time", "amount"), [(1e-6, 1), (1e-6, 1e6), (1e3, 1e-6)])
def test_the_units_of_time_and_work_do_not_matter(name, per_time, amount):
    source, textbook = ZOO[name]
    own = ld.Cumulant(lambda tilt: per_time * textbook(amount * tilt))
    assert own.mean / (per_time * amount) == approx(source.mean, rel=1e-8)
    assert np.divide(process_of(own).slopes, per_time * amount) == approx(process_of(source).slopes, abs=1e-6)


def test_a_large_rate_may_magnify_the_rounding_in_a_formula():
    packets = ld.Cumulant(lambda t: 1e9 * (math.exp(t) - 1))
    assert packets.effective_bandwidth([1e-9, 1]) == approx([1e9, 1e9 * math.expm1(1)], rel=1e-8)


def test_a_formula_that_overflows_goes_on_as_a_line():
    coin = ld.Cumulant(lambda t: math.log((1 + math.exp(t)) / 2))
    assert coin.cumulant(1e6) == approx(1e6 - math.log(2), rel=1e-12)


def test_a_formula_that_is_finite_past_its_pole_ends_there():
    batches = ld.Cumulant(lambda t: 0.5 * (1 / (1 - t) - 1))
    assert batches.cumulant([0.5, 2]) == approx([0.5, math.inf])


def test_a_formula_may_be_undefined_at_zero():
    uniform = ld.Cumulant(lambda t: math.log(math.expm1(t) / t))
    assert uniform.mean == approx(0.5, rel=1e-9)


def test_a_function_that_reads_a_changed_variable_is_probed_again():
    rate = [1.0]

    def cumulant(tilt):
        return rate[0] * math.expm1(tilt)

    assert ld.Cumulant(cumulant).mean == approx(1)
    rate[0] = 3.0
    assert ld.Cumulant(cumulant).mean == approx(3)


@pytest.mark.parametrize(
    ("function", "words"),
    [
        (math.exp, "take the logarithm"),
        (lambda t: math.inf if t > 0 else t, "no exponential tail"),
        (lambda t: t - t * t, "not convex"),
        (lambda t: -t + t * t, "negative mean"),
        (lambda: 0, "must take one number"),
        (lambda t: 1 - (1 - t) ** 1.5 + 3 * t * t, "finite slope|not convex"),
        ("exp(t) - 1", "must be a Python function"),
    ],
)
def test_a_function_that_is_no_cumulant_is_refused(function, words):
    with pytest.raises(ld.ProblemError, match=f"^function.*({words})"):
        ld.Cumulant(function)


class OwnError(Exception):
    pass


@pytest.mark.parametrize("kind", [OwnError, TypeError, KeyboardInterrupt])
@pytest.mark.parametrize("calls", [0, 50, 100], ids="after {} calls".format)
def test_an_exception_in_the_function_reaches_the_caller_whole(kind, calls, capfd):
    error, left = kind("the lookup table is closed"), [math.inf]

    def cumulant(tilt):
        left[0] -= 1
        if left[0] < 0:
            raise error
        return math.expm1(tilt)

    problem = ld.Problem(ld.Queue(arrivals=[cumulant], service=ld.Constant(value=2)), ld.Event(buffer=1))
    left[0] = calls
    with pytest.raises(kind) as caught:
        ld.solve(problem)
    assert caught.value is error
    assert caught.traceback[-1].name == "cumulant"
    assert capfd.readouterr() == ("", "")
    left[0] = math.inf
    assert ld.solve(problem).exponent == approx(1.2564312086)  # the root of exp(θ) − 1 = 2θ


@pytest.mark.parametrize("kind", [OwnError, AssertionError])
def test_so_does_one_that_is_raised_while_a_model_is_checked(kind):
    def cumulant(tilt):
        raise kind("the lookup table is closed")

    with pytest.raises(kind, match=r"^the lookup table is closed$"):
        ld.Queue(arrivals=[cumulant], service=ld.Constant(value=2))
