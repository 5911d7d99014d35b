"""Gets the kernel from Numba's cache. If it is not there, another process compiles it meanwhile.

Compiling takes many seconds, once for each installation, and no time limit may wait for that.
"""

import os
import subprocess
import sys
import threading
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from .kernel import Kernel

_LOADING = 1.0
"""Seconds to allow for importing Numba and reading its cache."""


class Loader:
    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._kernel: Kernel | None = None
        self._compiler: subprocess.Popen[bytes] | None = None
        self._hopeless = bool(getattr(sys, "frozen", False)) or not sys.executable

    def kernel(self, seconds: float) -> "Kernel | None":
        """None if it is not to be had yet, or not within the `seconds` that are left."""
        if self._kernel is None and seconds > _LOADING and self._lock.acquire(blocking=False):
            try:
                if not self._hopeless and (self._compiler is None or self._compiler.poll() is not None):
                    self._load()
            finally:
                self._lock.release()
        return self._kernel

    def _load(self) -> None:
        try:
            from .kernel import cached

            self._kernel = cached()
            if self._kernel is None and self._compiler is None:
                self._compiler = _start_compiler()
            else:
                self._hopeless = True
        except Exception:
            # Numba does not load, has no folder to write to, or finds its cache damaged, which may raise
            # anything. CasADi solves the same programs.
            self._hopeless = True


def _start_compiler() -> "subprocess.Popen[bytes]":
    return subprocess.Popen(
        [sys.executable, "-P", "-c", f"from {__package__}.kernel import compiled; compiled()"],
        env=os.environ | {"PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path))},
        stdin=subprocess.DEVNULL,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
    )


loader = Loader()
