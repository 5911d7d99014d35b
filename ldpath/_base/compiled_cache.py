"""Keeps machine code between runs, in one file for each function and signature.

A file is named by the `fingerprint` of all that went into it, so stale code is never looked up. Whatever goes
wrong with the folder or a file only costs the time to compile. This is the one module that knows Numba's
insides.
"""

import os
import pickle
import sys
import tempfile
import threading
import zlib
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Any

import numba
import numpy as np
from numba.core import compiler, serialize, sigutils
from numba.core.compiler_lock import global_compiler_lock
from numba.core.registry import CPUDispatcher
from numba.misc.appdirs import AppDirs

from . import clock
from .fingerprint import fingerprint

_VERSIONS_KEPT = 12
"""Files for one function: enough for its signatures in a few installations that share a folder."""
_PATIENCE = 300.0
"""Seconds to wait for another process to compile. One that takes longer has been suspended."""

_Announcement = Callable[[], AbstractContextManager[object]]
_this_thread = threading.local()


def dispatcher(function: Callable[..., Any], options: dict[str, object], announce: _Announcement) -> Any:
    """What `numba.jit(**options)` makes of `function`, but with the cache of this module."""
    if numba.config.DISABLE_JIT:
        return function
    if options["no_cpython_wrapper"]:
        return _InnerDispatcher(function, targetoptions=options)
    made = _KeepingDispatcher(function, targetoptions=options)
    made.announce = announce
    return made


class _InnerDispatcher(CPUDispatcher):
    """With no wrapper for Python, a call from there would crash the process."""

    def __call__(self, *_: Any) -> None:
        raise TypeError(f"only compiled code may call {self.py_func.__name__}")


class _KeepingDispatcher(CPUDispatcher):
    announce: _Announcement = ExitStack

    def compile(self, sig: Any) -> Any:
        arguments = tuple(sigutils.normalize_signature(sig)[0])
        # A function that another one calls becomes part of that one's file.
        if arguments in self.overloads or getattr(_this_thread, "is_compiling", False):
            return super().compile(sig)
        with clock.paused(), global_compiler_lock:
            file = self._file(arguments)
            if arguments not in self.overloads and not self._load(file):
                with self.announce(), _compiling_alone(file):
                    if not self._load(file):
                        super().compile(sig)
                        _save(file, self.overloads[arguments])
        return self.overloads[arguments].entry_point

    def _file(self, arguments: tuple[Any, ...]) -> Path | None:
        folder = _folder()
        if folder is None:
            return None
        machine = self.targetctx.codegen().magic_tuple()
        tools = sys.version, numba.__version__, np.__version__, numba.config.BOUNDSCHECK
        name = "".join(filter(str.isidentifier, self.py_func.__name__))
        module = self.py_func.__module__.rpartition(".")[2]
        return folder / f"{module}.{name}.{fingerprint(self, arguments, machine, tools)}.code"

    def _load(self, file: Path | None) -> bool:
        if file is None:
            return False
        try:
            content = file.read_bytes()
            if content[:4] != _checksum(content[4:]):
                return False
            self.targetctx.refresh()
            result = compiler.CompileResult._rebuild(self.targetctx, *pickle.loads(content[4:]))
        except Exception:  # Unpickling may raise anything.
            return False
        self.targetctx.insert_user_function(result.entry_point, result.fndesc, [result.library])
        self.add_overload(result)
        with suppress(OSError):
            os.utime(file)
        return True


def _save(file: Path | None, result: Any) -> None:
    """Write the file, and remove the function's least recently used. A torn file fails its checksum."""
    if file is None or result.library.has_dynamic_globals:
        return
    content = serialize.dumps(result._reduce())
    with suppress(OSError):
        file.write_bytes(_checksum(content) + content)
        versions = file.parent.glob(file.name.rsplit(".", 2)[0] + ".*.code")
        for old in sorted(versions, key=os.path.getmtime)[:-_VERSIONS_KEPT]:
            old.unlink()


def _checksum(content: bytes) -> bytes:
    return zlib.crc32(content).to_bytes(4, "big")


@contextmanager
def _compiling_alone(file: Path | None) -> Iterator[None]:
    """Wait until no other process compiles this function. A lock never outlives its holder."""
    with ExitStack() as stack:
        if file is not None:
            from filelock import FileLock

            with suppress(OSError, NotImplementedError):
                stack.enter_context(FileLock(file.with_suffix("").with_suffix(".lock"), timeout=_PATIENCE))
        _this_thread.is_compiling = True
        stack.callback(setattr, _this_thread, "is_compiling", False)
        yield


@cache
def _folder() -> Path | None:
    """The first that is writable of NUMBA_CACHE_DIR, the package's own folder and the user's cache."""
    chosen = [Path(numba.config.CACHE_DIR, "ldpath")] if numba.config.CACHE_DIR else []
    own = Path(__file__).parent / "__pycache__"
    for folder in (*chosen, own, Path(AppDirs("ldpath", appauthor=False).user_cache_dir)):
        with suppress(OSError):
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
            return folder
    return None
