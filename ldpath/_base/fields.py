"""The types of input fields. They take what people write: NumPy and pandas values, `"1/3"`, `2.0` for 2."""

import math
import numbers
import re
from collections.abc import Callable, Mapping, Sequence, ValuesView
from decimal import Decimal
from typing import Annotated, Any

import numpy as np
from pydantic import AfterValidator, BaseModel, BeforeValidator, Field

from .errors import ProblemError, within

LARGEST = 1e30
"""No number in a problem is larger than this or, unless it is 0, smaller than its inverse."""


def to_number(value: object) -> float:
    """A number from a number, a quoted number or a fraction such as `"1/3"`."""
    if hasattr(value, "__array__") and not np.ndim(value):
        value = np.asarray(value).item()
    if isinstance(value, str):
        number = _parse_number(value)
    elif isinstance(value, numbers.Real | Decimal) and not isinstance(value, bool):
        try:
            number = float(value)
        except OverflowError:
            number = LARGEST * 10
    else:
        raise ProblemError("must be a number", value=value)
    if math.isnan(number):
        raise ProblemError("must be a number", value=value)
    if math.isfinite(number) and number and not 1 / LARGEST <= abs(number) <= LARGEST:
        raise ProblemError(f"must lie between {1 / LARGEST:g} and {LARGEST:g}; change the units", value=value)
    return number


def _parse_number(text: str) -> float:
    plain = text.strip().replace("−", "-")
    if re.fullmatch(r"[-+]?\d*,\d+", plain):
        raise ProblemError(f"has a decimal comma; write {plain.replace(',', '.')}", value=text)
    top, slash, bottom = plain.partition("/")
    try:
        return float(top) / float(bottom) if slash else float(top)
    except (ValueError, ZeroDivisionError):
        raise ProblemError('must be a number, such as 1.5 or "1/3"', value=text) from None


def _to_whole(value: object) -> int:
    number = to_number(value)
    if not number.is_integer():
        raise ProblemError("must be a whole number", value=value)
    return int(number)


def _to_name_or_whole(value: object) -> str | int:
    if isinstance(value, str) and not re.fullmatch(r"\s*[-+]?\d+\s*", value):
        return value.strip()
    if isinstance(value, bool | np.bool_) or not isinstance(value, str | numbers.Real):
        raise ProblemError("must be a name in quotes, or a whole number", value=value)
    return _to_whole(value)


def is_listed(value: object) -> bool:
    """Whether it has entries in an order: a list, a tuple, an array, a pandas Series and the like."""
    if hasattr(value, "__array__"):
        return np.asarray(value).ndim > 0
    return isinstance(value, Sequence | ValuesView) and not isinstance(value, str | bytes | bytearray)


def to_list(value: Any) -> list[Any]:
    """The entries of anything that `is_listed`."""
    if not is_listed(value):
        raise ProblemError("must be a list in square brackets, such as [1, 2]", value=value)
    return list(np.asarray(value).tolist() if hasattr(value, "__array__") else value)


def one_or_each(check: Callable[[object], object]) -> BeforeValidator:
    """Annotates a field that is one value or a list of them. pydantic would report a fault once for each."""

    def checked(value: object) -> object:
        if not is_listed(value):
            return check(value)
        entries = []
        for position, entry in enumerate(to_list(value), 1):
            with within(str(position)):
                entries.append(check(entry))
        return tuple(entries)

    return BeforeValidator(checked)


def _to_level(value: object) -> float:
    if (number := to_number(value)) < 0:
        raise ProblemError("must be at least 0", value=value)
    return number


def _finite(value: float) -> float:
    if math.isinf(value):
        raise ProblemError("must be finite", value=value)
    return value


def table_such_as(example: str) -> BeforeValidator:
    """Annotates a field that must be a table."""

    def check(value: object) -> object:
        if hasattr(value, "to_dict") and getattr(value, "ndim", 0) == 1:  # A pandas Series.
            value = value.to_dict()
        if not isinstance(value, Mapping | BaseModel):
            raise ProblemError(f"must be a table, such as {example}", value=value)
        if isinstance(value, Mapping) and not all(isinstance(key, str) for key in value):
            raise ProblemError(f"must have names as its keys, as in {example}", value=value)
        return value

    return BeforeValidator(check)


_NUMBER = BeforeValidator(to_number)
Wholly = BeforeValidator(_to_whole)
"""Annotates an int field, so that it takes 2.0 and "2" but not 2.5."""
Listed = BeforeValidator(to_list)
"""Annotates a tuple field, so that it takes lists, tuples and arrays and nothing else."""

Number = Annotated[float, _NUMBER, AfterValidator(_finite)]
Positive = Annotated[float, Field(gt=0), _NUMBER, AfterValidator(_finite)]
NonNegative = Annotated[float, Field(ge=0), _NUMBER, AfterValidator(_finite)]
Probability = Annotated[float, Field(ge=0, le=1), _NUMBER]
Level = Annotated[float, Field(ge=0), _NUMBER]
"""Not negative, and possibly infinite."""
Levels = Annotated[Level | tuple[Level, ...], one_or_each(_to_level)]
"""One level for all the queues, or one for each."""
Whole = Annotated[int, Wholly]
Count = Annotated[int, Field(ge=1), Wholly]
NameOrWhole = Annotated[str | int, BeforeValidator(_to_name_or_whole)]
Numbers = Annotated[tuple[Number, ...], Field(fail_fast=True), Listed]
Positives = Annotated[tuple[Positive, ...], Field(fail_fast=True), Listed]
NonNegatives = Annotated[tuple[NonNegative, ...], Field(fail_fast=True), Listed]
Probabilities = Annotated[tuple[Probability, ...], Field(fail_fast=True), Listed]
