"""A digest of everything that goes into a function's machine code.

It is taken from the objects in memory, not from files. So it changes with any function, constant or named
tuple that the code uses, in whatever module; it ignores comments and neighbours; and it cannot be misled by
a file that was edited after it was imported.
"""

import dis
import hashlib
from collections.abc import Iterator
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numba
import numpy as np


def fingerprint(*things: object) -> str:
    """Hexadecimal digits that differ if any of `things`, or anything that they use, differs."""
    words = "\n".join(_described(things, set()))
    return hashlib.sha256(words.encode()).hexdigest()[:24]


def _described(thing: Any, seen: set[object]) -> Iterator[str]:
    """Words that are the same in every process: no addresses, and sets in order."""
    yield type(thing).__name__
    if isinstance(thing, numba.core.dispatcher.Dispatcher):
        yield from _described((sorted(thing.targetoptions.items()), thing.py_func), seen)
    elif isinstance(thing, FunctionType):
        yield f"{thing.__module__}.{thing.__qualname__}"
        if thing not in seen and not thing.__module__.startswith(("numpy.", "numba.")):
            seen.add(thing)
            enclosed = [cell.cell_contents for cell in thing.__closure__ or ()]
            used = list(_globals_used(thing.__code__, thing.__globals__))
            yield from _described((thing.__code__, thing.__defaults__, enclosed, used), seen)
    elif isinstance(thing, CodeType):
        yield thing.co_code.hex()
        yield from _described((thing.co_consts, thing.co_names, thing.co_varnames), seen)
    elif isinstance(thing, numba.types.BaseTuple):
        # The name of a named tuple's type leaves out its fields, which compiled code finds by position.
        yield from _described((getattr(thing, "instance_class", None), list(thing)), seen)
    elif isinstance(thing, type):
        yield f"{thing.__module__}.{thing.__qualname__}{getattr(thing, '_fields', '')}"
    elif isinstance(thing, ModuleType):
        yield thing.__name__
    elif isinstance(thing, np.ndarray):
        yield f"{thing.dtype}{thing.shape}{thing.tobytes().hex()}"
    elif isinstance(thing, tuple | list | frozenset):
        yield f"{len(thing)}{getattr(thing, '_fields', '')}"
        for item in sorted(thing, key=repr) if isinstance(thing, frozenset) else thing:
            yield from _described(item, seen)
    else:
        yield repr(thing)


def _globals_used(code: CodeType, namespace: dict[str, Any]) -> Iterator[object]:
    """The value of each global name in `code`, and of each attribute that it reads from a module or class."""
    value = None
    for step in dis.get_instructions(code):
        if step.opname == "LOAD_GLOBAL":
            value = namespace.get(step.argval)
            yield value
        elif step.opname in ("LOAD_ATTR", "LOAD_METHOD") and isinstance(value, ModuleType | type):
            value = getattr(value, step.argval, None)
            yield value
        elif step.opname != "EXTENDED_ARG":
            value = None
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _globals_used(constant, namespace)
