"""How the functions of this package are compiled."""

from collections.abc import Callable
from typing import TypeVar, cast

import numba
import numpy as np
from numpy.typing import NDArray

Indices = NDArray[np.uint32]
"""Unsigned, so that the compiled code does not look for negative indices."""
Integers = NDArray[np.int64]
_Function = TypeVar("_Function", bound=Callable[..., object])


def inner(function: _Function) -> _Function:
    """A function that only compiled code may call. It lacks a wrapper for Python, and so compiles sooner."""
    options = {"error_model": "numpy", "no_cpython_wrapper": True, "no_cfunc_wrapper": True}
    return cast(_Function, numba.njit(**options)(function))
