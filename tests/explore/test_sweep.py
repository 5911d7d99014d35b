"""The rows of a sweep, its pictures, and what it refuses."""

import numpy as np
import pytest

import ldpath as ld
from ldpath._cli.vary import parse_grids
from ldpath._explore.grid import ParameterGrid
from ldpath._explore.report import sweep_notes
from tests.explore.shared import DETOUR, DIRECT, FRAGILE, THEOREM_4, phase_diagram, sweep, time_sweep


def test_rows_equal_separate_solves():
    for row in (*time_sweep().rows[::2], *(row for row in phase_diagram().rows if row.status != "invalid")):
        alone = ld.solve(THEOREM_4.replace(row.values))
        assert (row.status, row.topology) == ("optimal", alone.topology)
        assert row.exponent == pytest.approx(alone.exponent, rel=1e-6)
        assert row.exponent * (1 - 1e-6) <= row.lower_bound <= row.exponent


def test_a_sweep_as_a_flat_table_from_a_series():
    pandas = pytest.importorskip("pandas")
    found = sweep(THEOREM_4, {"event.time": pandas.Series([1.6, 1.4], index=[7, 3])})
    table = found.to_pandas()
    assert table.loc[0, ["event.time", "status", "topology"]].tolist() == [
        1.4,
        "optimal",
        " -> ".join(DETOUR),
    ]
    assert table["exponent"].tolist() == table["upper_bound"].tolist() == found.exponents.tolist()
    assert repr(found) == "<Sweep of event.time: 2 rows>"


def test_two_keys_make_a_table_with_an_axis_for_each():
    found = phase_diagram()
    assert found.exponents[1:, 2] == pytest.approx([3.9084633, 4.7377945])
    assert np.isnan(found.exponents[:, 0]).all()
    assert "model.service_rates.2 = 0" in found.rows[0].note


@pytest.mark.parametrize(
    ("name", "key", "values"),
    [
        ("tandem", "model.service_rates.2", [0.3, 0.7]),
        ("tandem-slow-down", "model.transitions.1.rate", [0.05, 0.06]),
    ],
)
def test_networks_sweep_too(name, key, values):
    problem = ld.load(name)
    alone = [ld.solve(problem.replace({key: value})).exponent for value in values]
    assert sweep(problem, {key: values}).exponents == pytest.approx(alone, rel=1e-6)


def test_a_key_that_names_a_list_scales_it():
    problem = ld.Problem(ld.JSQ(arrival_rate=1, service_rates=[1, 2], weights=[1, 2]), ld.Event(point=[1, 2]))
    assert sweep(problem, {"event.point": [4, 2]}).exponents == pytest.approx([3 * np.log(3), 6 * np.log(3)])


def test_a_point_that_fails_is_a_marked_row():
    found = sweep(FRAGILE, {"event.time": [0.1, 0.2, 0.3]})
    assert [row.status for row in found.rows] == ["optimal", "failed", "optimal"]
    assert list(sweep_notes(found)) == [
        "1 of 3 points failed; at event.time = 0.2: ZeroDivisionError: a fault of the model"
    ]


def test_progress_rises_to_the_end():
    shares = []
    sweep(THEOREM_4, {"event.time": [1, 1.1, 1.2]}, progress=lambda share, words: shares.append(share))
    assert shares == sorted(shares)
    assert (shares[0], shares[-1]) == (0, 1) and len(shares) > 4


@pytest.mark.parametrize("shape", [(1,), (7,), (50, 50), (3, 1, 4), (2, 9, 5)])
def test_runs_cover_the_grid_once_in_single_steps(shape):
    grid = ParameterGrid(tuple(tuple(map(float, range(length))) for length in shape))
    walk = [point for run in grid.runs() for point in run]
    assert sorted(walk) == list(range(len(grid)))
    assert (np.abs(np.diff([grid.values(point) for point in walk], axis=0)).sum(axis=1) == 1).all()


def test_the_curve_changes_colour_at_the_switches():
    ax = time_sweep().plot()
    bold = [line for line in ax.lines if line.get_linewidth() > 2]
    assert len({line.get_color() for line in bold}) == len(bold) == 3
    assert [line.get_xdata()[0] for line in bold[1:]] == [switch.at for switch in time_sweep().switches]
    labels = [text.get_text() for text in ax.get_legend().get_texts()]
    assert labels[:2] == [" → ".join(DIRECT), " → ".join(DETOUR)] and labels[-1] == "runners-up"
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("time (scaled)", "exponent")


def test_the_phase_diagram_has_the_first_key_across():
    ax = phase_diagram().plot()
    labels = [text.get_text() for text in ax.get_legend().get_texts()]
    cells = ax.collections[0].get_array()
    assert labels[cells[2, 1]] == " → ".join(DETOUR) and labels[cells[2, 0]] == "diagonal"
    assert {"invalid or failed", "contours of the exponent"} <= set(labels)
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("time (scaled)", "service rate 2")


@pytest.mark.parametrize(
    ("vary", "options", "message"),
    [
        ({}, {}, "must give keys"),
        ({"event.tme": [1]}, {}, "did you mean time"),
        ({"model.kind": [1]}, {}, "is not a number"),
        ({"event.time": 1}, {}, "must be a list"),
        ({"event.time": []}, {}, "has no values"),
        ({"event.time": [1, 1]}, {}, "twice"),
        ({"event.time": [1, np.nan]}, {}, "must be a number"),
        ({"event.time": [-2, -1]}, {}, "event.time = -2.0: must be greater than 0"),
        ({"event.point": [1], "event.point.1": [1]}, {}, "varied twice"),
        ({"event.time": range(1, 10**18)}, {}, "at most 250,000 points"),
        ({"event.time": range(1, 502), "event.point": range(500)}, {}, "at most 250,000 points"),
        ({"event.time": [1]}, {"workers": 0}, "workers = 0"),
        ({"event.time": [1]}, {"executor": "dask"}, "concurrent.futures"),
        ({"event.time": [1]}, {"time_limit": 0}, "time_limit = 0"),
        ({"event.time": [1]}, {"runners_up": -1}, "runners_up = -1"),
        ({"event.time": [1]}, {"out": "no/such/folder.csv"}, "no folder"),
    ],
)
def test_bad_input_is_refused(vary, options, message):
    with pytest.raises(ld.ProblemError, match=message):
        sweep(THEOREM_4, vary, **options)


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("0.1:0.4:4", [0.1, 0.2, 0.3, 0.4]),
        ("-0.1:0.2:4", [-0.1, 0, 0.1, 0.2]),
        ("0.01:100:5:LOG", [0.01, 0.1, 1, 10, 100]),
        ("[1, 1/2, 3]", [1, 0.5, 3]),
        ("2", [2]),
    ],
)
def test_grids_as_typed(text, values):
    assert parse_grids([f" Event.Time = {text}"]) == {"event.time": values}


@pytest.mark.parametrize(
    "text",
    ["", "1:2", "1:2:0", "1:2:1", "1:2:2.5", "0:1:3:log", "1:2:3:cubic", "1:inf:3", "1:2:1e15", "1,,2"],
)
def test_bad_grids_name_their_key(text):
    with pytest.raises(ld.ProblemError, match=r"event\.time|250,000"):
        parse_grids([f"event.time={text}"])
