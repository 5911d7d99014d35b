"""Pictures show the path, and what the model says of its surroundings."""

import dataclasses
import math

import numpy as np
import pytest
from matplotlib import pyplot
from matplotlib.colors import to_rgb
from matplotlib.patches import StepPatch

import ldpath as ld
from ldpath._models.kinds import KINDS
from ldpath._output import plot
from ldpath._output.landscape import survey
from ldpath._output.style import new_figure, save_figure
from tests.output.shared import BREAKDOWN, DETOUR, FORMAT_1


def lines(ax):
    return {line.get_label(): line.get_xydata() for line in ax.lines}


def lanes(ax):
    return {patch.get_label(): patch for patch in ax.patches if isinstance(patch, StepPatch)}


def bars(ax):
    return np.array([lane.get_data().values - lane.get_data().baseline for lane in lanes(ax).values()])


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
    ax = DETOUR.plot(view="rates")
    assert [label.get_text() for label in ax.get_yticklabels()] == ["arrivals", "service 1", "service 2"]
    # Each rate is usual, or six times too high or too low.
    assert np.sign(bars(ax).round(4)).tolist() == [[0, 0, 1, 1], [-1, -1, -1, -1], [0, 0, -1, -1]]
    assert np.ptp(np.abs(bars(ax))[:, 2:]) < 1e-4
    assert {"6", "0.2", "usually 1.2"} <= {text.get_text() for text in ax.texts}
    assert len(pyplot.get_fignums()) == 2


@pytest.mark.parametrize("kind", KINDS)
def test_each_kind_has_labelled_axes_and_legends_that_hide_nothing(kind):
    figure = plot.figure(ld.load_result(FORMAT_1 / f"{kind}.json"))
    figure.draw_without_rendering()
    assert len(figure.axes) >= 2
    assert figure.axes[-1].get_xlabel()
    for ax in figure.axes:
        assert ax.get_ylabel()
    for legend in filter(None, [*figure.legends, *(ax.get_legend() for ax in figure.axes)]):
        assert not any(legend.get_window_extent().overlaps(other.bbox) for other in figure.axes)
        assert figure.bbox.count_contains(legend.get_window_extent().corners()) == 4


def test_many_queues_get_a_colour_bar_and_a_short_legend():
    model = ld.JSQ(arrival_rate=1, service_rates=np.linspace(1, 2, 12))
    path = ld.fluid(ld.Problem(model, ld.Event(start=np.linspace(1, 2, 12), total=99)))
    levels, rates = plot.figure(path).axes
    assert [bar.get_ylabel() for bar in levels.child_axes] == ["queue"]
    assert len(lanes(rates)) == 12 and "1 less tilted" in rates.get_ylabel()


def test_eight_queues_keep_their_colours_in_both_panels_under_a_heading_that_fits():
    model = ld.JSQ(arrival_rate=1, service_rates=np.linspace(1, 2, 8))
    problem = ld.Problem(model, ld.Event(start=np.linspace(1, 2, 8), total=99), title="8080 " * 50)
    figure = plot.figure(ld.fluid(problem))
    figure.draw_without_rendering()
    levels, rates = figure.axes
    colours = {line.get_label(): to_rgb(line.get_color()) for line in levels.lines}
    queues = [colours[f"queue {i}"] for i in range(1, 9)]
    assert [to_rgb(lanes(rates)[f"service {i}"].get_facecolor()) for i in range(1, 9)] == queues
    assert len(set(queues)) == 8
    assert figure.bbox.count_contains(figure.texts[0].get_window_extent().corners()) == 4


def test_the_resequencing_picture_shows_the_held_packet():
    result = ld.load_result(FORMAT_1 / "resequencing.json")
    figure = plot.figure(result)
    assert lines(figure.axes[0])["the held packet joins"][0, 0] == pytest.approx(result.segments[0].duration)
    assert " ".join(figure.get_supxlabel().split()) == result.story


def test_the_shares_of_modes_get_a_lane():
    ax = BREAKDOWN.plot(view="rates")
    assert {"server is down", "on is at least 2"} <= set(lanes(ax))
    assert {"71%", "usually 43%"} <= {text.get_text() for text in ax.texts}


def test_sets_to_reach_and_avoid_are_drawn():
    event = ld.Event(start=[1, 0], reach="a >= 2 and b >= 1", avoid="b >= 2 or a == 0")
    moves = [
        {"rate": 1, "jump": {"a": 1}},
        {"rate": 2, "jump": {"a": -1, "b": 1}},
        {"rate": 3, "jump": {"b": -1}},
    ]
    land = survey(ld.Trajectory(ld.Problem(ld.Network(queues=["a", "b"], transitions=moves), event), ()))
    assert [set(map(tuple, one.round(9).tolist())) for one in (*land.targets, *land.avoided)] == [
        {(2, 1), (2.5, 1), (2.5, 2.5), (2, 2.5)},
        {(0, 2), (2.5, 2), (2.5, 2.5), (0, 2.5)},
        {(0, 0), (0, 2.5)},
    ]


def test_saving_under_a_pictures_name_draws_and_any_other_gives_json(tmp_path):
    DETOUR.save(tmp_path / "a.PNG")
    assert (tmp_path / "a.PNG").read_bytes().startswith(b"\x89PNG")
    for name in ("a.txt", "a"):
        DETOUR.save(tmp_path / name)
        assert ld.load_result(tmp_path / name) == DETOUR
    with pytest.raises(ld.ProblemError, match=r"must end in one of \.png"):
        DETOUR.save(tmp_path / "a.gif")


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


def test_a_spiral_through_four_queues_goes_round():
    model = ld.JSQ(arrival_rate=1, service_rates=[1, 1, 1, 1])
    corners = [tuple(1.2**k * np.eye(4)[[0, 2, 1, 3][k % 4]]) for k in range(13)]
    segments = [
        dataclasses.replace(DETOUR.segments[k % 4], start=corners[k], end=corners[k + 1]) for k in range(12)
    ]
    ax = ld.Trajectory(ld.Problem(model, ld.Event(total=9)), tuple(segments)).plot()
    places = lines(ax)["path"] @ [1, 1j]
    assert places[1:] / places[:-1] == pytest.approx(np.full(12, 1.2j))


def test_the_drift_along_a_wall_is_that_of_the_local_chain():
    """While queue a is long, b is an M/M/1 queue that is empty 2/3 of the time, when a is faster."""
    drifts = survey(ld.Trajectory(ld.load("coupled-processors"), ())).drifts
    along_floor = [velocity for (_, y), velocity in drifts if y == 0]
    assert along_floor and along_floor[0] == pytest.approx([1 - (2 / 3 + 4 * 2 / 3), 0], abs=1e-3)


def test_a_long_stay_is_drawn_in_the_plane_of_its_queues():
    figure = plot.figure(ld.solve(ld.Problem(DETOUR.problem.model, ld.Event(wait=1))))
    assert "drift" in lines(figure.axes[0]) and "the job arrives" in lines(figure.axes[1])
