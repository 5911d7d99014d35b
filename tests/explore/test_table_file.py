"""The CSV file: rows as they finish, resuming, refusal, and cells that no spreadsheet runs."""

import csv
import os
import signal
import subprocess
import sys
from dataclasses import replace
from functools import cache

import pytest

import ldpath as ld
from ldpath._explore.rows import Row
from ldpath._explore.table_file import TableFile
from tests.explore.shared import FRAGILE, THEOREM_4, sweep

VARY = {"event.time": [0.1, 0.3, 0.5], "event.point": [1.2, 1.5]}

KILLED_HALFWAY = """
import os, signal, ldpath as ld
vary = {"event.time": [i / 4 for i in range(1, 13)], "model.service_rates.2": [5, 6, 7]}
ld.sweep(
    ld.load("jsq-theorem-4"), vary, out="killed.csv", workers=2,
    progress=lambda share, words: share > 0.4 and os.kill(os.getpid(), signal.SIGKILL),
)
"""


@pytest.fixture
def out(tmp_path):
    return tmp_path / "table.csv"


@pytest.fixture
def solves(monkeypatch):
    """The problems that are solved from now on."""
    from ldpath._solving.solve import Solver

    seen, solve = [], Solver.solve
    monkeypatch.setattr(
        Solver, "solve", lambda self, one, **keys: seen.append(one) or solve(self, one, **keys)
    )
    return seen


@cache
def small_sweep():
    return sweep(THEOREM_4, VARY)


def records(file):
    return list(csv.DictReader(file.read_text("utf-8").splitlines()))


@pytest.mark.skipif(os.name != "posix", reason="needs SIGKILL")
def test_a_killed_sweep_resumes_to_the_same_table(tmp_path, ldpath_command, solves):
    # The workers hold the pipe too, so this returns only once they have gone with their parent.
    killed = subprocess.run([sys.executable, "-c", KILLED_HALFWAY], capture_output=True, timeout=120)
    assert killed.returncode == -signal.SIGKILL, killed.stderr
    kept = len(records(tmp_path / "killed.csv"))
    assert 14 < kept < 36
    line = "sweep jsq-theorem-4 --vary event.time=0.25:3:12 --vary model.service_rates.2=5,6,7 --workers 1"
    assert ldpath_command(f"{line} --out killed.csv").status == 0
    assert len(solves) == 36 - kept
    assert ldpath_command(f"{line} --out whole.csv").status == 0
    assert (tmp_path / "killed.csv").read_text() == (tmp_path / "whole.csv").read_text()


def test_rows_reach_the_file_as_they_finish(out):
    counts = []
    sweep(THEOREM_4, VARY, out=out, progress=lambda share, words: counts.append(len(records(out))))
    assert counts[:7] == list(range(7))


def test_a_line_cut_short_is_solved_again(out, solves):
    first = sweep(THEOREM_4, VARY, out=out)
    whole = out.read_bytes()
    out.write_bytes(whole[:-30])
    assert sweep(replace(THEOREM_4, title="renamed"), VARY, out=out).rows == first.rows
    assert len(solves) == 7 and out.read_bytes() == whole


def test_a_failed_row_is_tried_again(out):
    vary = {"event.time": [0.1, 0.2, 0.3]}
    sweep(FRAGILE, vary, out=out)
    assert [record["status"] for record in records(out)] == ["optimal", "failed", "optimal"]
    assert sorted(TableFile(out, FRAGILE, {"event.time": (0.1, 0.2, 0.3)}).read()) == [0, 2]


@pytest.mark.parametrize(
    ("problem", "vary"),
    [
        (THEOREM_4.replace({"model.arrival_rate": 1.0001}), VARY),
        (THEOREM_4, VARY | {"event.point": [1.2, 1.6]}),
        (THEOREM_4, {"event.time": [0.1]}),
    ],
)
def test_another_sweep_is_refused_and_the_file_kept(out, problem, vary):
    sweep(THEOREM_4, VARY, out=out)
    before = out.read_bytes()
    with pytest.raises(ld.ProblemError, match=r"another problem or grid.*--restart"):
        sweep(problem, vary, out=out)
    assert out.read_bytes() == before
    found = sweep(problem, vary, out=out, restart=True)
    assert [float(record["exponent"]) for record in records(out)] == found.exponents.ravel().tolist()


