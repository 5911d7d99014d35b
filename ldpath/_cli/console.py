"""Printing that works in a pipe and on a console that is not UTF-8."""

import codecs
import io
import sys
import unicodedata

_SPELLINGS = {"→": "->", "←": "<-", "≤": "<=", "≥": ">=", "≠": "!=", "≈": "~", "±": "+/-", "∞": "inf"}
_SPELLINGS |= {"×": "x", "·": "*", "−": "-", "–": "-", "—": "-", "‘": "'", "’": "'", "“": '"', "”": '"'}


def emit(text: str) -> None:
    """Print a result, and a line break unless it ends in one, on standard output."""
    if sys.stdout is not None:
        sys.stdout.write(text if text.endswith("\n") else text + "\n")
        sys.stdout.flush()


def warn(text: str, label: str = "warning") -> None:
    """Print a warning on standard error."""
    if sys.stderr is not None:
        shown = "".join(c if c.isprintable() or c == "\n" else repr(c)[1:-1] for c in text)
        print(f"{label}: {shown}", file=sys.stderr, flush=True)


def tolerate_any_console() -> None:
    """Make the standard streams spell out what their encoding lacks, instead of failing."""
    codecs.register_error("ldpath.spell", _spell)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="ldpath.spell")


def _spell(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeEncodeError):
        raise error
    return "".join(map(_in_ascii, error.object[error.start : error.end])), error.end


def _in_ascii(letter: str) -> str:
    name = unicodedata.name(letter, "")
    if name.startswith("GREEK SMALL LETTER"):
        return name.split()[-1].lower().replace("lamda", "lambda")
    unaccented = unicodedata.normalize("NFKD", letter).encode("ascii", "ignore").decode()
    return _SPELLINGS.get(letter) or unaccented or "?"
