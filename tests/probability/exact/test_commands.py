"""`ldpath probability` and `ldpath size`."""

import json
from pathlib import Path

import pytest

MM1 = b"[model]\nkind = 'jsq'\narrival_rate = 1\nservice_rates = [2]\n[event]\nbuffer = 1\n"


def test_probability_says_which_method_it_chose(ldpath_command):
    outcome = ldpath_command("probability - --scale 10", MM1)
    assert (outcome.status, outcome.err) == (0, "")
    assert f"{1 / 1023:.8g}" in outcome.out
    assert "exact: the Markov chain" in outcome.out


def test_probability_as_json_with_its_picture(ldpath_command):
    outcome = ldpath_command("probability - --scale 10 --set event.stationary=true --json --plot p.svg", MM1)
    saved = json.loads(outcome.out)
    assert (saved["method"], saved["scale"], saved["probability"]) == ("exact", 10, pytest.approx(2**-10))
    assert "exponent 0.6931472" in Path("p.svg").read_text()


def test_sample_paths_are_drawn_with_the_given_seed(ldpath_command, monkeypatch):
    from ldpath._probability.simulate import picture

    def draw(problem, scale, *, seed, ax):
        ax.set_title(f"scale {scale:g} and seed {seed}")

    monkeypatch.setattr(picture, "draw_sample_paths", draw)
    outcome = ldpath_command("probability - --scale 10 --seed 3 --paths p.svg", MM1)
    assert (outcome.status, outcome.err) == (0, "")
    assert "scale 10 and seed 3" in Path("p.svg").read_text()


def test_levels_are_real_counts_with_no_scale(ldpath_command):
    saved = json.loads(ldpath_command("probability - --set event.buffer=10 --json", MM1).out)
    assert (saved["scale"], saved["probability"]) == (1, pytest.approx(1 / 1023))


def test_size(ldpath_command):
    saved = json.loads(ldpath_command("size - --probability 1e-40 --json", MM1).out)
    assert (saved["scale"], saved["scale_from_exponent"], saved["method"]) == (133, 133, "exact")
    assert saved["probability"] == pytest.approx(2.0**-133, abs=0, rel=1e-9)
    assert "least scale  10\n" in ldpath_command("size - --probability 1/1000", MM1).out


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("probability - --scale 0", "--scale = "),
        ("probability - --scale 5e6 --method exact", "use --method simulate"),
        ("probability - --scale 5 --relative-error 10", "--relative-error = "),
        ("probability - --scale 5 --max-events 1.5", "--max-events = "),
        ("probability - --scale 5 --plot p.txt", ".png"),
        ("probability - --scale 5 --paths nowhere/p.png", "no folder"),
        ("probability - --scale 5 --plot p.png --paths ./p.png", "its own"),
        ("size - --probability 2", "--probability = "),
        ("size - --probability 0,001", "decimal comma"),
    ],
)
def test_bad_input(ldpath_command, line, words, monkeypatch):
    monkeypatch.setattr("ldpath._probability.exact.limits.MAX_STATES", 10_000)
    outcome = ldpath_command(line, MM1)
    assert (outcome.status, outcome.out) == (2, "")
    assert words in outcome.err
