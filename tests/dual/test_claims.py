"""What the solver says is only a proposal. `unreachable` and every bound are checked without it."""

import math
import re

import numpy as np
import pytest
from pytest import approx

import ldpath as ld
from ldpath._dual import recession, tolerances
from ldpath._dual.family import Family
from ldpath._dual.program import Program
from ldpath._dual.solve import bound_from, solve_dual
from ldpath._geometry.goal import Goal
from ldpath._geometry.polyhedra import Polyhedron, at_least
from ldpath._geometry.regions import Piece, always, flow
from ldpath._sources import process_of


def coin(amount, copies=1):
    return ld.Discrete(values=[0, amount], probabilities=[0.5, 0.5], copies=copies)


def climb(arrivals, service, **when):
    """The program of a queue that rises from 0 to `service`."""
    flows = [flow(one, {0: 1}) for one in process_of(arrivals).streams("", "")]
    flows += [flow(one, {0: -1}) for one in process_of(ld.Constant(value=service)).streams("", "")]
    target = Polyhedron(1, [at_least({0: 1.0}, service)])
    return Program(Family(((Piece((always(*flows),)),),), (target,), 0), Goal(np.zeros(1), (target,), **when))


@pytest.mark.parametrize("unit", [1e-9, 1e12])
def test_a_witness_exists_just_where_the_peak_rate_falls_short(unit):
    def impossible(arrivals, **when):
        return recession.is_impossible(climb(arrivals, 0.3 * unit, **when))

    assert impossible(coin(0.1 * unit, copies=3))
    assert not impossible(coin(0.1 * unit * (1 + 1e-10), copies=3))
    assert impossible(coin(0.6 * unit), deadline=1 - 1e-6)
    assert not impossible(coin(0.6 * unit), deadline=1)
    assert not impossible(coin(0.6 * unit), time=1)


@pytest.mark.parametrize(
    "arrivals",
    [ld.Poisson(rate=1e-20), ld.Gaussian(mean=0, variance=1e-25), ld.Exponential(mean=1e-20), coin(1 + 1e-9)],
    ids=repr,
)
def test_no_direction_shows_that_a_reachable_level_is_not(arrivals):
    program, rng = climb(arrivals, 1), np.random.default_rng(0)
    directions = rng.uniform(-1, 1, (50, program.structure.shape.variables))
    assert not any(recession.proves_impossible(program, one, math.inf) for one in directions)


def test_a_linear_program_that_errs_is_not_believed(monkeypatch):
    monkeypatch.setattr(
        recession, "_proposal", lambda program, *_: np.ones(program.structure.shape.variables)
    )
    assert solve_dual(climb(coin(1), 1)).bound == math.inf
    assert solve_dual(climb(ld.Exponential(mean=1e-9), 1)).bound == approx(1e9, rel=1e-6)


def test_a_stream_with_no_extreme_rates_spoils_no_witness_about_another_queue():
    arrivals = [ld.Constant(value=0.3), ld.Gaussian(mean=0.4, variance=1)]
    model = ld.Polling(servers=1, capacity=1, stay=[0.6, 0.8], arrivals=arrivals)
    statuses = [
        ld.solve(ld.Problem(model, ld.Event(buffer=[0.8, math.inf], time=time))).status for time in (2, 3)
    ]
    assert statuses == ["unreachable", "optimal"]


@pytest.mark.parametrize("excess", [1e-3, 1e-6, 1e-9])
def test_no_tilt_gives_a_bound_above_the_cost_of_a_very_slow_path(excess):
    program, cost = climb(coin(1 + excess), 1), math.log(2) / excess
    best = solve_dual(program).variables
    bounds = [bound_from(program, best * factor) for factor in (0.5, 1, 1 + 1e-4, 1.5, 3, 1e3, 1e9)]
    assert max(bounds) == approx(cost, rel=1e-6)
    assert bounds[2] == approx(cost, rel=1e-5)


@pytest.mark.parametrize("revisions", [1, 2])
def test_the_bound_in_an_error_message_is_true(monkeypatch, revisions):
    monkeypatch.setattr(tolerances, "MOST_REVISIONS", revisions)
    model = ld.Queue(arrivals=[coin(1.000001)], service=ld.Constant(value=1))
    monkeypatch.setattr("ldpath._dual.recovery.checked", lambda *_: None)
    with pytest.raises(ld.ComputationError, match="no path") as caught:
        ld.solve(ld.Problem(model, ld.Event(buffer=1)), time_limit=1)
    assert float(re.search(r"at least ([\d.e+]*\d)", str(caught.value))[1]) <= math.log(2) / 1e-6
