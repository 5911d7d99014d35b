"""Lets a long batch give up when the time limit has passed. The clock never changes what a batch returns."""

import math
import time
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_END: ContextVar[float] = ContextVar("end", default=math.inf)


class Late(Exception):
    """The time limit passed before the work was done."""


@contextmanager
def limited(seconds: float) -> Iterator[None]:
    """In this block and this thread, `check` raises once `seconds` have passed."""
    token = _END.set(time.monotonic() + seconds)
    try:
        yield
    finally:
        _END.reset(token)


def check() -> None:
    """Raise `Late` if the time is up."""
    if time.monotonic() > _END.get():
        raise Late
