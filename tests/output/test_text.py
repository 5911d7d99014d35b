"""What a result says in a terminal and in a notebook."""

import dataclasses
import math
import re
import sys
from xml.etree import ElementTree

import pytest

import ldpath as ld
from ldpath._output.words import number, percent, question, state
from tests.output.shared import BREAKDOWN, DETOUR


def titled(title):
    return dataclasses.replace(DETOUR, problem=dataclasses.replace(DETOUR.problem, title=title))


def rows(text):
    return [re.split(r"  +", line.strip()) for line in text.splitlines()]


def test_the_text_tells_the_story():
    text = str(DETOUR)
    assert ["event", "from (1, 1) to (1.2, 1.2) at time 1.4"] in rows(text)
    assert re.search(r"exponent +3\.908463 ", text)
    assert re.search(r"status +optimal", text)
    for i, segment in enumerate(DETOUR.segments, 1):
        (row,) = (row for row in rows(text) if row[:2] == [str(i), segment.region])
        assert list(map(float, row[-2:])) == pytest.approx([segment.duration, segment.cost], rel=1e-3)
    (row,) = (row for row in rows(text) if row[0] == "service 2")
    tilted = [segment.rates["service 2"] for segment in DETOUR.segments]
    assert list(map(float, row[1:])) == pytest.approx([6, *tilted], rel=1e-3)
    assert max(map(len, text.splitlines())) <= 100


def test_what_is_not_proved_is_not_claimed():
    text = str(dataclasses.replace(DETOUR, status=ld.Status.BEST_FOUND, lower_bound=DETOUR.exponent / 2))
    assert "between 1.954232 and 3.908463, a gap of 50%" in " ".join(text.split())
    assert "probability is" not in text
    free = dataclasses.replace(DETOUR, exponent=0.0, lower_bound=0.0)
    assert "not exponentially rare" in str(free)
    assert "not exponentially rare" not in str(dataclasses.replace(free, rate_function="lower_bound"))


@pytest.mark.parametrize(
    ("changes", "words", "short"),
    [
        ({}, "lies between 3.907 and 3.909, which agree to 0.1%", "3.908, bracketed to 0.1%"),
        (
            {"status": ld.Status.BEST_FOUND, "rate_function": "lower_bound", "upper_bound": 7.814},
            "not proved optimal; the true exponent lies between 3.907 and 7.814, a gap of 50%",
            "between 3.907 and 7.814",
        ),
        (
            {"rate_function": "lower_bound", "upper_bound": math.inf},
            "at least 3.907, and may be larger: no upper bound is known",
            "at least 3.907",
        ),
    ],
)
def test_the_bracket_in_plain_words(changes, words, short):
    result = dataclasses.replace(BREAKDOWN, **changes)
    assert words in " ".join(str(result).split())
    assert ("probability is" in str(result)) == (result.rate_function == "bracketed")
    assert repr(result) == f"<Result: exponent {short}; 4 segments>"


def test_the_story_of_the_modes():
    text = " ".join(str(BREAKDOWN).split())
    assert "In segment 4, server is down 71% of the time, usually 43%;" in text
    assert "on is at least 2 for 70% of the time, usually 30%." in text
    assert ["server is up", "57%", "29%", "29%", "29%", "29%"] in rows(str(BREAKDOWN))


def test_a_spiral_stays_short_and_its_rows_add_up():
    turns = [
        dataclasses.replace(one, cost=one.cost / 2**turn, duration=one.duration / 2**turn)
        for turn in range(15, -1, -1)
        for one in DETOUR.segments
    ]
    spiral = ld.Trajectory(DETOUR.problem, tuple(turns))
    table = [row for row in rows(str(spiral)) if re.fullmatch(r"\d+(-\d+)?", row[0])]
    assert len(str(spiral).splitlines()) < 32 and table[0][0].startswith("1-") and table[-1][0] == "64"
    assert sum(float(row[-1]) for row in table) == pytest.approx(spiral.cost, rel=1e-3)


def test_a_result_as_a_flat_table(monkeypatch):
    pytest.importorskip("pandas")
    table = BREAKDOWN.to_pandas()
    assert table["cost"].sum() == pytest.approx(DETOUR.exponent)
    assert table.loc[4, ["region", "usual_rate.service 2", "share.server.down"]].tolist() == [
        "diagonal",
        6,
        0.71,
    ]
    assert table[["end.queue 1", "end.queue 2"]].to_numpy() == pytest.approx(DETOUR.corners[1:])
    assert ld.Trajectory(DETOUR.problem, ()).to_pandas().empty
    monkeypatch.setitem(sys.modules, "pandas", None)
    with pytest.raises(ImportError, match="pip install pandas"):
        DETOUR.to_pandas()


def test_no_path_found_is_not_called_unreachable():
    text = str(dataclasses.replace(DETOUR, status=ld.Status.BEST_FOUND, exponent=math.inf, segments=()))
    assert "no path was found, nor ruled out" in text


def test_a_title_cannot_steer_the_terminal_or_the_notebook():
    assert "\x1b" not in str(titled("\x1b[2Jmine"))
    page = ElementTree.fromstring(titled("<script>a & b</script>")._repr_html_())
    assert page.find("h4").text == "<script>a & b</script>"
    assert not page.findall(".//script")


def test_the_notebook_shows_the_cells_of_the_text():
    cells = [cell.text for cell in ElementTree.fromstring(DETOUR._repr_html_()).iter("td") if cell.text]
    text = " ".join(str(DETOUR).split())
    assert len(cells) > 40
    assert [cell for cell in cells if cell not in text] == []


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"total": 2}, "from empty to total >= 2, in free time"),
        ({"buffer": [math.inf, 3], "deadline": 2}, "from empty to queue 2 >= 3 by time 2"),
        ({"buffer": [0, 3]}, "from empty to queue 1 >= 0 or queue 2 >= 3, in free time"),
        ({"point": [1, 0], "stationary": True}, "(1, 0), in the steady state"),
    ],
)
def test_an_event_in_words(keys, words):
    assert question(ld.Problem(DETOUR.problem.model, ld.Event(**keys))) == words


def test_numbers_and_states():
    assert [number(x) for x in (-0.0, 1 / 3, 123456.0, 1e-9)] == ["0", "0.3333", "123456", "1e-09"]
    assert [percent(x) for x in (0, 0.0004, 0.714, 0.998, 1)] == ["0%", "0.04%", "71%", "99.8%", "100%"]
    assert state([1.0, 1e-17]) == "(1, 0)"
    assert state([1e-12, 2e-12]) == "(1e-12, 2e-12)"
    assert state([float(level) for level in range(100)]) == "(0, 1, ..., 99) total 4950"
