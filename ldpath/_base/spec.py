"""Validated, immutable input: the base of models, sources and events.

pydantic does the checking. This module turns its reports into one `ProblemError`, with list positions counted
from 1, and keeps pydantic itself out of the user's sight. It also hands on the types in `fields`.
"""

import difflib
import inspect
import threading
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import TYPE_CHECKING, Any, ClassVar, Self

from pydantic import BaseModel, ConfigDict, ValidationError
from pydantic.fields import FieldInfo

from .errors import NO_VALUE, ProblemError, under
from .fields import (
    LARGEST,
    Count,
    Level,
    Levels,
    Listed,
    NameOrWhole,
    NonNegative,
    NonNegatives,
    Number,
    Numbers,
    Positive,
    Positives,
    Probabilities,
    Probability,
    Whole,
    Wholly,
    is_listed,
    one_or_each,
    table_such_as,
    to_list,
    to_number,
)

__all__ = [
    "LARGEST",
    "Count",
    "Level",
    "Levels",
    "Listed",
    "NameOrWhole",
    "NonNegative",
    "NonNegatives",
    "Number",
    "Numbers",
    "Positive",
    "Positives",
    "Probabilities",
    "Probability",
    "Spec",
    "Whole",
    "Wholly",
    "given_keys",
    "is_listed",
    "one_or_each",
    "require_length",
    "suggest",
    "table_such_as",
    "to_list",
    "to_number",
]

_LONGEST_SHOWN = 80
"""Characters of one list or table in a `repr`: about a line."""

if TYPE_CHECKING:

    class _Validated:
        """What is used of pydantic's model. A type checker that saw the real one would demand tuples of
        floats from callers, although lists and arrays do too."""

        model_fields: ClassVar[dict[str, FieldInfo]]
        model_fields_set: set[str]
        model_dump: Callable[..., dict[str, Any]]
        model_rebuild: ClassVar[Callable[..., object]]
        model_json_schema: ClassVar[Callable[..., dict[str, Any]]]

        def __init__(self, /, **keys: Any) -> None: ...
        def __iter__(self) -> Iterator[tuple[str, Any]]: ...
        def model_copy(self, *, update: Mapping[str, Any] | None = None, deep: bool = False) -> Self: ...

else:

    class _Plain(type(BaseModel)):
        """Shows `help` and a prompt's completion our own members and arguments, and none of pydantic's."""

        def __dir__(cls):
            return _own(super().__dir__())

        @property
        def __signature__(cls):
            keyword, required = inspect.Parameter.KEYWORD_ONLY, inspect.Parameter.empty
            return inspect.Signature(
                inspect.Parameter(key, keyword, default=required if field.is_required() else field.default)
                for key, (_, field) in _fields(cls).items()
            )

        @__signature__.setter
        def __signature__(cls, _):
            """pydantic's own spells out every validator."""

    class _Validated(BaseModel, metaclass=_Plain):
        model_config = ConfigDict(defer_build=True)

        def __dir__(self):
            return _own(super().__dir__())

    def _own(names):
        return [name for name in names if not name.startswith("_") and name not in vars(BaseModel)]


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

    def model_copy(self, *, update: Mapping[str, Any] | None = None, deep: bool = False) -> Self:
        """A copy with other values for some keys, checked like a new one. See also `Problem.replace`."""
        copy = super().model_copy(deep=deep)
        if not update:
            return copy
        keys = {name: key for key, (name, _) in _fields(type(self)).items()}
        return type(self)(
            **given_keys(copy) | {keys.get(name, name): value for name, value in update.items()}
        )

    def __repr_args__(self) -> Iterator[tuple[str, Any]]:
        return iter(given_keys(self).items())

    def __repr__(self) -> str:
        arguments = ", ".join(f"{key}={_briefly(value)}" for key, value in self.__repr_args__())
        return f"{type(self).__name__}({arguments})"

    __str__ = __repr__

    def __hash__(self) -> int:
        return hash(
            tuple(frozenset(value.items()) if isinstance(value, dict) else value for _, value in self)
        )

    def _check(self) -> None:
        """Raise `ProblemError` if the keys, each sound alone, do not fit together."""


def given_keys(spec: Spec) -> dict[str, Any]:
    """The arguments that would build `spec` again, the required ones first."""
    return {
        key: value
        for key, (name, field) in _fields(type(spec)).items()
        if (value := getattr(spec, name)) is not None
        and (name in spec.model_fields_set or value != field.default)
    }


def _fields(spec: type[Spec]) -> dict[str, tuple[str, FieldInfo]]:
    """For each key, the required ones first, the attribute that holds it and its declaration."""
    ordered = sorted(spec.model_fields.items(), key=lambda item: not item[1].is_required())
    return {field.alias or name: (name, field) for name, field in ordered}


def _briefly(value: object) -> str:
    text = repr(value)
    if isinstance(value, tuple | dict) and len(text) > _LONGEST_SHOWN and len(value) > 2:
        return f"<{len(value)} entries>"
    return text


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
