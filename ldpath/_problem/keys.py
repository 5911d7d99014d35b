"""Dotted keys such as `event.time` and `model.service_rates.2`. Positions in a list count from 1."""

import math
import re
from collections.abc import Mapping
from typing import Any

from .._base.errors import ProblemError, within
from .._base.spec import Spec, given_keys, is_listed, suggest, to_list
from .._models.event import STARTS, STEADY_TARGETS, TARGETS, Event
from .._models.kind import kind_of
from .._models.kinds import KINDS
from .parts import MAX_NESTING, OWN_WORDS, TOP_KEYS, Table, build_model, folded, plain

Key = tuple[str, ...]

_DEFAULT_ENTRIES = {
    ("model", "weights"): 1.0,
    ("model", "dedicated_rates"): 0.0,
    ("model", "servers"): 1,
    ("event", "start"): 0.0,
    ("event", "buffer"): math.inf,
    ("event", "loss"): math.inf,
}
"""Lists with an entry for each queue that may be left out, and what their entries then are."""
_ONE_FOR_ALL = ("servers", "buffer", "loss")
"""Those of them that may be a single number."""
_DEFINITIONS = (("model", "constants"), ("model", "modes"))
"""Tables in which a misspelt key would define a new name, and change nothing."""

_TRANSIENT = (*STARTS, "avoid", "time", "deadline")
_RIVALS = {
    **dict.fromkeys(TARGETS, TARGETS),
    **dict.fromkeys(STEADY_TARGETS, (*TARGETS, *_TRANSIENT, "stationary")),
    **dict.fromkeys((*STARTS, "avoid"), ("stationary",)),
    **dict.fromkeys(("time", "deadline"), ("time", "deadline", "stationary")),
    "stationary": _TRANSIENT,
}
"""The keys of the event that each one replaces."""


def changed(table: Mapping[str, Any], values: Mapping[str, Any]) -> Table:
    """A problem's tables with other values at some dotted keys. The value `None` removes a key.

    A target replaces the problem's target, and a kind of time its kind of time. The tables may hold models,
    sources and events that are already built. Only the outcome has to be sound.
    """
    top: Table = folded(table)
    changes = [(split_key(key), value) for key, value in values.items()]
    chosen = {key[1] for key, _ in changes if key[0] == "event" and len(key) > 1}
    for key, value in changes:
        if len(key) == 3 and key[:2] in _DEFINITIONS:
            _check_defined(top, key, mentions=str(list(values.values())))
        _assign(top, key, folded(value, key))
        if key[0] == "event" and len(key) > 1 and value is not None and value is not False:
            for rival in set(_RIVALS.get(key[1], ())) - chosen:
                top["event"].pop(rival, None)
    return {name: _closed(part, name) for name, part in top.items()}


def entry_at(table: Mapping[str, Any], key: str) -> Any:
    """The value at a dotted key, defaults included; `None` for a key that is valid but has no value."""
    parts = split_key(key)
    holder = _holder(dict(table), parts)
    place = _place(holder, parts)
    if isinstance(holder, list) or place in holder:
        return plain(holder[place])
    if isinstance(holder, _Opened):
        return plain(holder.default(parts))
    return 0 if parts[-2:-1] in (("start_counts",), ("jump",)) else None


def split_key(key: str) -> Key:
    """The parts of a dotted key, in lower case but for the user's own names."""
    if not isinstance(key, str):
        raise ProblemError("is not a key; write one such as event.time", value=key)
    parts: list[str] = []
    for part in key.split(".", MAX_NESTING):
        parts.append(part.strip() if parts and parts[-1] in OWN_WORDS else part.strip().lower())
    if not all(parts) or len(parts) > MAX_NESTING:
        raise ProblemError("is not a key; write one such as event.time or model.service_rates.2", value=key)
    if "[" in key:
        raise ProblemError("write positions with a dot, from 1, as in model.service_rates.2", key)
    if parts[0] in TOP_KEYS:
        return tuple(parts)
    if len(parts) > 1 and not parts[1].isdecimal():
        raise ProblemError(f"unknown table {parts[0]}; {suggest(parts[0], ('model', 'event'))}", key)
    table = "event" if parts[0] in Event.model_fields else "model"
    raise ProblemError(f"a key starts with model or event; did you mean {table}.{'.'.join(parts)}?", key)


class _Opened(dict[str, Any]):
    """The keys of a model, source or event while they are being changed. Its other parts stay as they are."""

    def __init__(self, spec: Spec) -> None:
        self.spec = type(spec)
        self.kind = getattr(spec, "kind", None)
        super().__init__(({"kind": self.kind} if self.kind else {}) | given_keys(spec))

    def default(self, key: Key) -> Any:
        fields = {field.alias or name: field for name, field in self.spec.model_fields.items()}
        if key[-1] not in fields:
            raise ProblemError(f"unknown key; {suggest(key[-1], fields)}", ".".join(key))
        field = fields[key[-1]]
        return None if field.is_required() else field.get_default(call_default_factory=True)


