"""Laws as CasADi functions, those that are computed in Python included.

CasADi would print an exception raised in a callback, and then report one of its own. So the callback keeps
the exception and returns NaN, which ends any iteration, and `raise_kept` raises it once CasADi has returned.
"""

import math
import struct
from collections.abc import Sequence
from functools import lru_cache
from weakref import WeakKeyDictionary

import casadi as ca

from .._geometry.law import Law

_kept: list[BaseException] = []
"""Programs are solved under one lock, so there is only ever one thread to tell."""
_functions: WeakKeyDictionary[Law, ca.Function] = WeakKeyDictionary()
"""CasADi does not keep a callback alive, so each is kept here for as long as its law exists."""


def function_of(law: Law) -> ca.Function:
    """One scalar input θ, and three scalar outputs: Λ, Λ′ and Λ″."""
    if law not in _functions:
        if law.closed_form:
            tilt = ca.SX.sym("tilt")
            parts = [ca.densify(part) for part in law.closed_form(tilt)]
            _functions[law] = ca.Function("law", [tilt], parts)
        else:
            _functions[law] = _InPython(law)
    return _functions[law]


@lru_cache(maxsize=64)
def cumulant_of(law: Law) -> ca.Function:
    """Λ alone, with the law's own first two derivatives; NaN from a pole on, which turns IPOPT back.

    CasADi cannot differentiate a callback. So this is the Taylor polynomial about the tilt itself.
    """
    tilt = ca.MX.sym("tilt")
    centre = ca.stop_diff(tilt, 1)
    value, slope, curvature = function_of(law)(centre)
    taylor = value + (tilt - centre) * (slope + (tilt - centre) * curvature / 2)
    return ca.Function("cumulant", [tilt], [ca.if_else(centre < law.tilt_limit, taylor, math.nan)])


def raise_kept() -> None:
    """Raise what a law has raised since the last call, if anything."""
    if _kept:
        raise _kept.pop()


class _InPython(ca.Callback):
    def __init__(self, law: Law) -> None:
        super().__init__()
        self._tilt_limit = law.tilt_limit
        # Several flows of one stream often stand at the same tilt.
        self._derivatives = lru_cache(maxsize=64)(law.derivatives)
        self.construct("law", {})

    def get_n_out(self) -> int:
        return 3

    def has_eval_buffer(self) -> bool:
        return True

    def eval_buffer(self, arguments: Sequence[memoryview], results: Sequence[memoryview | None]) -> int:
        (tilt,) = struct.unpack("d", arguments[0]) if arguments[0] else (0.0,)
        values = (math.nan, math.nan, math.nan)
        try:
            if not _kept and -math.inf < tilt < self._tilt_limit:
                values = self._derivatives(tilt)
        except BaseException as error:
            _kept.append(error)
        for result, value in zip(results, values, strict=True):
            if result:
                struct.pack_into("d", result, 0, value)
        return 0
