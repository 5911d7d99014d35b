"""From a file as people save it to its text."""

import codecs
import os
import re
import sys

from .._base.errors import ProblemError
from .._base.files import PathLike, as_path

MEGABYTE = 1_000_000

UNDECODED = re.compile("[\udc80-\udcff]")
"""What stands in the text for a byte that is not UTF-8. In a comment it does no harm."""

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def name_of(path: PathLike) -> str:
    """What messages call the file."""
    return "standard input" if path == "-" else str(path)


def read_text(path: PathLike, max_bytes: int) -> str:
    """The text of a file, or of standard input for `-`, with no byte-order mark and with plain line ends."""
    data = _read(path, max_bytes)
    if data is None or len(data) > max_bytes:
        reason = f"is larger than the limit of {max_bytes / MEGABYTE:g} MB; is it the right file?"
        raise ProblemError(reason, name_of(path))
    encoding = _encoding(data)
    try:
        text = data.decode(encoding, "surrogateescape" if encoding == "utf-8" else "strict")
    except UnicodeDecodeError:
        text = "\0"
    text = text.lstrip("\ufeff").removesuffix("\x1a")
    if "\0" in text or text.startswith("{\\rtf"):
        raise ProblemError("is not plain text; save it from a text editor, as UTF-8", name_of(path))
    return re.sub(r"\r\r?\n?", "\n", text) if "\n" in text else text.replace("\r", "\n")


def _read(path: PathLike, limit: int) -> bytes | None:
    """At most one byte more than `limit`, or None if the file is known to be longer."""
    try:
        if path == "-":
            return b"" if sys.stdin is None else sys.stdin.buffer.read(limit + 1)
        with as_path(path).open("rb") as file:
            return None if os.fstat(file.fileno()).st_size > limit else file.read(limit + 1)
    except FileNotFoundError:
        raise ProblemError("there is no such file; check its name and folder", name_of(path)) from None
    except IsADirectoryError:
        raise ProblemError("is a folder; give the name of a file", name_of(path)) from None
    except OSError as error:
        raise ProblemError(f"cannot be read ({error.strerror or error})", name_of(path)) from None


def _encoding(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # UTF-16 with no mark shows itself by the zero bytes of its ASCII letters.
    even, odd = data[0::2].count(0), data[1::2].count(0)
    if max(even, odd) > len(data) / 8:
        return "utf-16-be" if even > odd else "utf-16-le"
    return "utf-8"