def test_a_changed_cumulant_function_is_refused(out):
    def queue(variance):
        arrivals = ld.Cumulant(lambda tilt: tilt + variance * tilt**2 / 2)
        return ld.Problem(ld.Queue(arrivals=[arrivals], service=ld.Constant(value=2)), ld.Event(buffer=1))

    for _ in range(2):
        assert sweep(queue(1), {"event.buffer": [1, 2]}, out=out).exponents == pytest.approx([2, 4])
    with pytest.raises(ld.ProblemError, match="another problem"):
        sweep(queue(2), {"event.buffer": [1, 2]}, out=out)


@pytest.mark.parametrize("content", [b"name,age\nx,3\n", b"\xff\xfe\x00\x01", b"x" * 300_000], ids=len)
def test_a_file_of_something_else_is_kept(out, content):
    out.write_bytes(content)
    with pytest.raises(ld.ProblemError, match="not the table of a sweep"):
        sweep(THEOREM_4, VARY, out=out)
    assert out.read_bytes() == content


@pytest.mark.parametrize(
    ("edit", "message"),
    [
        (lambda text: text.replace("0.3,1.2", "0.35,1.2"), "line 4 was changed"),
        (lambda text: text.replace("\n", ",mine\n"), "would drop its column 'mine'"),
        (lambda text: text + "mean,,7\n", "line 8 is no row of a sweep"),
    ],
)
def test_a_users_own_edits_are_never_overwritten(out, edit, message):
    small_sweep().save(out)
    out.write_text(edited := edit(out.read_text()))
    with pytest.raises(ld.ProblemError, match=message):
        sweep(THEOREM_4, VARY, out=out)
    assert out.read_text() == edited


def shown(cell, layout, point):
    """A cell as a spreadsheet shows it."""
    try:
        return format(float(cell), layout).replace(".", point)
    except ValueError:
        return cell


@pytest.mark.parametrize(
    ("separator", "layout", "point", "encoding"),
    [(";", ".2f", ",", "cp1252"), (",", ".10g", ".", "utf-8-sig"), ("\t", ".2E", ",", "utf-16")],
)
def test_a_table_resumes_after_a_spreadsheet_has_saved_it(out, solves, separator, layout, point, encoding):
    small_sweep().save(out)
    whole, (header, *rows) = out.read_text(), csv.reader(out.read_text().splitlines())
    blank = [""] * len(header)
    kept = [[shown(cell, layout, point) for cell in row] for row in rows[:0:-1]]
    with out.open("w", encoding=encoding, newline="") as file:
        csv.writer(file, delimiter=separator).writerows(
            [["Runs"], blank, header, *kept[:2], blank, *kept[2:]]
        )
    solves.clear()
    assert sweep(THEOREM_4, VARY, out=out).rows == small_sweep().rows
    assert len(solves) == 1
    assert out.read_text() == "Runs\n" + whole


def test_rows_whose_words_were_garbled_are_solved_again(out):
    small_sweep().save(out)
    out.write_text(out.read_text().replace("diagonal", "diagonÃ¡l"), encoding="utf-8")
    assert sweep(THEOREM_4, VARY, out=out).rows == small_sweep().rows


def test_rows_without_their_exact_figures_are_solved_again(out):
    small_sweep().save(out)
    out.write_text("".join(f"{line.rsplit(',', 2)[0]}\n" for line in out.read_text().splitlines()))
    assert sweep(THEOREM_4, VARY, out=out).rows == small_sweep().rows


@pytest.mark.parametrize(
    "name", ["=1+1", "+a", "-a", "@SUM(A1)", "\t=1", "'a", 'a,"b', "a -> b", "a\nb", "é"]
)
def test_names_stay_text_and_come_back_unchanged(out, name):
    row = Row({"event.time": 1.0}, "optimal", 2.0, 2.0, (name, name), "exact", " ".join(name.split()), 2.0)
    file = TableFile(out, THEOREM_4, {"event.time": (1.0,)})
    file.replace({0: row})
    (record,) = records(out)
    assert not any(cell.lstrip().startswith(("=", "+", "-", "@")) for cell in record.values())
    assert file.read() == {0: row}
