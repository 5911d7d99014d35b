"""From text to tables. `tomllib` parses; this module keeps it within limits and explains what it rejects."""

import re
import tomllib
from typing import Any

from .._base.errors import ProblemError
from .decoding import UNDECODED
from .hints import decimal_comma_in_list, hint_for
from .parts import MAX_NESTING, Table

MAX_WORD = 400
"""The most characters in a number or an unquoted key."""
MAX_STRING = 10_000
"""The most characters in one line of a quoted string."""
MAX_PIECES = 100_000
"""The most values, lists, tables and lines in all. `tomllib` reads so many in well under a second."""

# An unclosed string runs to the end of its line, or of the text, so that no text is scanned twice.
_STRING_OR_COMMENT = re.compile(
    r'"""(?:[^\\"]|\\.|"(?!""))*+"{0,5}'
    r"|'''(?:[^']|'(?!''))*+'{0,5}"
    r'|"(?:[^\\"\n]|\\[^\n])*+"?'
    r"|'[^'\n]*+'?"
    r"|#[^\n]*+",
    re.DOTALL,
)
_LOOK_ALIKES = str.maketrans(
    {"−": "-"} | dict.fromkeys("\xa0\u2002\u2003\u2009\u200b\u202f\u3000\ufeff\f", " ")
)


