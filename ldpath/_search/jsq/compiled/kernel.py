"""The one compiled function that Python calls, and its place in Numba's cache."""

import zlib
from collections.abc import Callable
from functools import cache
from pathlib import Path

import numba
from numba.core import event

from .solver import Answer, Inputs, solve

Kernel = Callable[[Inputs], Answer]


class _NotCachedError(Exception):
    pass


class _Refusal(event.Listener):
    """Numba announces a compilation only after it has looked in its cache."""

    def on_start(self, announced: event.Event) -> None:
        if announced.data["dispatcher"] is _entry():
            raise _NotCachedError

    def on_end(self, announced: event.Event) -> None:
        pass


def compiled() -> Kernel:
    """From the cache, or else compiled into it, which takes many seconds."""
    table, vector, number = numba.float64[:, ::1], numba.float64[::1], numba.float64
    kinds = table, table, numba.int64[:, ::1], table, table, vector, number, number, number, numba.boolean
    kernel: Kernel = _entry().compile((numba.types.NamedTuple(kinds, Inputs),))
    return kernel


def cached() -> Kernel | None:
    try:
        with event.install_listener("numba:compile", _Refusal()):
            return compiled()
    except _NotCachedError:
        return None


@cache
def _entry() -> numba.core.dispatcher.Dispatcher:
    folder = Path(__file__).parent
    version = zlib.crc32(b"".join(path.read_bytes() for path in sorted(folder.glob("*.py"))))

    def entry(inputs: Inputs) -> Answer:
        # Numba's cache heeds a function's closure, but not the files of the functions that it calls.
        assert version >= 0
        return solve(inputs)

    if numba.config.DISABLE_JIT:
        raise RuntimeError("Numba is switched off")
    return numba.njit(cache=True, nogil=True)(entry)