def _closed(value: Any, key: str) -> Any:
    """Build again whatever was opened."""
    if isinstance(value, list):
        return [_closed(item, f"{key}.{i}") for i, item in enumerate(value, 1)]
    if not isinstance(value, dict):
        return value
    keys = {name: _closed(item, f"{key}.{name}") for name, item in value.items()}
    if not isinstance(value, _Opened) or keys.get("kind") != value.kind:
        return keys
    keys.pop("kind", None)
    with within(key):
        return value.spec(**keys)


def _assign(top: Table, key: Key, value: Any) -> None:
    holder = _holder(top, key)
    place = _place(holder, key)
    if isinstance(holder, list):
        holder[place : place + 1] = [] if value is None else [value]
    elif value is not None:
        holder[place] = value
    elif holder.pop(place, None) is None:
        _check_known(top, holder, key)


def _check_defined(top: Table, key: Key, mentions: str) -> None:
    """A change may define a new name only if the text `mentions`, that of all the new values, uses it."""
    holder = _holder(top, key)
    is_used = key[-1].lower() in re.findall(r"[^\W\d]\w*", mentions.lower())
    if isinstance(holder, dict) and _place(holder, key) not in holder and not is_used:
        remedy = suggest(key[-1], holder) if holder else "define it in the problem first"
        raise ProblemError(f"is not one of the {key[1]}; {remedy}", ".".join(key))


def _check_known(top: Table, holder: Table, key: Key) -> None:
    """Removing a key that is absent does nothing, but a misspelt one must not pass unnoticed."""
    if isinstance(holder, _Opened):
        holder.default(key)
        return
    known = [*holder, *(TOP_KEYS if holder is top else Event.model_fields if key[0] == "event" else ())]
    if key[-1] not in known and key not in _DEFAULT_ENTRIES:
        raise ProblemError(f"is not there to be removed; {suggest(key[-1], known)}", ".".join(key))


def _holder(top: Table, key: Key) -> Any:
    """The list or table that holds the last part of `key`, opened for change along with all above it."""
    holder: Any = top
    for depth in range(1, len(key)):
        here = key[:depth]
        place = _place(holder, here)
        inner = holder[place] if isinstance(holder, list) else holder.get(place)
        if here in _DEFAULT_ENTRIES and (inner is None or (place in _ONE_FOR_ALL and not is_listed(inner))):
            inner = [_DEFAULT_ENTRIES[here] if inner is None else inner] * _queue_count(top)
        elif inner is None:
            inner = _absent(holder, here, key)
        holder[place] = inner = _opened(inner, here, key)
        holder = inner
    return holder


def _absent(holder: Table, here: Key, key: Key) -> Any:
    if len(here) == 1 and here[0] in ("model", "event"):
        return {}
    if isinstance(holder, _Opened) and (default := holder.default(here)) is not None:
        return default
    if here[-1] in OWN_WORDS or here in _DEFINITIONS:
        return {}
    fix = f"give all of {'.'.join(here)} first"
    if not isinstance(holder, _Opened) and here[-1] not in Event.model_fields and holder:
        fix = suggest(here[-1], holder)
    raise ProblemError(f"the problem has no {'.'.join(here)}; {fix}", ".".join(key))


def _opened(value: Any, here: Key, key: Key) -> Any:
    if isinstance(value, Spec):
        return _Opened(value)
    if isinstance(value, Mapping):
        return value if isinstance(value, _Opened) else dict(value)
    if not is_listed(value) or len(here) == 1:
        raise ProblemError(f"{'.'.join(here)} has no parts; set it whole", ".".join(key))
    return to_list(value)


def _place(holder: Any, key: Key) -> Any:
    """The index or the key under which `holder` keeps the last part of `key`, whatever its letter case."""
    part = key[-1]
    if not isinstance(holder, list):
        return next((name for name in holder if name.lower() == part.lower()), part)
    if not (part.isdecimal() and len(part) < 10 and 1 <= int(part) <= len(holder)):
        reason = f"{'.'.join(key[:-1])} has {len(holder)} entries, counted from 1; give one of those numbers"
        raise ProblemError(reason, ".".join(key))
    return int(part) - 1


def _queue_count(top: Table) -> int:
    model = _closed(top.get("model", {}), "model")
    if not isinstance(model, dict | Spec):
        raise ProblemError(f"must be a table with a kind, one of {', '.join(KINDS)}", "model", model)
    return len(kind_of(build_model(model)).coordinates())  # type: ignore[arg-type]
