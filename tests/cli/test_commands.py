"""The commands `solve`, `candidates`, `fluid`, `plot` and `examples`, run in this process."""

import io
import json
import math
import re
import shlex
import sys
from pathlib import Path

import pytest

import ldpath as ld
from ldpath._base import compiling
from ldpath._cli import shared
from ldpath._cli.main import COMMANDS
from ldpath._cli.shared import progress_bar
from ldpath._problem.bundled import bundled_problems


def test_solve_draw_save_and_draw_again(ldpath_command):
    solved = ldpath_command("solve jsq-theorem-4 --json --plot first.svg --view time")
    assert (solved.status, solved.err) == (0, "")
    table = json.loads(solved.out)
    assert (table["format"], table["status"], table["rate_function"]) == (1, "optimal", "exact")
    assert table["exponent"] == pytest.approx(3.9084633, rel=1e-6)
    assert table["problem"]["event"] == {"start": [1, 1], "point": [1.2, 1.2], "time": 1.4}
    assert ldpath_command("plot - second.svg --view time", solved.out.encode()).status == 0
    assert Path("first.svg").read_bytes() == Path("second.svg").read_bytes()


def test_an_example_through_standard_input_with_a_setting(ldpath_command):
    text = ldpath_command("examples jsq-theorem-4").out
    assert re.search(r"exponent +4\.73779", ldpath_command("solve - --set event.time=4", text.encode()).out)


def test_candidates_are_the_two_terms_of_xia_and_tses_theorem(ldpath_command):
    line = "candidates " + shlex.quote(str(Path(__file__).parents[1] / "output/format_1/resequencing.toml"))
    first, second = json.loads(ldpath_command(f"{line} --json").out)["candidates"]
    # Path 2 holds the packet for a cost of 20 - 10, which path 1 meets at 2√2 exp(θ/2) - 3.
    assert [first["cost"], second["cost"]] == pytest.approx([math.log(1.1), math.log(169 / 8)], rel=1e-6)
    assert second["loses_by"] == second["cost"] - first["cost"]
    assert re.search(r"2 +3\.050457 +2\.955 .* path 2 stalls", ldpath_command(line).out)


def test_fluid(ldpath_command):
    table = json.loads(ldpath_command("fluid jsq-theorem-4 --time 1/10 --json --plot fluid.png").out)
    assert table["segments"][-1]["end"] == pytest.approx([1 - 0.12, 1 - 0.5])
    assert Path("fluid.png").exists()


def test_examples_lists_every_problem_and_prints_the_schema(ldpath_command):
    listed = [line.split()[0] for line in ldpath_command("examples").out.splitlines()]
    assert listed == sorted(file.stem for file in Path(__file__).parents[2].glob("problems/*.toml"))
    assert json.loads(ldpath_command("examples --schema").out)["required"] == ["model", "event"]


@pytest.mark.parametrize("name", bundled_problems())
def test_every_bundled_problem_is_solved(name, ldpath_command):
    outcome = ldpath_command(f"solve {name}")
    assert outcome.status == 0, outcome.err
    assert re.search(r"(?m)^exponent +\d|^status +unreachable", outcome.out)


@pytest.mark.parametrize("name", COMMANDS)
def test_help_has_examples_and_the_manual_names_every_option(name, ldpath_command):
    outcome = ldpath_command(f"{name} --help")
    assert outcome.status == 0
    assert f"ldpath {name} " in outcome.out.partition("Example")[2]
    manual = "".join(page.read_text("utf-8") for page in Path(__file__).parents[2].glob("docs/**/*.md"))
    assert [option for option in re.findall(r"(?m)^  (--[\w-]+)", outcome.out) if option not in manual] == []


def test_version(ldpath_command):
    assert ldpath_command("--version").out == f"ldpath {ld.__version__}\n"


@pytest.mark.parametrize(
    ("line", "fix"),
    [
        ("slove jsq-theorem-4", "did you mean solve?"),
        ("solve", "FILE"),
        ("solve absent.toml", "no such file"),
        ("solve jsq-theorem-4 --set model.arrival_rate=-1", "model.arrival_rate = -1"),
        ("solve jsq-theorem-4 --time-limit 0", "--time-limit"),
        ("solve jsq-theorem-4 --time-limit nan", "--time-limit"),
        ("solve jsq-theorem-4 --plot absent/path.png", "create it first"),
        ("solve jsq-theorem-4 --plot path.jpg", ".png, .pdf, .svg"),
        ("solve jsq-theorem-4 --view rates", "add --plot"),
        ("solve queue-varying-service --plot path.png --view plane", "needs two coordinates"),
        ("plot - path.png", "is not a saved result"),
        ("examples theorem-4", "did you mean jsq-theorem-4?"),
    ],
)
def test_bad_input_is_reported_before_any_work(line, fix, ldpath_command, monkeypatch):
    monkeypatch.setattr("ldpath._solving.solve.solve", lambda *_, **__: pytest.fail("the work began"))
    outcome = ldpath_command(line)
    assert (outcome.status, outcome.out) == (2, "")
    assert fix in outcome.err
    assert not list(Path().iterdir())


@pytest.mark.parametrize(
    ("fault", "status", "message"),
    [
        (ld.ComputationError("no answer"), 1, "error: no answer"),
        (MemoryError(), 1, "error: out of memory"),
        (ZeroDivisionError("oops"), 1, "error: a fault in ldpath (ZeroDivisionError: oops)"),
        (KeyboardInterrupt(), 130, ""),
    ],
)
def test_a_failure_is_one_line_and_keeps_the_old_picture(fault, status, message, ldpath_command, monkeypatch):
    def fail(*_, **__):
        raise fault

    monkeypatch.setattr("ldpath._solving.solve.solve", fail)
    monkeypatch.delenv("LDPATH_TRACEBACK", raising=False)
    Path("path.png").write_text("old")
    outcome = ldpath_command("solve jsq-theorem-4 --plot path.png")
    assert (outcome.status, outcome.out, outcome.err.count("\n")) == (status, "", 1)
    assert outcome.err.startswith(message)
    assert Path("path.png").read_text() == "old"


@pytest.mark.parametrize("is_terminal", [True, False])
def test_progress_shows_in_a_terminal_alone(is_terminal, monkeypatch):
    screen = io.StringIO()
    screen.isatty = lambda: is_terminal
    monkeypatch.setattr(sys, "stderr", screen)
    monkeypatch.setattr(shared, "_QUIET_SECONDS", 0)
    with shared.progress_bar("solving") as progress:
        if progress:
            progress(0.5, "gap 3%")
    assert ("solving" in screen.getvalue()) == is_terminal


def test_a_title_says_what_was_changed(ldpath_command):
    assert ldpath_command("solve jsq-theorem-4 --set event.time=0.5").out.startswith(
        "Theorem 4: the detour (changed: event.time=0.5)\n"
    )
    assert ldpath_command("solve jsq-theorem-4 --set event.time=0.5 --set title=Mine").out.startswith(
        "Mine\n"
    )


def test_a_terminal_is_told_of_compiling(monkeypatch):
    terminal = io.StringIO()
    terminal.isatty = lambda: True
    monkeypatch.setattr(sys, "stderr", terminal)
    with progress_bar("solving"), compiling._announced():
        assert "compiling" in terminal.getvalue()
    assert not terminal.getvalue().split("\r")[-2].strip()
