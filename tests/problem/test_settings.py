"""`--set KEY=VALUE`, and the dotted keys that sweeps share with it."""

import math
import re

import pytest

import ldpath as ld
from ldpath._problem.problem import value_at
from ldpath._problem.reader import load, load_changed
from ldpath._problem.settings import parse_settings
from ldpath._problem.writer import to_toml

VOICE = ld.Problem(
    ld.Queue(arrivals=[ld.Gaussian(mean=1, variance=2)], service=ld.Constant(value=5)), ld.Event(buffer=1)
)


def changed(*settings):
    return load_changed("jsq-theorem-4", parse_settings(settings))


@pytest.mark.parametrize(
    ("setting", "key", "value"),
    [
        ("event.time=2", "event.time", 2),
        (" Event.Time = 1/4 ", "event.time", 0.25),
        ("model.service_rates.2=5", "model.service_rates", [1.2, 5]),
        ("model.service_rates=[1/2, 3]", "model.service_rates", [0.5, 3]),
        ("model.weights.2=3", "model.weights", [1, 3]),
        ("event.buffer.1=2", "event.buffer", [2, math.inf]),
        ("event.time=", "event.time", None),
        ("title=Run #2, a = b", "title", "Run #2, a = b"),
    ],
)
def test_sets_a_key(setting, key, value):
    assert value_at(changed(setting), key) == value


def test_a_target_or_a_kind_of_time_replaces_the_files():
    assert changed("event.total=3", "event.deadline=2").event == ld.Event(start=[1, 1], total=3, deadline=2)
    assert changed("event.stationary=true").event == ld.Event(point=[1.2, 1.2], stationary=True)


def test_only_the_outcome_has_to_be_sound():
    problem = changed("model.service_rates=[1, 2, 3]", "event.start=", "event.point=[1, 1, 1]")
    assert problem.model.service_rates == (1, 2, 3)


@pytest.mark.parametrize(
    ("settings", "fix"),
    [
        (["event.time"], "must be KEY=VALUE"),
        (["time=2"], "did you mean event.time?"),
        (["event.tme=2"], "did you mean time?"),
        (["event.tme="], "did you mean time?"),
        (["evnt.time=2"], "did you mean event?"),
        (["event.time=1,5"], "write 1.5"),
        (["event.time=1", "Event.time=2"], "set twice"),
        (["event.time=1", "event.deadline=2"], "keep one"),
        (["event.time.1=2"], "has no parts"),
        (["event.time=1\nformat=2"], "must be a number"),
        (["model.service_rates.0=2"], "counted from 1"),
        (["model.service_rates.3=2"], "has 2 entries"),
        (["model.service_rates[1]=2"], "as in model.service_rates.2"),
        (["model.service_rates=[1, 2"], "never closed"),
        (["model.service_rates=1,2"], "square brackets"),
    ],
)
def test_a_bad_setting_gets_its_fix_and_blames_no_line_of_the_file(settings, fix):
    with pytest.raises(ld.ProblemError, match=re.escape(fix)) as caught:
        changed(*settings)
    assert ", line " not in str(caught.value)


def test_keys_reach_into_sources():
    assert value_at(VOICE, "model.arrivals.1.mean") == 1
    assert value_at(VOICE, "model.arrivals.1.copies") == 1
    other = VOICE.replace({"model.arrivals.1.mean": 1.5, "model.arrivals.1.copies": 2})
    assert other.model.arrivals == (ld.Gaussian(mean=1.5, variance=2, copies=2),)
    assert VOICE.model.arrivals[0].mean == 1
    with pytest.raises(ld.ProblemError, match=r"model\.arrivals\.1\.maen.*did you mean mean\?"):
        value_at(VOICE, "model.arrivals.1.maen")


def test_a_key_with_a_stray_byte_gets_a_message():
    with pytest.raises(ld.ProblemError, match=r"r\\udce9te = 1: unknown key"):
        load_changed("polling-voice-and-data", parse_settings(["model.arrivals.2.r\udce9te=1"]))


