"""The bundled problems that come from elsewhere, or have a formula, give the known values."""

from math import log

import pytest

import ldpath as ld


@pytest.mark.parametrize(
    ("name", "scale", "known", "digits"),
    [
        ("breakdowns", 40, 4.59e-4, 3),  # as jani-models publishes them
        ("breakdowns", 160, 2.45e-13, 3),
        ("tandem-before-emptying", 14, 1.14e-9, 3),
        ("call-centre", 14, 0.174132, 6),  # Erlang's C formula
    ],
)
def test_probabilities(name, scale, known, digits):
    found = ld.probability(ld.load(name), scale=scale, method="exact").probability
    assert float(f"{found:.{digits}g}") == known


@pytest.mark.parametrize(
    ("name", "known"),
    [
        ("call-centre", log(14 / 10)),
        ("jsq-two-pools", 2 * log(5 / 4)),
        ("hysteresis", 0.75 * log(1.25) + 0.25 * log(3)),
        ("erlang-line", 1.10444),  # fitted to the chain
        ("exhaustive-polling", 1.04621),
    ],
)
def test_exponents(name, known, tmp_path):
    result = ld.solve(ld.load(name))
    assert result.status == "optimal"
    assert result.exponent == pytest.approx(known, rel=1e-3)
    result.save(tmp_path / "result.json")
    assert ld.load_result(tmp_path / "result.json") == result
