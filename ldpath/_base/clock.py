"""The time limit, which any layer can consult without being handed it.

A command sets the limit with `limited`. Loops below it call `check`, and whoever can still say something
useful catches `TimeUp`. Each thread has its own limit; `contextvars.copy_context` lends it to another.

    >>> with limited(60):
    ...     with paused():
    ...         pass  # compile something
    ...     check("building the regions")
    ...     0 < remaining() <= 60
    True
"""

import math
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, replace

from .errors import ComputationError


class TimeUp(ComputationError):
    """The time limit passed before the work was done. Uncaught, it is the user's error message."""


class _Stopwatch:
    """The seconds that count against a limit. It stands still while any thread has it paused."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._zero = time.monotonic()
        self._pauses = 0
        self._paused_at = 0.0

    def read(self) -> float:
        with self._lock:
            return (self._paused_at if self._pauses else time.monotonic()) - self._zero

    def pause(self) -> None:
        with self._lock:
            if not self._pauses:
                self._paused_at = time.monotonic()
            self._pauses += 1

    def resume(self) -> None:
        with self._lock:
            self._pauses -= 1
            if not self._pauses:
                self._zero += time.monotonic() - self._paused_at


@dataclass(frozen=True)
class _Limit:
    """From `begin` to `end`, as read on a stopwatch that nested limits share."""

    stopwatch: _Stopwatch
    begin: float
    end: float


_LIMIT: ContextVar[_Limit | None] = ContextVar("time limit", default=None)


@contextmanager
def limited(seconds: float | None) -> Iterator[None]:
    """Give the block `seconds`, or what is left of an enclosing limit if that is less. None adds no limit."""
    outer = _LIMIT.get() or _Limit(_Stopwatch(), 0.0, math.inf)
    now = outer.stopwatch.read()
    end = outer.end if seconds is None else min(outer.end, now + seconds)
    with _under(_Limit(outer.stopwatch, now, end)):
        yield


@contextmanager
def overtime(seconds: float) -> Iterator[None]:
    """Let the block run until `seconds` past the limit, to finish an answer that is nearly in hand."""
    limit = _LIMIT.get()
    with _under(limit and replace(limit, end=limit.end + seconds)):
        yield


@contextmanager
def paused() -> Iterator[None]:
    """Leave the block, which compiles or loads something, out of the count of every enclosing limit."""
    limit = _LIMIT.get()
    if limit is None:
        yield
        return
    limit.stopwatch.pause()
    try:
        yield
    finally:
        limit.stopwatch.resume()


def remaining() -> float:
    """The seconds left: negative once the limit has passed, and infinite if there is none."""
    limit = _LIMIT.get()
    return limit.end - limit.stopwatch.read() if limit else math.inf


def elapsed() -> float:
    """The seconds that have counted since the innermost `limited` began."""
    limit = _LIMIT.get()
    return limit.stopwatch.read() - limit.begin if limit else 0.0


def share_used() -> float:
    """How much of the innermost limit has passed, from 0 to 1, for a progress bar."""
    spent = elapsed()
    return 1.0 if expired() else spent / (spent + max(remaining(), 0.0) or 1.0)


def expired() -> bool:
    """Whether the limit has passed, for a loop that would rather stop than raise."""
    return remaining() <= 0


def check(doing: str = "") -> None:
    """Raise `TimeUp` if the limit has passed. `doing` completes "the time limit passed while ..."."""
    if expired():
        raise TimeUp(f"the time limit passed{f' while {doing}' if doing else ''}; allow more time")


@contextmanager
def _under(limit: _Limit | None) -> Iterator[None]:
    token = _LIMIT.set(limit)
    try:
        yield
    finally:
        _LIMIT.reset(token)
