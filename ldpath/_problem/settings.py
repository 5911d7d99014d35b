"""`KEY=VALUE`, as it is typed after `--set`."""

from collections.abc import Iterable
from typing import Any

from .._base.errors import ProblemError
from .keys import split_key
from .syntax import TypedValue


def parse_settings(settings: Iterable[str]) -> dict[str, Any]:
    """The dotted keys and their values, in order. `KEY=` gives `None`, which removes the key."""
    values: dict[str, Any] = {}
    for setting in settings:
        typed, equals, value = setting.partition("=")
        if not equals:
            raise ProblemError("must be KEY=VALUE, such as event.time=2", "--set", setting)
        key = ".".join(split_key(typed))
        if key in values:
            raise ProblemError("is set twice; keep one", key)
        values[key] = parse_value(value, key)
    return values


def parse_value(typed: str, key: str) -> Any:
    """A value as a file would have it, except that words and fractions need no quotes."""
    text = typed.strip()
    if not text:
        return None
    is_bare = text[0] not in ("\"'" if key == "title" else "[{\"'")
    if is_bare and (key == "title" or "#" in text):
        return text
    try:
        return TypedValue(text, key).value()
    except ProblemError:
        if is_bare:
            return text
        raise
