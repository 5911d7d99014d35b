"""What the commands share: options, reading the problem, progress and printing.

A command is put together like this, and lets `ProblemError` and `ComputationError` pass:

    @click.command()
    @problem_options        # gives `file` and `settings`
    @time_limit_option      # gives `time_limit`
    @json_option            # gives `as_json`
    def command(file, settings, time_limit, as_json):
        problem = read_problem(file, settings)
"""

import math
import sys
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import TYPE_CHECKING, Any, TypeVar

import click

from .._base.compiling import announcing
from .._base.errors import ProblemError
from .._base.progress import Progress
from .console import emit, warn

if TYPE_CHECKING:
    from .._problem.problem import Problem

__all__ = [
    "POSITIVE",
    "emit",
    "json_option",
    "problem_options",
    "progress_bar",
    "read_problem",
    "time_limit_option",
    "waiting",
    "warn",
]

Command = TypeVar("Command", bound=Callable[..., Any])

_LONGEST_SETTINGS = 80
"""A title names only the keys of settings that are longer than this."""
_QUIET_SECONDS = 1.0
"""Work that ends sooner than this shows no progress bar."""


class _Positive(click.ParamType):
    """A finite number above 0, written in any way that a problem file allows."""

    name = "number"

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> float:
        from .._base.errors import under
        from .._base.spec import to_number

        option = param.opts[0] if param else ""
        try:
            number = to_number(value)
        except ProblemError as error:
            raise under(option, error) from None
        if not 0 < number < math.inf:
            raise ProblemError("must be a finite number greater than 0", option, value)
        return number


POSITIVE = _Positive()

time_limit_option = click.option(
    "--time-limit",
    type=POSITIVE,
    default=60.0,
    show_default=True,
    metavar="SECONDS",
    help="Stop a search after this long, and keep the best path so far.",
)
json_option = click.option("--json", "as_json", is_flag=True, help="Print JSON instead of text.")


def problem_options(command: Command) -> Command:
    """Add the argument FILE and the option `--set`, as the parameters `file` and `settings`."""
    settings = click.option(
        "--set",
        "settings",
        multiple=True,
        metavar="KEY=VALUE",
        help="Change a key of FILE, as in event.time=2 or model.service_rates.2=5. "
        "KEY= removes it. May be repeated.",
    )
    return click.argument("file")(settings(command))


def read_problem(file: str, settings: Sequence[str] = ()) -> "Problem":
    """The problem in a file, on standard input (`-`) or among the bundled ones, after each `--set`."""
    from .._problem.reader import load_changed
    from .._problem.settings import parse_settings

    changes = parse_settings(settings)
    problem = load_changed(file, changes)
    if problem.title and changes and "title" not in changes:
        # The title describes the file's problem, and may not be true of this one.
        typed = ", ".join(map(str.strip, settings))
        said = typed if len(typed) <= _LONGEST_SETTINGS else ", ".join(changes)
        problem = replace(problem, title=f"{problem.title} (changed: {said})")
    return problem


@contextmanager
def progress_bar(label: str) -> Iterator[Progress | None]:
    """Yield a `Progress` that draws a bar once the work proves long, or None if no terminal would show it.

    Meanwhile a line of its own tells of any compiling.
    """
    if sys.stderr is None or not sys.stderr.isatty():
        yield None
        return
    began = time.monotonic()
    bar: Any = None

    def show(share: float, state: str) -> None:
        nonlocal bar
        if bar is None:
            if time.monotonic() - began < _QUIET_SECONDS:
                return
            from tqdm import tqdm

            layout = "{desc} {percentage:3.0f}% |{bar}| {elapsed}{postfix}"
            bar = tqdm(total=1.0, desc=label, bar_format=layout, leave=False, dynamic_ncols=True, miniters=0)
            bar.start_t -= time.monotonic() - began
        bar.set_postfix_str(state, refresh=False)
        bar.update(min(max(share, 0.0), 1.0) - bar.n)

    try:
        with announcing(_compiling_line):
            yield show
    finally:
        if bar is not None:
            bar.close()


@contextmanager
def _compiling_line() -> Iterator[None]:
    from tqdm import tqdm

    with tqdm(
        desc="compiling, once after installing; the time limit waits", bar_format="{desc}", leave=False
    ):
        yield


@contextmanager
def waiting(label: str, time_limit: float) -> Iterator[None]:
    """Show how much of the time limit has passed, during work that does not report on itself."""
    with progress_bar(label) as progress:
        if progress is None:
            yield
            return
        began, done = time.monotonic(), threading.Event()

        def tick() -> None:
            while not done.wait(0.25):
                progress((time.monotonic() - began) / time_limit, "share of the time limit")

        clock = threading.Thread(target=tick, daemon=True)
        clock.start()
        try:
            yield
        finally:
            done.set()
            clock.join()
