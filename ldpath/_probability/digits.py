"""Numbers that are known by their logarithms, as text."""

import math


def from_log(log: float, digits: int) -> str:
    """The number with this logarithm, also if it is too small for a float."""
    if log > -700 or log == -math.inf:
        return f"{math.exp(log):.{digits}g}"
    power, rest = divmod(log / math.log(10), 1)
    mantissa, carry = f"{10**rest:.{digits - 1}e}".split("e")
    return f"{float(mantissa):.{digits}g}e{int(power) + int(carry)}"
