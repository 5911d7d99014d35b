"""What the JSQ tests share."""

import tomllib
from functools import cache
from pathlib import Path

import pytest

import ldpath as ld
from tests.reference.jsq_random import random_problem

CASES = tomllib.loads(Path(__file__).with_name("cases.toml").read_text())["case"]
PROBLEMS = Path(__file__).parents[3] / "problems"
FAST_SECOND_SERVER = ld.JSQ(arrival_rate=1, service_rates=[1.2, 6])
"""The model of Theorem 4."""


def case_problem(case):
    return ld.Problem(ld.JSQ(**case["model"]), ld.Event(**case["event"]))


def exponent(value):
    """Equal to a relative 1e-6. The absolute part only covers the reference's noise around 0."""
    return pytest.approx(value, rel=1e-6, abs=1e-9)


def proved(model, **event):
    result = ld.solve(ld.Problem(model, ld.Event(**event)))
    assert result.status == "optimal"
    return result


@cache
def solved(seed, queues=2):
    return ld.solve(random_problem(seed, queues))


def keys(spec):
    """The keys that were given to a model or an event."""
    return {key: value for key, value in spec if value is not None}
