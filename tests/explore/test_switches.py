"""Switches of topology, against values known from elsewhere."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import brentq

import ldpath as ld
from ldpath._base import clock
from ldpath._explore.grid import ParameterGrid
from ldpath._explore.parametric import ParametricProblem
from ldpath._explore.point_solver import PointSolver, TopologyCost
from ldpath._explore.rivals import follow_rival
from ldpath._explore.rows import Row
from ldpath._explore.switches import switches_between
from ldpath._explore.ties import without_flicker
from ldpath._solving.solve import Solver
from ldpath.theory import ridder_shwartz as paper
from ldpath.theory import xia_tse
from tests.explore.shared import DETOUR, DIRECT, SWITCHES, THEOREM_4, sweep, time_sweep


def places(found):
    return [switch.at for switch in found.switches]


def test_the_detour_wins_between_two_times():
    first, second = time_sweep().switches
    assert [round(first.at, 6), round(second.at, 6)] == SWITCHES
    assert (first.before, first.after, second.before) == (DIRECT, DETOUR, DETOUR)
    assert "empty" in second.after
    assert first.exponent == pytest.approx(paper.direct_cost(THEOREM_4.model, [1, 1], [1.2, 1.2], first.at))
    assert max(first.error, second.error) < 1e-6


def test_the_direct_path_is_traced_where_it_loses():
    times, costs = zip(*time_sweep().runners_up[DIRECT], strict=True)
    assert costs == pytest.approx([paper.direct_cost(THEOREM_4.model, [1, 1], [1.2, 1.2], t) for t in times])
    assert max(times) == 3
    assert set(time_sweep().runners_up) > {row.topology for row in time_sweep().rows}


def test_a_window_between_two_other_topologies_is_found():
    found = sweep(THEOREM_4, {"event.time": [0.2, 7]})
    assert places(found) == pytest.approx(SWITCHES, abs=1e-6)
    assert [row.topology for row in found.windows] == [DETOUR]


def test_a_window_between_rows_of_one_topology_is_found():
    problem, key = THEOREM_4.replace({"event.time": 2.215}), "model.service_rates.2"
    found = sweep(problem, {key: [4.3, 6.5]}, runners_up=1)
    assert [row.topology for row in found.rows] == [DETOUR, DETOUR]
    assert len(found.switches) == 2 and "empty" in found.windows[0].topology
    for switch in found.switches:
        sides = [ld.solve(problem.replace({key: switch.at + step})).topology for step in (-2e-3, 2e-3)]
        assert sides == [switch.before, switch.after]


@pytest.mark.parametrize("seed", range(3))
def test_lingering_begins_at_the_most_likely_duration(seed):
    """Theorem 1. The two costs touch there without crossing, in any units of time."""
    random = np.random.default_rng(seed)
    unit = 10.0 ** random.integers(-3, 4)
    model = ld.JSQ(arrival_rate=unit, service_rates=unit * random.uniform(0.7, 3, 2))
    best = paper.most_likely_duration(model, [1, 1])
    found = sweep(
        ld.Problem(model, ld.Event(point=[1, 1])), {"event.time": best * np.array([0.4, 0.83, 1.9])}
    )
    assert places(found) == pytest.approx([best], rel=1e-6)


def test_a_topology_that_holds_at_one_value_is_no_window():
    problem = ld.Problem(THEOREM_4.model, ld.Event(start=[1, 1], point=[1.2, 1.2], time=0.2))
    (switch,) = sweep(problem, {"event.start.1": [0.95, 1, 1.02]}).switches
    assert switch.at == pytest.approx(1, abs=1e-6)
    assert (switch.before[0], switch.after[0]) == ("queue 1 shortest", "queue 2 shortest")


def test_the_other_path_takes_over_the_oldest_packet():
    def model(rate):
        return ld.Resequencing(arrival_rates=[2, 3], service_rates=[rate, 4])

    crossing = brentq(lambda rate: np.subtract(*xia_tse.holding_exponents(model(rate))), 2.1, 9)
    found = sweep(ld.Problem(model(3), ld.Event(buffer=1)), {"model.service_rates.1": [3.1, 4.2]})
    assert places(found) == pytest.approx([crossing], abs=1e-6)


def test_a_buffer_becomes_unreachable_at_the_peak_rate():
    arrivals = ld.Discrete(values=[0, 1], probabilities=[0.5, 0.5])
    problem = ld.Problem(ld.Queue(arrivals=[arrivals], service=ld.Constant(value=0.7)), ld.Event(buffer=1))
    found = sweep(problem, {"model.service.value": [0.4, 0.7, 1.4]})
    assert [row.status for row in found.rows] == ["invalid", "optimal", "unreachable"]
    (switch,) = found.switches
    assert switch.after == ("unreachable",)
    assert abs(switch.at - 1) <= max(switch.error, 1e-6) < 0.01


def test_a_key_of_whole_numbers_switches_at_a_whole_number():
    arrivals = ld.Discrete(values=[0, 1], probabilities=[0.9, 0.1])
    problem = ld.Problem(ld.Queue(arrivals=[arrivals], service=ld.Constant(value=4.5)), ld.Event(buffer=1))
    assert places(sweep(problem, {"model.arrivals.1.copies": [1, 20]})) == [5]


TWINS = ld.Problem(
    ld.JSQ(arrival_rate=0.05, service_rates=[1, 1], dedicated_rates=[0.4, 0.4]), ld.Event(buffer=1, time=1)
)


def test_mirror_images_do_not_flicker():
    found = sweep(TWINS, {"event.time": np.linspace(0.3, 1, 12)})
    assert len({row.topology for row in found.rows}) == 1
    assert found.switches == ()


def test_rows_that_alternate_between_mirror_images_are_made_one():
    vary = {"event.time": [0.4, 0.5, 0.6], "event.buffer": [1, 1.1]}
    parametric, grid = ParametricProblem.of(TWINS, vary), ParameterGrid.of(vary)
    rows = [
        Row(parametric.named(grid.values(i)), "optimal", cost, cost, (f"queue {side} empty",), "exact")
        for i, side in enumerate([1, 2, 2, 1, 1, 2])
        for cost in [ld.solve(parametric.at(grid.values(i))).exponent]
    ]
    calm = without_flicker(rows, grid, PointSolver(parametric, 10))
    assert len({row.topology for row in calm}) == 1
    assert [row.exponent for row in calm] == [row.exponent for row in rows]


def test_a_tie_at_one_value_is_one_switch():
    (switch,) = sweep(TWINS, {"model.dedicated_rates.1": [0.3, 0.4, 0.5]}).switches
    assert switch.at == pytest.approx(0.4, abs=1e-6)


def test_past_the_time_limit_a_switch_has_the_error_of_its_interval():
    solver = PointSolver(ParametricProblem.of(THEOREM_4, {"event.time": [1, 1.2]}), 60)
    left, right = solver.row((1.0,)), solver.row((1.2,))
    with clock.limited(0):
        (switch,), _ = switches_between(solver, left, right, whole=False)
        curve, _ = follow_rival(solver.parametric, 60, [left, right], True, DIRECT)
    assert (switch.at, switch.error) == pytest.approx((1.1, 0.1))
    assert left.exponent < switch.exponent < right.exponent
    assert curve == ((1.0, left.exponent),)


def test_lower_bounds_on_the_costs_of_topologies_neither_tie_nor_place_a_switch(monkeypatch):
    solve = Solver.solve
    monkeypatch.setattr(Solver, "solve", lambda *a, **k: replace(solve(*a, **k), rate_function="bracketed"))
    monkeypatch.setattr(PointSolver, "cost_of", lambda self, values, topology: TopologyCost(0.1, topology))
    found = sweep(THEOREM_4, {"event.time": [1, 1.2]})
    assert [row.topology for row in found.rows] == [DIRECT, DETOUR]
    (switch,) = found.switches
    assert abs(switch.at - SWITCHES[0]) <= switch.error < 2e-3
    assert "upper bound" in str(found)


def test_spirals_that_differ_only_in_their_turns_are_one_topology():
    vary = {"event.time": [1, 2, 3]}
    topologies = [("start", *"abc" * 17), ("start", "c", *"abc" * 31), ("start", *"abd" * 17)]
    rows = [Row({"event.time": i}, "optimal", 1.0, 1.0, one) for i, one in enumerate(topologies, 1)]
    calm = without_flicker(rows, ParameterGrid.of(vary), PointSolver(ParametricProblem.of(TWINS, vary), 10))
    assert calm[0].topology == calm[1].topology != calm[2].topology
