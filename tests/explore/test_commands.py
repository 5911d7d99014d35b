"""`ldpath sweep` and `ldpath refute`."""

import json
from pathlib import Path

import pytest

import ldpath as ld
from tests.explore.shared import DETOUR, DIRECT

SWEEP = "sweep jsq-theorem-4 --workers 1 --runners-up 0"
REFUTE = "refute jsq-theorem-4 --workers 1"


def test_sweep_prints_the_table_and_the_switches(ldpath_command):
    outcome = ldpath_command(f"{SWEEP} --vary event.time=0.2:3:8 --plot sweep.svg")
    assert (outcome.status, outcome.err) == (0, "")
    assert all(text in outcome.out for text in ("3.908463", "1.145739", "2.229331", " -> ".join(DETOUR)))
    assert "1.145739" in Path("sweep.svg").read_text()


def test_sweep_as_json(ldpath_command):
    outcome = ldpath_command(f"{SWEEP} --vary event.time=0,1.1,1.4 --json")
    found = json.loads(outcome.out, parse_constant=pytest.fail)
    invalid, _, row = found["rows"]
    assert (row["event.time"], row["status"], row["topology"]) == (1.4, "optimal", list(DETOUR))
    assert (row["exponent"], row["lower_bound"]) == pytest.approx((3.9084633, 3.9084633))
    assert (invalid["status"], invalid["exponent"]) == ("invalid", None)
    assert [(one["before"], one["after"]) for one in found["switches"]] == [(list(DIRECT), list(DETOUR))]
    assert outcome.err.startswith("warning: 1 of 3 points make no sound problem")


def test_refute_writes_a_problem_file_and_replaces_none(ldpath_command):
    Path("counterexample.toml").write_text("mine")
    outcome = ldpath_command(f"{REFUTE} --claim direct-or-origin --vary event.time=0.5,1.4,4 --json")
    found = json.loads(outcome.out)
    assert (found["refuted"], found["tried"], found["values"]) == (True, 3, {"event.time": 1.4})
    assert outcome.err == "wrote: counterexample-2.toml\n"
    assert ld.solve(ld.load("counterexample-2.toml")).exponent == pytest.approx(found["result"]["exponent"])
    assert Path("counterexample.toml").read_text() == "mine"


def test_refute_says_when_it_finds_nothing(ldpath_command):
    outcome = ldpath_command(f"{REFUTE} --claim direct --vary event.time=0.01:1 --tries 12")
    assert outcome.status == 0 and "no counterexample found" in outcome.out and "12 optimal" in outcome.out
    assert not list(Path().iterdir())


@pytest.mark.parametrize(
    ("line", "message"),
    [
        (f"{SWEEP} --vary time=1:2:3", "did you mean event.time"),
        (f"{SWEEP} --vary event.time=1 --vary event.time=2", "varied twice"),
        (f"{SWEEP} --vary event.time=1:2:999 --vary event.point=1:2:999", "at most 250,000"),
        (f"{SWEEP} --vary event.time=1 --plot picture.jpg", "must end in"),
        (
            f"{SWEEP} --vary event.time=1 --vary event.point=2 --vary event.start=1 --plot a.png",
            "one key or two",
        ),
        (f"{SWEEP} --vary event.time=1 --restart", "add --out"),
        (f"{REFUTE} --claim straight --vary event.time=1:2", "direct-or-origin"),
        (f"{REFUTE} --claim direct --vary event.time=1:2 --out missing/a.toml", "no folder"),
    ],
)
def test_bad_input_gets_one_message(ldpath_command, line, message):
    outcome = ldpath_command(line)
    assert (outcome.status, outcome.out) == (2, "")
    assert message in outcome.err and outcome.err.count("\n") == 1
