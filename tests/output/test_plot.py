"""Pictures show the path, and what the model says of its surroundings."""

import dataclasses
import math
from pathlib import Path

import numpy as np
import pytest
from matplotlib import pyplot

import ldpath as ld
from ldpath._models.kinds import KINDS
from ldpath._output import plot
from ldpath._output.landscape import survey
from ldpath._output.style import new_figure, save_figure

FORMAT_1 = Path(__file__).parent / "format_1"
DETOUR = ld.load_result(FORMAT_1 / "jsq.json")


def lines(ax):
    return {line.get_label(): line.get_xydata() for line in ax.lines}


def test_the_plane_of_theorem_4():
    ax = new_figure().add_subplot()
    assert DETOUR.plot(ax) is ax
    drawn = lines(ax)
    assert drawn["most likely path"] == pytest.approx(DETOUR.corners)
    assert drawn["target"].tolist() == [[1.2, 1.2]]
    assert np.sort(drawn["diagonal"], axis=0) == pytest.approx(np.array([[0, 0], [1.5, 1.5]]))
    # Queue 2 takes the arrivals and still drains in 1/5, while queue 1 loses 1.2/5.
    assert drawn["fluid path"] == pytest.approx(np.array([[1, 1], [0.76, 0], [0, 0]]), abs=1e-6)


def test_the_drifts_are_arrivals_to_the_shorter_queue_less_service():
    drifts = {"below": [-1.2, 1 - 6], "above": [1 - 1.2, -6], "floor": [-1.2, 0], "wall": [0, -6]}
    seen = set()
    for (x, y), velocity in survey(DETOUR).drifts:
        seen.add(side := "floor" if y < 1e-9 else "wall" if x < 1e-9 else "below" if y < x else "above")
        assert velocity == pytest.approx(drifts[side], abs=1e-6)
    assert seen == set(drifts)


@pytest.mark.parametrize(
    ("target", "corners"),
    [
        ({"total": 4}, {(4, 0), (5, 0), (5, 5), (0, 5), (0, 4)}),
        ({"buffer": [math.inf, 4]}, {(0, 4), (5, 4), (5, 5), (0, 5)}),
    ],
)
def test_a_target_is_cut_to_the_window(target, corners):
    (outline,) = survey(ld.Trajectory(ld.Problem(DETOUR.problem.model, ld.Event(**target)), ())).targets
    assert set(map(tuple, outline.round(9).tolist())) == corners


def test_levels_and_rates_against_time():
    times, levels = lines(DETOUR.plot(view="time"))["queue 2"].T
    assert levels == pytest.approx(DETOUR.at(times)[:, 1])
    drawn = lines(DETOUR.plot(view="rates"))
    # The area under a queue's net rate is its change, and no server of this queue ever idles.
    areas = {
        name: np.diff(drawn[name][:, 0])[::2] @ drawn[name][::2, 1] for name in ("arrivals", "service 1")
    }
    to_2 = sum(segment.duration * segment.rates.get("arrivals to 2", 0) for segment in DETOUR.segments)
    assert areas["arrivals"] - to_2 - areas["service 1"] == pytest.approx(0.2, abs=1e-6)
    assert len(pyplot.get_fignums()) == 2


@pytest.mark.parametrize("kind", KINDS)
def test_each_kind_has_labelled_axes_and_legends_that_hide_nothing(kind):
    figure = plot.figure(ld.load_result(FORMAT_1 / f"{kind}.json"))
    figure.draw_without_rendering()
    assert len(figure.axes) >= 2
    assert figure.axes[-1].get_xlabel()
    for ax in figure.axes:
        assert ax.get_ylabel()
        legend = (ax.get_legend() or figure.legends[0]).get_window_extent()
        assert not any(legend.overlaps(other.bbox) for other in figure.axes)
        assert figure.bbox.count_contains(legend.corners()) == 4


def test_many_queues_get_a_colour_bar_and_a_short_legend():
    model = ld.JSQ(arrival_rate=1, service_rates=np.linspace(1, 2, 12))
    path = ld.fluid(ld.Problem(model, ld.Event(start=np.linspace(1, 2, 12), total=99)))
    levels, rates = plot.figure(path).axes
    assert [bar.get_ylabel() for bar in levels.child_axes] == ["queue"]
    assert len(rates.get_legend().get_texts()) <= 8


def test_a_result_with_no_path_says_so():
    model = ld.Queue(arrivals=[ld.Constant(value=1)], service=ld.Constant(value=2))
    assert "unreachable" in plot.figure(ld.solve(ld.Problem(model, ld.Event(buffer=1)))).get_suptitle()


@pytest.mark.parametrize(("suffix", "start"), [("png", b"\x89PNG"), ("pdf", b"%PDF"), ("SVG", b"<?xml")])
def test_files_are_of_their_kind_and_a_title_is_never_a_formula(suffix, start, tmp_path):
    result = dataclasses.replace(DETOUR, problem=dataclasses.replace(DETOUR.problem, title=r"$\broken{$ 列"))
    save_figure(plot.figure(result, view="time"), tmp_path / f"path.{suffix}")
    data = (tmp_path / f"path.{suffix}").read_bytes()
    assert data.startswith(start)
    assert b"/Type3" not in data


def test_bad_arguments():
    with pytest.raises(ld.ProblemError, match="did you mean rates"):
        DETOUR.plot(view="rate")
    with pytest.raises(ld.ProblemError, match="needs two coordinates"):
        ld.load_result(FORMAT_1 / "queue.json").plot(view="plane")
    with pytest.raises(ld.ProblemError, match="must be Matplotlib axes"):
        DETOUR.plot("path.png")
    assert not pyplot.get_fignums()
