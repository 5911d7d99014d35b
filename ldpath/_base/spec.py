"""Validated, immutable input: the base of models, sources and events, and the types of their fields.

pydantic does the checking. This module makes it accept what people write (NumPy values, `"1/3"`) and
turns its reports into one `ProblemError`, with list positions counted from 1.
"""

import difflib
import math
import numbers
import re
import threading
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import TYPE_CHECKING, Annotated, Any, ClassVar

import numpy as np
from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, ValidationError
from pydantic.fields import FieldInfo

from .errors import NO_VALUE, ProblemError, under

LARGEST = 1e30
"""No number in a problem is larger than this or, unless it is 0, smaller than its inverse."""


def to_number(value: object) -> float:
    """A number from a number, a quoted number or a fraction such as `"1/3"`."""
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value.item()
    if isinstance(value, str):
        number = _parse_number(value)
    elif isinstance(value, numbers.Real) and not isinstance(value, bool):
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


def _to_sequence(value: object) -> object:
    if isinstance(value, np.ndarray) and value.ndim:
        return value.tolist()
    if not isinstance(value, list | tuple | range):
        raise ProblemError("must be a list in square brackets, such as [1, 2]", value=value)
    return value


def _finite(value: float) -> float:
    if math.isinf(value):
        raise ProblemError("must be finite", value=value)
    return value


def table_such_as(example: str) -> BeforeValidator:
    """Annotates a field that must be a table."""

    def check(value: object) -> object:
        if not isinstance(value, Mapping | Spec):
            raise ProblemError(f"must be a table, such as {example}", value=value)
        if isinstance(value, Mapping) and not all(isinstance(key, str) for key in value):
            raise ProblemError(f"must have names as its keys, as in {example}", value=value)
        return value

    return BeforeValidator(check)


_NUMBER = BeforeValidator(to_number)
Wholly = BeforeValidator(_to_whole)
"""Annotates an int field, so that it takes 2.0 and "2" but not 2.5."""
Listed = BeforeValidator(_to_sequence)
"""Annotates a tuple field, so that it takes lists, tuples and arrays and nothing else."""

Number = Annotated[float, _NUMBER, AfterValidator(_finite)]
Positive = Annotated[float, Field(gt=0), _NUMBER, AfterValidator(_finite)]
NonNegative = Annotated[float, Field(ge=0), _NUMBER, AfterValidator(_finite)]
Probability = Annotated[float, Field(ge=0, le=1), _NUMBER]
Level = Annotated[float, Field(ge=0), _NUMBER]
"""Not negative, and possibly infinite."""
Whole = Annotated[int, Wholly]
Count = Annotated[int, Field(ge=1), Wholly]
NameOrWhole = Annotated[str | int, BeforeValidator(_to_name_or_whole)]
Numbers = Annotated[tuple[Number, ...], Field(fail_fast=True), Listed]
Positives = Annotated[tuple[Positive, ...], Field(fail_fast=True), Listed]
NonNegatives = Annotated[tuple[NonNegative, ...], Field(fail_fast=True), Listed]
Probabilities = Annotated[tuple[Probability, ...], Field(fail_fast=True), Listed]


if TYPE_CHECKING:

    class _Validated:
        """What is used of pydantic's model. A type checker that saw the real one would demand tuples of
        floats from callers, although lists and arrays do too."""

        model_fields: ClassVar[dict[str, FieldInfo]]
        model_fields_set: set[str]
        model_copy: Callable[..., Any]
        model_dump: Callable[..., dict[str, Any]]
        model_rebuild: ClassVar[Callable[[], object]]
        model_json_schema: ClassVar[Callable[..., dict[str, Any]]]

        def __init__(self, /, **keys: Any) -> None: ...
        def __iter__(self) -> Iterator[tuple[str, Any]]: ...

else:
    _Validated = BaseModel


_BUILDING = threading.RLock()
"""A class's validator is built when it is first used, and pydantic before 2.12 lets threads race to do it."""


class Spec(_Validated):
    """A table of a problem file. Its keys are the constructor's arguments, and it cannot be changed."""

    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True)

    def __init__(self, /, **keys: Any) -> None:
        with _BUILDING:
            self.model_rebuild()
        try:
            super().__init__(**keys)
        except ValidationError as report:
            # pydantic takes a failed assertion for bad input, but it comes from a user's own function.
            for error in report.errors():
                if isinstance(failure := error.get("ctx", {}).get("error"), AssertionError):
                    raise failure from None
            raise _explain(report, type(self)) from None
        self._check()

    def __hash__(self) -> int:
        return hash(
            tuple(frozenset(value.items()) if isinstance(value, dict) else value for _, value in self)
        )

    def _check(self) -> None:
        """Raise `ProblemError` if the keys, each sound alone, do not fit together."""


def require_length(key: str, values: tuple[Any, ...] | None, count: int, each: str = "queue") -> None:
    """Raise unless `values`, if given, has one entry for each of `count` things."""
    if values is not None and len(values) != count:
        raise ProblemError(f"has {len(values)} entries; give one for each {each} ({count})", key, values)


def suggest(word: str, known: Iterable[str]) -> str:
    """The likely fix for a misspelt name."""
    names = list(known)
    close = difflib.get_close_matches(word.lower(), names, n=1)
    return f"did you mean {close[0]}?" if close else f"choose from {', '.join(names)}"


_REASONS = {
    "greater_than": "must be greater than {gt:g}",
    "greater_than_equal": "must be at least {ge:g}",
    "less_than": "must be less than {lt:g}",
    "less_than_equal": "must be at most {le:g}",
    "too_short": "needs at least {min_length} entries",
    "too_long": "may have at most {max_length} entries",
    "bool_type": "must be true or false",
    "bool_parsing": "must be true or false",
    "string_type": "must be text in quotes",
}


def _explain(report: ValidationError, spec: type[Spec]) -> ProblemError:
    # A misspelt key also leaves a required one missing; the misspelling is the cause.
    error: Mapping[str, Any] = min(report.errors(), key=lambda e: e["type"] != "extra_forbidden")
    key = ".".join(str(part + 1) if isinstance(part, int) else part for part in error["loc"])
    context = error.get("ctx", {})
    if isinstance(context.get("error"), ProblemError):
        return under(key, context["error"])
    if error["type"] == "extra_forbidden":
        return ProblemError(f"unknown key; {suggest(key, spec.model_fields)}", key, error["input"])
    if error["type"] == "missing":
        about = spec.model_fields[key].description if key in spec.model_fields else None
        return ProblemError("is missing; add it" + (f" ({about})" if about else ""), key, NO_VALUE)
    reason = _REASONS.get(error["type"])
    return ProblemError(reason.format(**context) if reason else error["msg"].lower(), key, error["input"])
