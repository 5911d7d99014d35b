"""Damaged problem files and options. Each must give a problem or a `ProblemError`, and nothing else.

The tests run a few hundred. `python -m tests.problem.fuzzing SECONDS [SEED]` runs for longer, and prints one
input for each way of failing.
"""

import random
import re
import sys
import tempfile
import time
import tomllib
import traceback
import warnings
from contextlib import suppress
from pathlib import Path

from ldpath import ProblemError
from ldpath._cli.vary import parse_grids, parse_ranges
from ldpath._explore.grid import ParameterGrid
from ldpath._explore.parametric import ParametricProblem
from ldpath._problem.bundled import bundled_problems
from ldpath._problem.reader import load, load_changed
from ldpath._problem.settings import parse_settings
from ldpath._problem.writer import to_toml

VALUES = [
    *(
        "0",
        "-0.0",
        "1",
        "2",
        "-1",
        "0.5",
        "1e-30",
        "1e30",
        "1e308",
        "5e-324",
        "inf",
        "-inf",
        "nan",
        "9" * 350,
    ),
    *("true", "1979-05-27", "07:32:00", "0x10", '""', '"1/3"', '"1/0"', '"inf/inf"', '"٣"', '"²"', '"a"'),
    *('"jsq"', '"network"', '"markov"', '"cumulant"', '"a < b"', '"\\u0000"', '"\\u001b[2J"', "1,5", "1/3"),
    *("[]", "[[]]", "[1]", "[0, 0]", "[inf, inf]", "[1, 2, 3]", "[[1, 0], [0, 1]]", "[[1], 2]", '["a", "a"]'),
    *("{}", "[{}]", "{ a = 1 }", "{ kind = 1 }", "{ kind = [] }", '{ kind = "poisson", rate = 1 }', ""),
    *('{ python = "f" }', "{ self = 1 }", '{ "" = 1 }', "[{ rate = 1, jump = {} }]"),
    *('"2*count(q)"', '"server == up"', '"q1 >= 1"', '["up", "down"]', '{ server = "up" }', "{ q = 1 }"),
]
WORDS = [
    *(
        "kind",
        "model",
        "event",
        "title",
        "format",
        "self",
        "python",
        "copies",
        "mean",
        "jump",
        "when",
        "rate",
    ),
    *("start", "point", "buffer", "total", "time", "deadline", "stationary", "wait", "traffic_class"),
    *("reach", "avoid", "loss", "start_counts", "start_modes", "modes", "set", "servers", "count", "min"),
    *(
        "weights",
        "constants",
        "service",
        "arrivals",
        "0",
        "1",
        "2",
        "99",
        "-1",
        "²",
        "٣",
        "",
        "A",
        "__class__",
    ),
]
SCRAPS = [*"[]{}=,.\"'#\\\n\r\t :;/-+_e0\0\x1a\x7f“”−\xa0\ufeff\u2028é😀", '"""', "'''", "[[", "]]"]
_VALUE = re.compile(r'"[^"\n]*"|\[[^][\n]*\]|\{[^{}\n]*\}|(?<![\w.])[\d.]+|(?<== ).*')


def damaged_file(text, chance):
    """The bytes of a file after a few slips of the hand, of the editor or of the disk."""
    text = re.sub(r"(?m)^#.*\n", "", text)
    for _ in range(chance.choice([1, 1, 1, 2, 4])):
        lines, place = text.split("\n"), chance.randrange(len(text) + 1)
        line = chance.randrange(len(lines))
        match chance.randrange(9):
            case 0 | 1 | 2:
                text = _replaced(text, _VALUE, VALUES, chance)
            case 3:
                text = _replaced(text, re.compile(r"(?<![\w.])[\d.]+"), VALUES[:9], chance)
            case 4:
                text = _replaced(text, re.compile(r"[a-z_]+"), WORDS, chance)
            case 5:
                text = text[:place] + chance.choice(SCRAPS) + text[place:]
            case 6:
                text = text[:place] + text[place + chance.choice([1, 1, 5, 1000]) :]
            case 7:
                lines.insert(line, f"{chance.choice(WORDS)} = {chance.choice(VALUES)}")
                text = "\n".join(lines)
            case 8:
                lines.insert(chance.randrange(len(lines)), lines.pop(line))
                text = "\n".join(lines)
    data = bytearray(
        text.encode(chance.choice(["utf-8"] * 12 + ["utf-16", "utf-16-be", "cp1252"]), "replace")
    )
    if data and chance.random() < 0.05:
        data[chance.randrange(len(data))] = chance.randrange(256)
    return bytes(data)


