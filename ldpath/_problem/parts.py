"""A model and an event from the nested tables of a file, and each as such a table."""

import unicodedata
from collections.abc import Mapping
from typing import Any

from .._base.errors import ProblemError, within
from .._base.spec import Spec, given_keys, suggest, to_number
from .._models.event import Event
from .._models.kinds import KINDS, model_class
from .._models.model import Model

FORMAT = 1
"""The version of problem files and saved results. Every later release reads it."""

MAX_NESTING = 16
"""How deep lists and tables may lie inside each other."""

MAX_ENTRIES = 10_000
"""The longest list or table. Models have tighter limits of their own."""

OWN_WORDS = frozenset({"jump", "modes", "set", "start_counts", "start_modes"})
"""Tables whose keys are names that the user chose, and so keep their letter case."""

TOP_KEYS = ("format", "title", "model", "event")
PYTHON = "python"

Table = dict[str, Any]


def parts_of(table: Mapping[str, Any]) -> tuple[Model, Event, Any]:
    """The model, event and title that a file's tables state. Keys and kinds may be in any letter case."""
    keys = folded(table)
    if not isinstance(keys, dict):
        raise ProblemError("a problem must be a table with model and event", value=table)
    check_format(keys.get("format", FORMAT))
    for key, value in keys.items():
        if key not in TOP_KEYS:
            raise ProblemError(_misplaced(key, keys) or f"unknown key; {suggest(key, TOP_KEYS)}", key, value)
    model = build_model(_part(keys, "model"))
    event = _part(keys, "event")
    if not isinstance(event, Event):
        event = _build(Event, event, "event")
    return model, event, keys.get("title")


def build_model(table: Table | Model) -> Model:
    """The model of a `[model]` table whose keys are in lower case."""
    if isinstance(table, Model):
        return table
    keys = dict(table)
    if "kind" not in keys:
        raise ProblemError(f'is missing; add one of {", ".join(KINDS)}, as in kind = "jsq"', "model.kind")
    kind = keys.pop("kind")
    if not isinstance(kind, str) or kind not in KINDS:
        raise ProblemError(f"unknown kind; {suggest(str(kind), KINDS)}", "model.kind", kind)
    model: Model = _build(model_class(kind), keys, "model")
    return model


def check_format(version: object) -> None:
    """Raise unless this release reads files of that `format`."""
    try:
        number = to_number(version)
    except ProblemError:
        number = 0
    if number > FORMAT:
        reason = f"is newer than this release, which reads format {FORMAT}; upgrade ldpath"
        raise ProblemError(reason, "format", version)
    if number != FORMAT:
        raise ProblemError(f"is not a format; write format = {FORMAT}", "format", version)


def folded(value: Any, path: tuple[str, ...] = ()) -> Any:
    """A copy of `value`, which stands at the dotted key `path`, with its keys and kinds in lower case."""
    if len(path) > MAX_NESTING:
        raise ProblemError(f"is nested more than {MAX_NESTING} deep; flatten it", ".".join(path[:3]))
    if isinstance(value, list | tuple | Mapping) and len(value) > MAX_ENTRIES:
        raise ProblemError(
            f"has {len(value):,} entries; nothing may have more than {MAX_ENTRIES:,}", ".".join(path)
        )
    if isinstance(value, list | tuple):
        return [folded(item, (*path, str(i))) for i, item in enumerate(value, 1)]
    if not isinstance(value, Mapping):
        is_kind = isinstance(value, str) and path[-1:] == ("kind",) and not OWN_WORDS & {*path[-2:]}
        return unicodedata.normalize("NFKC", value).strip().lower() if is_kind else value
    table: Table = {}
    for key, item in value.items():
        name = str(key) if path and path[-1] in OWN_WORDS else str(key).strip().lower()
        if name in table:
            raise ProblemError("is given twice, in different letter case; keep one", ".".join((*path, name)))
        table[name] = folded(item, (*path, name))
    return table


def plain(value: Any) -> Any:
    """A part of a problem as a file would hold it."""
    if isinstance(value, Spec):
        kind = {"kind": value.kind} if hasattr(value, "kind") else {}
        return plain(kind | given_keys(value))
    if isinstance(value, Mapping):
        return {key: plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    if value is None or isinstance(value, str | int | float):
        return value
    return value.tolist() if hasattr(value, "tolist") else {PYTHON: python_name(value)}


def python_name(thing: object) -> str:
    """What a table calls a function or a class."""
    return str(getattr(thing, "__qualname__", type(thing).__qualname__))


def _part(keys: Table, name: str) -> Any:
    if name not in keys:
        raise ProblemError(f"the table [{name}] is missing; `ldpath examples` shows whole files")
    if not isinstance(keys[name], dict | Spec):
        raise ProblemError(f"must be one table; start it with a line that says [{name}]", name, keys[name])
    return keys[name]


def _build(spec: type[Spec], keys: Table, name: str) -> Any:
    for key, value in keys.items():
        if key not in spec.model_fields and (reason := _misplaced(key, {}, name)):
            raise ProblemError(reason, f"{name}.{key}", value)
    with within(name):
        return spec(**keys)


def _misplaced(key: str, top: Table, found_in: str = "") -> str | None:
    """The remedy for a key that is right in itself, but stands in the wrong table."""
    if found_in and key in ("format", "title"):
        return "belongs at the top of the file; move it above the first table"
    if found_in != "event" and key in Event.model_fields:
        return "belongs in the event; move it under [event]"
    if found_in != "model" and (key == "kind" or (not found_in and "model" not in top and "rate" in key)):
        return "belongs in the model; move it under [model]"
    return None
