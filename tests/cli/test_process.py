"""What only a real process shows: its imports, its console, a closed pipe and Ctrl-C."""

import os
import re
import signal
import subprocess
import sys

import pytest

LDPATH = [sys.executable, "-m", "ldpath"]
posix = pytest.mark.skipif(os.name != "posix", reason="needs pipes and signals as POSIX has them")


def test_solve_imports_nothing_heavy_and_prints_on_an_ascii_console(tmp_path):
    (tmp_path / "ipopt.opt").write_text("max_iter 0\nprint_level 12\n")
    done = subprocess.run(
        [*LDPATH, "solve", "jsq-theorem-4", "--set", "title=Café: λ ≤ μ, 列"],
        env=os.environ | {"PYTHONIOENCODING": "ascii", "PYTHONUTF8": "1", "PYTHONPROFILEIMPORTTIME": "1"},
        cwd=tmp_path,
        capture_output=True,
        check=True,
    )
    assert done.stdout.decode("ascii").splitlines()[0] == "Cafe: lambda <= mu, ?"
    assert b"3.908463" in done.stdout
    imported = set(re.findall(r"(?m)\| +(\w+)", done.stderr.decode()))
    assert "casadi" in imported
    assert not imported & {"scipy", "matplotlib", "numba", "dask", "distributed", "loky", "tqdm"}


@posix
def test_a_closed_pipe_ends_the_command_quietly():
    reading, writing = os.pipe()
    os.close(reading)
    done = subprocess.run([*LDPATH, "examples"], stdout=writing, stderr=subprocess.PIPE)
    os.close(writing)
    assert (done.returncode, done.stderr) == (141, b"")


@posix
def test_ctrl_c_stops_a_long_search():
    """The progress bar on a pseudo-terminal shows that the search is under way."""
    import pty
    import termios

    screen, terminal = pty.openpty()
    termios.tcsetwinsize(terminal, (24, 100))
    rates, start = ([round(1 + step * i % 3, 2) for i in range(40)] for step in (0.37, 0.83))
    changes = f"model.service_rates={rates}", f"event.start={start}", f"event.point={start[::-1]}"
    with subprocess.Popen(
        [*LDPATH, "solve", "jsq-theorem-4", "--time-limit=600", *(f"--set={change}" for change in changes)],
        stdout=subprocess.PIPE,
        stderr=terminal,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        try:
            os.close(terminal)
            shown = b""
            while b"solving" not in shown:
                shown += os.read(screen, 1000) or pytest.fail(f"the search ended: {shown}")
            process.send_signal(signal.SIGINT)
            assert (process.wait(timeout=30), process.stdout.read()) == (130, b"")
        finally:
            process.kill()
            os.close(screen)
