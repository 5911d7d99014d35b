"""Settings for every test, and the fixture that runs the command line."""

import io
import os
import shlex
import sys
from dataclasses import dataclass

import pytest

# The tests run on all cores already. NumPy and CasADi read these when they are loaded.
for name in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"):
    os.environ.setdefault(name, "1")
os.environ["MPLBACKEND"] = "agg"


@pytest.fixture(autouse=True)
def _close_figures():
    yield
    if pyplot := sys.modules.get("matplotlib.pyplot"):
        pyplot.close("all")


@dataclass(frozen=True)
class Outcome:
    status: int
    out: str
    err: str


@pytest.fixture
def ldpath_command(capsys, monkeypatch, tmp_path):
    """Run `ldpath LINE` in this process, in an empty folder."""
    from ldpath._cli.main import run

    monkeypatch.chdir(tmp_path)

    def command(line, stdin=b""):
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(stdin)))
        capsys.readouterr()
        status = run(shlex.split(line, comments=True))
        return Outcome(status, *capsys.readouterr())

    return command
