"""Results for the tests of text and pictures, which need no solver."""

from dataclasses import replace
from pathlib import Path

import ldpath as ld

FORMAT_1 = Path(__file__).parent / "format_1"
DETOUR = ld.load_result(FORMAT_1 / "jsq.json")

_SHARES = {"server": {"up": 0.29, "down": 0.71}, "on": {"0": 0.1, "1": 0.2, "2": 0.4, "3": 0.3}}
_USUAL_SHARES = {"server": {"up": 0.57, "down": 0.43}, "on": {"0": 0.4, "1": 0.3, "2": 0.2, "3": 0.1}}
BREAKDOWN = replace(
    DETOUR,
    segments=tuple(
        replace(one, mode_shares=_SHARES, usual_mode_shares=_USUAL_SHARES) for one in DETOUR.segments
    ),
    rate_function="bracketed",
    lower_bound=3.907,
    upper_bound=3.909,
)
"""The detour, dressed up with made-up modes and a bracket."""
