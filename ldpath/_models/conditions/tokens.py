"""The words of a condition or a rate, and messages that point at one of them."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from ..._base.errors import ProblemError

MAX_LENGTH = 2000
"""Characters in one condition or rate."""

MAX_NAME_LENGTH = 40

NUMBER, NAME, END = "number", "name", "end"
RELATIONS = ("<", "<=", "==", "!=", ">=", ">")

_SPELLINGS = {
    "<=": "≤ ⩽ ≦",
    ">=": "≥ ⩾ ≧",
    "==": "=",
    "!=": "≠ <>",
    "and": "&& & ∧",
    "or": "|| | ∨",
    "not": "! ¬",
    "-": "− –",
    "*": "× · ⋅",
    "(": "[",
    ")": "]",
    "^": "** ² ³",
    "<": "",
    ">": "",
    "+": "",
    "/": "",
    ",": "",
}
_KINDS = {spelling: kind for kind, others in _SPELLINGS.items() for spelling in (kind, *others.split())}
_MISTAKES = {
    "=<": "write <=",
    "=>": "write >=",
    "%": "a remainder is not linear",
}
_NAME = r"[^\W\d²³][^\W²³]*"
_SYMBOLS = sorted((s for s in (*_KINDS, *_MISTAKES) if not s.isalpha()), key=len, reverse=True)
_TOKEN = re.compile(
    rf"(?P<{NUMBER}>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)"
    rf"|(?P<{NAME}>{_NAME}|'{_NAME}'|\"{_NAME}\")"
    rf"|{'|'.join(map(re.escape, _SYMBOLS))}|\S"
)
_SHOWN = 35
"""How many characters a message shows on each side of the fault."""


class Token(NamedTuple):
    """A word and its place. The kind of an operator is its standard spelling."""

    kind: str
    text: str
    start: int
    end: int


def tokens(text: str) -> Iterator[Token]:
    """The words of `text`, then `END`. They are read as needed, so the first fault is the one reported."""
    if len(text) > MAX_LENGTH:
        raise ProblemError(
            f"has {len(text)} characters, and the limit is {MAX_LENGTH}; shorten it", value=text
        )
    for match in _TOKEN.finditer(text):
        word = match[0]
        kind = _KINDS.get(word.lower(), match.lastgroup)
        if kind is None:
            remedy = _MISTAKES.get(
                word, "use numbers, names, + - * /, comparisons, and, or, not and brackets"
            )
            raise fault(text, *match.span(), f"cannot hold {word!r}; {remedy}")
        yield Token(kind, word, *match.span())
    yield Token(END, "", len(text.rstrip()), len(text.rstrip()) + 1)


def fault(text: str, start: int, end: int, reason: str) -> ProblemError:
    """An error that shows the text with a pointer under `text[start:end]`."""
    end = min(end, start + 2 * _SHOWN)
    left, right = max(start - _SHOWN, 0), end + _SHOWN
    before = ("..." if left else "") + text[left:start]
    line = before + text[start:right] + ("..." if right < len(text) else "")
    line = "".join(letter if letter.isprintable() else " " for letter in line)
    return ProblemError(f"{reason}\n    {line}\n    {' ' * len(before)}{'^' * (end - start)}", value=text)


def check_name(name: str, key: str) -> None:
    """Raise unless a condition could mention `name`."""
    if not re.fullmatch(_NAME, name) or len(name) > MAX_NAME_LENGTH:
        reason = f"is not a name; use up to {MAX_NAME_LENGTH} letters, digits and _, starting with a letter"
        raise ProblemError(reason, key, name)
    if name.lower() in _KINDS:
        raise ProblemError("is a word of the conditions' grammar; choose another name", key, name)
