"""No search waits for the kernel to be compiled, and none needs it."""

import os
import subprocess
import sys

import pytest

from ldpath._search.jsq.compiled import kernel, loading

FIRST_USE = """
import ldpath as ld
from ldpath._search.jsq import space
from ldpath._search.jsq.compiled.loading import loader
from tests.reference.jsq_random import random_problem

space._LONG = 0
problem = random_problem(0, 4)
meanwhile = ld.solve(problem)
assert loader._kernel is None and loader._compiler.wait() == 0
afterwards = ld.solve(problem)
assert loader._kernel is not None
assert meanwhile.status == afterwards.status == "optimal"
assert abs(meanwhile.exponent / afterwards.exponent - 1) < 1e-6
"""


def test_another_process_fills_an_empty_cache_while_the_search_goes_on(tmp_path, pytestconfig):
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
    subprocess.run([sys.executable, "-c", FIRST_USE], env=environment, cwd=pytestconfig.rootpath, check=True)


@pytest.fixture
def compilers(monkeypatch):
    """Lists the processes that a loader starts, which end at once and compile nothing."""
    started = []

    def start():
        started.append(subprocess.Popen([sys.executable, "-S", "-c", "raise SystemExit(1)"]))
        started[-1].wait()
        return started[-1]

    monkeypatch.setattr(loading, "_start_compiler", start)
    return started


def test_a_compiler_that_fails_is_not_started_again(monkeypatch, compilers):
    monkeypatch.setattr(kernel, "cached", lambda: None)
    loader = loading.Loader()
    assert [loader.kernel(10) for _ in range(4)] == [None] * 4
    assert len(compilers) == 1


@pytest.mark.parametrize("error", [ImportError, PermissionError, RuntimeError, EOFError])
def test_a_broken_numba_or_cache_is_tried_once(monkeypatch, compilers, error):
    tries = []

    def broken():
        tries.append(error)
        raise error

    monkeypatch.setattr(kernel, "cached", broken)
    loader = loading.Loader()
    assert [loader.kernel(10), loader.kernel(10)] == [None, None]
    assert (len(tries), compilers) == (1, [])


def test_the_kernel_is_not_loaded_in_the_last_second_but_is_used_once_loaded(monkeypatch):
    monkeypatch.setattr(kernel, "cached", lambda: len)
    loader = loading.Loader()
    assert [loader.kernel(seconds) for seconds in (0.5, 5, 0.5)] == [None, len, len]
