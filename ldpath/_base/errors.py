"""The two ways in which ldpath fails: bad input, and a computation that does not succeed."""

import reprlib
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

NO_VALUE: Any = ...

_SHORT = reprlib.Repr()
_SHORT.maxstring = _SHORT.maxother = 60


class ProblemError(ValueError):
    """Bad input. The message names the key, the value seen and the remedy.

    Attributes:
        reason: What is wrong, and what to do about it.
        key: The dotted key of the fault, or its place in a file; empty if there is none.
        value: The value seen there; `...` if there is none.
    """

    def __init__(self, reason: str, key: str = "", value: object = NO_VALUE) -> None:
        self.reason, self.key, self.value = reason, key, value
        subject = key
        if value is not NO_VALUE:
            shown = _SHORT.repr(_as_typed(value))
            subject = f"{key} = {shown}" if key else shown
        message = f"{subject}: {reason}" if subject else reason
        # A stray byte on a command line becomes a lone surrogate, which neither pydantic nor a file can take.
        super().__init__(message.encode("utf-8", "backslashreplace").decode())


class ComputationError(RuntimeError):
    """The input is sound, but no trustworthy answer came of it."""


def under(prefix: str, error: ProblemError) -> ProblemError:
    """The same error as seen from the table that holds `prefix`."""
    key = ".".join(part for part in (prefix, error.key) if part)
    return ProblemError(error.reason, key, error.value)


@contextmanager
def within(prefix: str) -> Iterator[None]:
    """Put the key of any `ProblemError` that the block raises under `prefix`."""
    try:
        yield
    except ProblemError as error:
        raise under(prefix, error) from None


def _as_typed(value: object, depth: int = 4) -> object:
    """Show sequences as the lists that a file would hold."""
    if hasattr(value, "tolist"):
        return value.tolist()
    if isinstance(value, tuple | list) and depth:
        return [_as_typed(item, depth - 1) for item in value[:20]]
    return value
