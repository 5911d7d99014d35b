"""Compiled code is never stale, needs no cache, and is compiled once however many processes want it."""

import importlib
import os
import shutil
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path

import pytest

from ldpath._base import clock, compiled_cache, compiling

HELPER = """
from typing import NamedTuple
from ldpath._base.compiling import compiled
OFFSET = 0
class Pair(NamedTuple):
    first: int
    second: int
@compiled(inner=True)
def scaled(x):
    return 2 * x
"""
CALLER = """
import helper
from helper import scaled
from ldpath._base.compiling import compiled
@compiled
def answer(pair):
    return scaled(pair.first) + helper.OFFSET
"""
SCRIPT = """
import helper, caller
print(caller.answer(helper.Pair(1, 5)), sum(caller.answer.stats.cache_misses.values()))
"""


@pytest.fixture
def run_afresh(tmp_path, monkeypatch):
    """Import the two modules anew, with an edit to the helper. Gives the answer, and whether it compiled."""
    monkeypatch.setattr(compiled_cache, "_folder", lambda: tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    monkeypatch.syspath_prepend(tmp_path)
    (tmp_path / "caller.py").write_text(CALLER)

    def run(old="", new="", while_compiling=lambda: None):
        (tmp_path / "helper.py").write_text(HELPER.replace(old, new))
        importlib.invalidate_caches()
        notices = []

        @contextmanager
        def notice():
            notices.append(while_compiling())
            yield

        try:
            caller, helper = map(importlib.import_module, ("caller", "helper"))
            with compiling.announcing(notice):
                return caller.answer(helper.Pair(first=1, second=5)), len(notices)
        finally:
            del sys.modules["caller"], sys.modules["helper"]

    return run


def test_only_an_edit_that_matters_compiles_again(run_afresh):
    assert run_afresh() == (2, 1)
    assert run_afresh() == (2, 0)
    assert run_afresh("OFFSET = 0", "# A comment.\nOFFSET = 0\nUNUSED = 1") == (2, 0)
    assert run_afresh("2 * x", "3 * x") == (3, 1)
    assert run_afresh("OFFSET = 0", "OFFSET = 10") == (12, 1)
    assert run_afresh("first: int\n    second: int", "second: int\n    first: int") == (2, 1)


def test_a_damaged_file_is_replaced(run_afresh, tmp_path):
    run_afresh()
    (file,) = tmp_path.glob("*.code")
    file.write_bytes(file.read_bytes()[:-100] + bytes(100))
    assert [run_afresh(), run_afresh()] == [(2, 1), (2, 0)]


def test_compiling_is_left_out_of_the_time_limit(run_afresh):
    readings = []

    def read_twice():
        readings.append(clock.remaining())
        time.sleep(0.02)
        readings.append(clock.remaining())

    with clock.limited(60):
        run_afresh(while_compiling=read_twice)
    assert readings[0] == readings[1]


def start(folder, **environment):
    (folder / "helper.py").write_text(HELPER)
    (folder / "caller.py").write_text(CALLER)
    return lambda: subprocess.Popen(
        [sys.executable, "-B", "-c", SCRIPT],
        cwd=folder,
        env=os.environ | environment,
        stdout=subprocess.PIPE,
        text=True,
    )


def test_of_two_processes_one_compiles(tmp_path):
    root = Path(compiling.__file__).parents[2]
    process = start(tmp_path, NUMBA_CACHE_DIR=str(tmp_path), PYTHONPATH=str(root))
    both = [process(), process()]
    assert sorted(each.communicate()[0] for each in both) == ["2 0\n", "2 1\n"]


def test_with_no_writable_folder_it_still_runs(tmp_path):
    """A file stands where each folder would be made, which stops even the superuser."""
    base = tmp_path / "ldpath" / "_base"
    shutil.copytree(Path(compiling.__file__).parent, base, ignore=shutil.ignore_patterns("__pycache__"))
    (base.parent / "__init__.py").touch()
    blocked = base / "__pycache__"
    blocked.touch()
    homes = dict.fromkeys(("NUMBA_CACHE_DIR", "HOME", "XDG_CACHE_HOME"), str(blocked))
    assert start(tmp_path, PYTHONPATH="", **homes)().communicate()[0] == "2 1\n"
    assert not list(tmp_path.rglob("*.code"))


def test_python_cannot_crash_by_calling_an_inner_function():
    inner = compiling.compiled(inner=True, allocates=False)(lambda x: 2 * x)
    assert compiling.compiled(lambda x: inner(x) + 1)(2) == 5
    with pytest.raises(TypeError, match="only compiled code"):
        inner(2)