class TomlText:
    """TOML text without its comments. `code` is the same text with the insides of strings blanked."""

    def __init__(self, text: str, name: str) -> None:
        self.name = name
        if sum(map(text.count, ",]}\n")) > MAX_PIECES:
            raise ProblemError(f"has more than {MAX_PIECES:,} values and lines; is it the right file?", name)
        kept, blanked, position = [], [], 0
        for match in _STRING_OR_COMMENT.finditer(text):
            between = text[position : match.start()].translate(_LOOK_ALIKES)
            string = "" if match[0].startswith("#") else match[0]
            kept += [between, string]
            blanked += [between, "\n".join('"' * len(line) for line in string.split("\n"))]
            position = match.end()
        rest = text[position:].translate(_LOOK_ALIKES)
        self.text, self.code = "".join(kept) + rest, "".join(blanked) + rest

    def tables(self) -> Table:
        """What the text states."""
        self._check_limits()
        if found := UNDECODED.search(self.text):
            reason = "has a letter in an unknown code page; save the file as UTF-8"
            raise ProblemError(reason, self.place(self._line_at(found.start())))
        try:
            tables = tomllib.loads(self.text)
        except tomllib.TOMLDecodeError as error:
            raise self._explain(str(error)) from None
        if doubt := decimal_comma_in_list(self.code):
            raise self._error(self._line_at(doubt[0]), doubt[1])
        return tables

    def place(self, line: int | None) -> str:
        """The file and a line in it, for a message."""
        return f"{self.name}, line {line}" if line else self.name

    def line_of(self, key: str) -> int | None:
        """The line that sets a dotted key or the list that holds it, if that is plain to see."""
        parts = key.lower().split(".")
        table: list[str] = []
        counts: dict[str, int] = {}
        for number, line in enumerate(self.code.lower().split("\n"), 1):
            if header := re.fullmatch(r"(\[\[?) *([a-z][\w.]*) *\]\]?", line.strip()):
                table = header[2].split(".")
                if header[1] == "[[":
                    counts[header[2]] = counts.get(header[2], 0) + 1
                    table.append(str(counts[header[2]]))
                if table == parts and len(parts) > 1:
                    return number
            elif setting := re.match(r"\s*+([\w.-]++)\s*=(.*)", line):
                named = table + setting[1].split(".")
                if parts[: len(named)] == named and (named == parts or setting[2].strip() != "["):
                    return number
                if parts[: len(named)] == named and parts[len(named)].isdecimal():
                    return self._line_of_entry(number + 1, int(parts[len(named)]))
        return None

    def _line_of_entry(self, first_line: int, position: int) -> int | None:
        """Where an entry begins, in a list whose entries begin on `first_line`."""
        depth, entry = 0, 1
        for number, line in enumerate(self.code.split("\n")[first_line - 1 :], first_line):
            for sign in "".join(line.split()):
                if entry == position:
                    return number
                depth += (sign in "[{") - (sign in "]}")
                entry += sign == "," and not depth
                if depth < 0:
                    return None
        return None

    def _line_at(self, position: int) -> int:
        return self.code.count("\n", 0, position) + 1

    def _check_limits(self) -> None:
        depth = 0
        too_deep = f"is nested more than {MAX_NESTING} deep; close the brackets or flatten it"
        for bracket in re.finditer(r"[][{}]", self.code):
            depth = depth + 1 if bracket[0] in "[{" else max(depth - 1, 0)
            if depth > MAX_NESTING:
                raise self._error(self._line_at(bracket.start()), too_deep)
        if dotted := re.search(rf"(?:\.[^.,=\n]*+){{{MAX_NESTING}}}", self.code):
            line = self._line_at(dotted.start())
            raise self._error(line, hint_for(self.code.split("\n")[line - 1], "") or too_deep)
        if word := re.search(rf"(?<!\w)\w{{{MAX_WORD + 1}}}", self.code):
            reason = f"has a word or number of more than {MAX_WORD} characters; shorten it"
            raise self._error(self._line_at(word.start()), reason)
        if string := re.search(f'(?<!")"{{{MAX_STRING + 3}}}', self.code):
            reason = f"has more than {MAX_STRING:,} characters in quotes; shorten the text"
            raise self._error(self._line_at(string.start()), reason)

    def _explain(self, report: str) -> ProblemError:
        found = re.fullmatch(r"(.*) \(at (?:line (\d+), column \d+|end of document)\)", report, re.DOTALL)
        cause = found[1] if found else report
        lines = self.code.rstrip().split("\n")
        line = min(int(found[2]), len(lines)) if found and found[2] else len(lines)
        opened = self._still_open(lines, line)
        if opened:
            return self._error(opened, "opens a bracket that is never closed; add the missing ] or }")
        hint = hint_for(lines[line - 1], cause)
        return self._error(line, hint or f"is not valid TOML ({cause[:1].lower()}{cause[1:80]})")

    def _still_open(self, lines: list[str], line: int) -> int | None:
        """The line of a bracket before the end of `line` that nothing closes."""
        stack: list[int] = []
        for number, code in enumerate(lines, 1):
            for bracket in re.findall(r"[][{}]", code):
                stack[:] = [*stack, number] if bracket in "[{" else stack[:-1]
        return next((number for number in stack if number <= line), None)

    def _error(self, line: int, reason: str) -> ProblemError:
        shown = self.text.split("\n")[line - 1].strip()
        shown = shown if len(shown) <= 70 else shown[:67] + "..."
        return ProblemError(f"{shown}: {reason}", self.place(line))


class TypedValue(TomlText):
    """One value as it is typed on a command line, where fractions need no quotes."""

    def __init__(self, value: str, name: str) -> None:
        self.typed = value
        bare = TomlText(value, name)
        pieces, position = [], 0
        for fraction in re.finditer(r"(?<![\w.])[-+]?[\d.]++ ?/ ?[\d.]++", bare.code):
            pieces += [bare.text[position : fraction.start()], f'"{fraction[0]}"']
            position = fraction.end()
        super().__init__("value = " + "".join(pieces) + bare.text[position:], name)

    def value(self) -> Any:
        """The number, string, list or table."""
        tables = self.tables()
        if len(tables) > 1:
            raise self._error(1, "holds more than one value; give each key its own option")
        return tables["value"]

    def place(self, line: int | None) -> str:
        return self.name

    def _error(self, line: int, reason: str) -> ProblemError:
        return ProblemError(reason, self.name, self.typed)