BREAKDOWNS = """[model]
kind = "network"
queues = ["Jobs"]
modes = { Server = ["Up", "Down"], kind = ["A", "B"], python = ["C"] }
constants = { mu = 3 }
transitions = [
    { rate = 1, jump = { Jobs = 1 } }, { rate = 1, set = { Server = "Up", kind = "B", python = "C" } },
    # The only transition with a formula, [1, 2].
    { rate = "mu*min(count(jobs), 2)", jump = { jobs = -1 }, when = "server == up" },
]

[event]
buffer = 1
"""


@pytest.fixture
def breakdowns(tmp_path):
    (file := tmp_path / "mine.toml").write_text(BREAKDOWNS)
    return file


@pytest.mark.parametrize(
    ("setting", "key", "value"),
    [
        ("event.start_modes.server=down", "event.start_modes", {"server": "down"}),
        ("event.start_counts.jobs=2", "event.start_counts.JOBS", 2),
        ("event.reach=count(jobs) >= 1/2", "event.reach", "count(jobs) >= 1/2"),
        ("event.avoid=server == down", "event.avoid", "server == down"),
        ("model.constants.MU=5", "model.constants", {"mu": 5}),
        ('model.modes.server=["down", "up"]', "model.modes.server", ["down", "up"]),
        ("model.transitions.1.rate=2*mu", "model.transitions.1.rate", "2*mu"),
        ("model.transitions.1.jump.jobs=2", "model.transitions.1.jump", {"Jobs": 2}),
        ("model.transitions.3.set.server=down", "model.transitions.3.set", {"server": "down"}),
    ],
)
def test_keys_reach_modes_and_conditions_and_are_written_back(breakdowns, setting, key, value):
    problem = load_changed(breakdowns, parse_settings([setting]))
    assert value_at(problem, key) == value
    assert load(breakdowns).replace(parse_settings([setting])) == problem
    breakdowns.write_text(to_toml(problem))
    assert load(breakdowns) == problem
    assert problem.model.transitions[1].set["kind"] == "B"


def test_a_new_constant_must_be_used_so_that_a_misspelt_one_is_noticed(breakdowns):
    with pytest.raises(
        ld.ProblemError, match=r"model\.constants\.muu: is not one of the constants; did you mean mu"
    ):
        load(breakdowns).replace({"model.constants.muu": 5})
    other = load(breakdowns).replace({"model.constants.k": 5, "model.transitions.1.rate": "2k"})
    assert other.model.constants == {"mu": 3, "k": 5}


@pytest.mark.parametrize(("clean", "typed", "line"), [('"C" }', '"D" }', 7), ("== up", "== upp", 9)])
def test_a_fault_in_a_transition_gives_its_line(breakdowns, clean, typed, line):
    breakdowns.write_text(BREAKDOWNS.replace(clean, typed))
    with pytest.raises(ld.ProblemError, match=rf"mine\.toml, line {line}: model\.transitions"):
        load(breakdowns)


@pytest.mark.parametrize(
    ("clean", "typed", "fix"),
    [
        ('"mu*min(count(jobs), 2)"', "mu*min(count(jobs), 2)", 'write "mu*min(count(jobs), 2)", in quotes'),
        ('"mu*min(count(jobs), 2)"', "5 - mu", 'write "5 - mu", in quotes'),
        ('"mu*min(count(jobs), 2)"', "1/3", 'put it in quotes, as "1/3"'),
        ('"server == up"', "server == up", 'write "server == up", in quotes'),
        ('Server = "Up"', "Server = Up", 'write "Up", in quotes'),
        ('["Up", "Down"]', "[Up, Down]", 'put each in quotes, as "Up"'),
        ('["Up", "Down"]', "[0..5]", "list every value from 0 to 5"),
    ],
)
def test_missing_quotes_in_a_network_get_their_fix(breakdowns, clean, typed, fix):
    breakdowns.write_text(BREAKDOWNS.replace(clean, typed))
    with pytest.raises(ld.ProblemError, match=re.escape(fix)):
        load(breakdowns)
