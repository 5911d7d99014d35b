"""What every benchmark shares: its options, a stopwatch, a table printer and a line on the hardware.

A benchmark runs as `python -m benchmarks.<name>`, takes `--quick`, and prints ratios measured in one run.
"""

import argparse
import os
import platform
import resource
import statistics
import sys
import time
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from importlib.metadata import version
from pathlib import Path
from typing import Any


def parser(description: str | None) -> argparse.ArgumentParser:
    """A command-line parser that has `--quick`. Add further options to it."""
    options = argparse.ArgumentParser(
        description=description, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    options.add_argument("--quick", action="store_true", help="a small run, to see that the benchmark works")
    return options


@dataclass(frozen=True)
class Timing:
    """What a call returned, the time that it took by the clock, and this process's CPU time."""

    value: Any
    seconds: float
    cpu_seconds: float


def timed(function: Callable[..., Any], /, *args: Any, **keywords: Any) -> Timing:
    """Call the function once."""
    clock, cpu = time.perf_counter(), time.process_time()
    value = function(*args, **keywords)
    return Timing(value, time.perf_counter() - clock, time.process_time() - cpu)


def median_time(function: Callable[[], Any], repeats: int = 5) -> Timing:
    """The median of `repeats` calls, after one untimed call that pays for the imports."""
    function()
    runs = [timed(function) for _ in range(repeats)]
    return Timing(
        runs[-1].value,
        statistics.median(run.seconds for run in runs),
        statistics.median(run.cpu_seconds for run in runs),
    )


def peak_megabytes() -> float:
    """The most memory that this process has held so far."""
    if (status := Path("/proc/self/status")).exists():
        # On Linux, getrusage would also count what the parent held when it started this process.
        return int(status.read_text().partition("VmHWM:")[2].split()[0]) * 1024 / 1e6
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return peak / 1e6 if sys.platform == "darwin" else peak * 1024 / 1e6


def hardware() -> str:
    """One line on the machine and the versions that matter."""
    processor = platform.processor() or platform.machine()
    if (info := Path("/proc/cpuinfo")).exists():
        names = (line for line in info.read_text().splitlines() if line.startswith("model name"))
        processor = next(names, processor).rpartition(":")[2].strip()
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return (
        f"{processor}, {cores} cores, {platform.system()}, Python {platform.python_version()}, "
        f"CasADi {version('casadi')}, NumPy {version('numpy')}"
    )


def print_heading(title: str) -> None:
    """The benchmark's title, and the hardware."""
    print(f"{title}\n{hardware()}\n", flush=True)


def print_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """A Markdown table that also lines up in a terminal. Floats get four significant digits."""
    cells = [list(header), *([f"{c:.4g}" if isinstance(c, float) else str(c) for c in row] for row in rows)]
    widths = [max(3, *map(len, column)) for column in zip(*cells, strict=True)]
    cells.insert(1, ["-" * width for width in widths])
    for row in cells:
        print("| " + " | ".join(cell.ljust(width) for cell, width in zip(row, widths, strict=True)) + " |")
    print(flush=True)


def print_goal(goal: str, measured: str, met: bool) -> bool:
    """One line that sets a measurement beside its goal. Returns `met`."""
    print(f"{'met   ' if met else 'MISSED'}  {goal}: {measured}", flush=True)
    return met
