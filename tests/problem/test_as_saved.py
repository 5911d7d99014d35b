"""Files as people save and type them: the same problem, or a message with the line and the fix."""

import codecs
import io
import re
import sys

import pytest

import ldpath as ld

CLEAN = """\
# Modèle à deux files
[model]
kind = "jsq"
arrival_rate = 1
service_rates = [1.25, 6]

[event]
start = [1, 1]
point = [1.2, 1.2]
time = 1.4
"""
PROBLEM = ld.Problem(
    ld.JSQ(arrival_rate=1, service_rates=[1.25, 6]), ld.Event(start=[1, 1], point=[1.2, 1.2], time=1.4)
)


@pytest.fixture
def load(tmp_path):
    def load_data(data):
        (tmp_path / "mine.toml").write_bytes(data.encode() if isinstance(data, str) else data)
        return ld.load(tmp_path / "mine.toml")

    return load_data


SAME = {
    "clean": CLEAN,
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "two byte-order marks": codecs.BOM_UTF8 + CLEAN.encode("utf-8-sig"),
    "UTF-16": CLEAN.replace("\n", "\r\n").encode("utf-16"),
    "UTF-16, big-endian": codecs.BOM_UTF16_BE + CLEAN.encode("utf-16-be"),
    "UTF-16 with no mark": CLEAN.encode("utf-16-le"),
    "UTF-32": CLEAN.encode("utf-32"),
    "Windows code page in a comment": CLEAN.encode("cp1252"),
    "Japanese code page in a comment": CLEAN.replace("Modèle à deux files", "待ち行列の表").encode("cp932"),
    "CRLF": CLEAN.replace("\n", "\r\n"),
    "CR": CLEAN.replace("\n", "\r"),
    "CRCRLF": CLEAN.replace("\n", "\r\r\n"),
    "DOS end of file": CLEAN + "\x1a",
    "no last line break": CLEAN.rstrip(),
    "capitals": CLEAN.upper(),
    "title case": CLEAN.title(),
    "full-width kind": CLEAN.replace("jsq", "ｊｓｑ"),
    "no-break spaces": CLEAN.replace(" ", "\xa0"),
    "quoted numbers": CLEAN.replace("1.4", '"1.4"').replace("6]", "' 6 ']"),
    "fractions": CLEAN.replace("1.25", '"5/4"').replace("1.4", '"7 / 5"'),
    "a list without spaces": CLEAN.replace(", ", ","),
    "format": "format = 1\n" + CLEAN,
}


@pytest.mark.parametrize("data", SAME.values(), ids=SAME)
def test_gives_the_same_problem_as_a_clean_file(load, data):
    assert load(data) == PROBLEM


@pytest.mark.parametrize(
    ("clean", "typed", "line", "fix"),
    [
        ("1.4", "1,4", 10, "write 1.4"),
        ("1.4", '"1,4"', 10, "write 1.4"),
        ("1.25, 6", "1,25, 6", 5, "write 1.25 for one number"),
        ("1.25, 6", "1,25; 6", 5, "decimal commas"),
        ('"jsq"', "“jsq”", 3, "curly quotes"),
        ('"jsq"', "jsq", 3, 'write "jsq"'),
        ('"jsq"', '"jsq', 3, "closing quote"),
        ('"jsq"', '"jqs"', 3, "did you mean jsq?"),
        ("arrival_rate", "arival_rate", 4, "did you mean arrival_rate?"),
        ("arrival_rate", "arrival rate", 4, "write arrival_rate"),
        ("time = 1.4", "time: 1.4", 10, "key = value"),
        ("time = 1.4", "time = 1.4\ntime = 2", 11, "second time"),
        ("time = 1.4", "time = 1.4\ntitle = 'mine'", 11, "top of the file"),
        ("[event]\n", "", 0, "move it under [event]"),
        ("[event]", "[evnet]", 0, "did you mean event?"),
        ("time = 1.4", "time = 1.4\nTime = 2", 10, "given twice"),
        ("1.4", "7/5", 10, '"7/5"'),
        ("1.4", ".4", 10, "write 0.4"),
        ("1.4", "1.4 s", 10, "leave units out"),
        ("1.4", "-1.4", 10, "event.time = -1.4: must be greater than 0"),
        ("1.4", "nan", 10, "must be a number"),
        ("1.4", "true", 10, "must be a number"),
        ("1.4", "", 10, "has no value"),
        ("6]", "6", 5, "never closed"),
        ("[1.25, 6]", "(1.25, 6)", 5, "square"),
        ("[1.25, 6]", "[1.25 6]", 5, "lacks a comma"),
        ("[1.25, 6]", "[1.25, 0]", 5, "model.service_rates.2 = 0"),
        ("[1, 1]", "[1, 1, 1]", 8, "one for each queue (2)"),
        ("# Modèle", "// Modèle", 1, "start it with #"),
        ("[model]", "format = 2\n[model]", 2, "upgrade ldpath"),
    ],
)
def test_a_slip_gets_its_line_and_its_fix(load, clean, typed, line, fix):
    with pytest.raises(ld.ProblemError, match=re.escape(fix)) as caught:
        load(CLEAN.replace(clean, typed))
    assert f"mine.toml, line {line}: " in str(caught.value) or not line