def _replaced(text, pattern, choices, chance):
    found = pattern.search(text, chance.randrange(len(text) + 1))
    return text[: found.start()] + chance.choice(choices) + text[found.end() :] if found else text


def _keys(value, key=()):
    if key:
        yield key
    if isinstance(value, dict | list):
        for part, item in value.items() if isinstance(value, dict) else enumerate(value, 1):
            yield from _keys(item, (*key, str(part)))


def odd_key(text, chance):
    key = list(chance.choice(list(_keys(tomllib.loads(text)))))
    while chance.random() < 0.3:
        place = chance.randrange(len(key) + 1)
        key[place : place + chance.randrange(2)] = [chance.choice(WORDS)]
    return ".".join(key)


def odd_setting(text, chance):
    return _slipped(f"{odd_key(text, chance)}={chance.choice(VALUES)}", chance)


def odd_range(text, chance):
    parts = chance.choices(
        [*VALUES[:14], "1", "2", "3", "5", "log", "1/3", "1,5", ""], k=chance.randint(1, 4)
    )
    return _slipped(f"{odd_key(text, chance)}={chance.choice(':::,').join(parts)}", chance)


def _slipped(typed, chance):
    place = chance.randrange(len(typed) + 1)
    return (
        typed[:place] + chance.choice([*SCRAPS, "\udce9"]) + typed[place:] if chance.random() < 0.2 else typed
    )


def check_file(data, folder):
    """What loads must also be written, and load as the same problem."""
    (file := folder / "fuzzed.toml").write_bytes(data)
    try:
        problem = load(file)
    except ProblemError:
        return
    file.write_text(to_toml(problem), encoding="utf-8")
    assert load(file) == problem


def check_settings(file, settings):
    with suppress(ProblemError):
        to_toml(load_changed(file, parse_settings(settings)))


def check_ranges(file, ranges):
    """The ranges of `--vary`, as far as the problem at some points of their grid."""
    with suppress(ProblemError):
        parse_ranges(ranges)
    with suppress(ProblemError):
        vary = parse_grids(ranges)
        family = ParametricProblem.of(load(file), vary)
        for values in ParameterGrid.of(vary).samples(1):
            family.at(values)


def trials(seed, folder):
    """Endless pairs of a check and its arguments."""
    chance = random.Random(seed)
    texts = {file: file.read_text("utf-8") for file in bundled_problems().values()}
    while True:
        file, text = chance.choice(list(texts.items()))
        yield check_file, (damaged_file(text, chance), folder)
        yield check_settings, (file, [odd_setting(text, chance) for _ in range(chance.choice([1, 1, 2, 3]))])
        yield check_ranges, (file, [odd_range(text, chance) for _ in range(chance.choice([1, 1, 2]))])


def main(seconds, seed=0):
    warnings.simplefilter("error")
    seen, end = set(), time.process_time() + seconds
    with tempfile.TemporaryDirectory() as folder:
        for count, (check, arguments) in enumerate(trials(seed, Path(folder)), 1):
            began = time.process_time()
            if began > end:
                print(f"{count} inputs, {len(seen)} ways of failing")
                break
            try:
                check(*arguments)
            except Exception as error:
                frame = traceback.extract_tb(error.__traceback__)[-1]
                if (way := (type(error), frame.filename, frame.lineno)) not in seen:
                    seen.add(way)
                    print(f"{error!r:.200} at {frame.filename}:{frame.lineno}\n  {arguments!r:.900}")
            if time.process_time() - began > 1:
                print(f"more than a second\n  {arguments!r:.900}")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
