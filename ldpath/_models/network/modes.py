"""The table `modes`: variables that do not grow with the scale, each with its values."""

import math
from collections.abc import Mapping, Sequence

from ..._base.errors import ProblemError
from ..._system.system import Mode
from ..conditions import check_name

MAX_JOINT_MODES = 4096
"""Combinations of the modes' values. Each is a state of every local chain, and a row of its program."""

MAX_MODE_VALUE = 10**6
"""So that a comparison's sum over a state, with its whole coefficients, fits in 64 bits."""

WrittenModes = Mapping[str, Sequence[str | int]]


def check_modes(modes: WrittenModes) -> None:
    """Raise unless each mode has distinct names, or consecutive whole numbers, and they are not too many."""
    if (combinations := math.prod(map(len, modes.values()))) > MAX_JOINT_MODES:
        raise ProblemError(
            f"have {combinations:,} combinations of values, and the limit is {MAX_JOINT_MODES:,}; use fewer, "
            "for instance one mode that counts like sources in place of a mode for each"
        )
    for name, values in modes.items():
        numbers = sorted(value for value in values if isinstance(value, int))
        if not values:
            raise ProblemError('has no values; list them, as in ["up", "down"] or [0, 1, 2]', name, values)
        if 0 < len(numbers) < len(values):
            raise ProblemError("mixes names and numbers; use one or the other", name, values)
        if len({str(value).lower() for value in values}) < len(values):
            raise ProblemError("has a value twice, letter case aside; keep one", name, values)
        if numbers and numbers[-1] - numbers[0] >= len(numbers):
            raise ProblemError(
                "has a gap; list every whole number from the least to the largest", name, values
            )
        if numbers and max(-numbers[0], numbers[-1]) > MAX_MODE_VALUE:
            raise ProblemError(f"must lie between -{MAX_MODE_VALUE:,} and {MAX_MODE_VALUE:,}", name, values)
        for i, value in enumerate(values, 1):
            if isinstance(value, str):
                check_name(value, f"{name}.{i}")


def mode_of(name: str, values: Sequence[str | int]) -> Mode:
    """One entry of a checked table."""
    if numbers := [value for value in values if isinstance(value, int)]:
        return Mode(name, range(min(numbers), max(numbers) + 1))
    return Mode(name, range(len(values)), tuple(map(str, values)))