@pytest.mark.parametrize(
    ("data", "fix"),
    [
        (('title = "Modèle"\n' + CLEAN).encode("cp1252"), "line 1: .* save the file as UTF-8"),
        (b"", "is empty"),
        (b"PK\x03\x04\x14\0\0\0\x08\x08" + bytes(range(256)), "not plain text"),
        (b"{\\rtf1\\ansi [model]}", "not plain text"),
        (CLEAN.encode("utf-16")[:-1], "not plain text"),
        (b'{"format": 1}', "looks like JSON"),
    ],
    ids=["code page in a value", "empty", "zip", "RTF", "cut UTF-16", "JSON"],
)
def test_what_cannot_be_read_for_sure_is_not_guessed(load, data, fix):
    with pytest.raises(ld.ProblemError, match=fix):
        load(data)


@pytest.mark.parametrize(
    ("text", "limit"),
    [
        (CLEAN + "#" * 2_000_000, "limit of 2 MB"),
        ("a = " + "[" * 50_000, "nested more than 16"),
        ("a = " + "{ a = " * 50_000, "nested more than 16"),
        ("a" + ".a" * 100_000 + " = 1", "nested more than 16"),
        (CLEAN.replace("1.4", "1" * 100_000), "more than 400 characters"),
        (CLEAN.replace("1.25, 6", "1, " * 1001), "at most 1000 entries"),
        (CLEAN.replace("1.25, 6", '"",' * 10_001), "more than 10,000"),
        (CLEAN.replace("1.25, 6", '"",' * 600_000), "more than 100,000 values"),
        (CLEAN.replace("time", '"' + "t" * 10_001 + '"'), "more than 10,000 characters"),
        (CLEAN.replace("1.4", "1e31"), "change the units"),
    ],
    ids=[
        "size",
        "lists",
        "tables",
        "dotted keys",
        "digits",
        "queues",
        "entries",
        "values",
        "string",
        "magnitude",
    ],
)
def test_limits(load, text, limit):
    with pytest.raises(ld.ProblemError, match=limit):
        load(text)


def test_an_endless_standard_input_is_read_no_further_than_the_limit(monkeypatch):
    class Endless(io.RawIOBase):
        def readable(self):
            return True

        def readinto(self, buffer):
            buffer[:] = b"#" * len(buffer)
            return len(buffer)

    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BufferedReader(Endless())))
    with pytest.raises(ld.ProblemError, match="standard input: is larger than the limit"):
        ld.load("-")


def test_a_users_file_never_gives_way_to_a_bundled_problem(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert ld.load("jsq-theorem-4").model.service_rates == (1.2, 6)
    with pytest.raises(ld.ProblemError, match="did you mean the bundled problem jsq-theorem-4"):
        ld.load("jsq-theorem-4.toml")
    (tmp_path / "jsq-theorem-4.toml").write_text(CLEAN, encoding="utf-8")
    with pytest.raises(ld.ProblemError, match=r"did you mean jsq-theorem-4\.toml"):
        ld.load("jsq-theorem-4")
    assert ld.load("jsq-theorem-4.toml") == PROBLEM


@pytest.mark.parametrize(("path", "fix"), [("absent", "no such file"), (".", "folder"), (3, "not the name")])
def test_a_path_that_names_no_file(path, fix):
    with pytest.raises(ld.ProblemError, match=fix):
        ld.load(path)
