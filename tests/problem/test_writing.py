"""Problem files written and described, and output files replaced whole."""

import json
import os
import tomllib

import jsonschema
import pytest

import ldpath as ld
from ldpath._base.files import check_writable, replace_whole, write_text
from ldpath._problem.bundled import SCHEMA_FILE, bundled_problems
from ldpath._problem.schema import schema
from ldpath._problem.writer import to_toml

VALIDATOR = jsonschema.Draft7Validator(json.loads(SCHEMA_FILE.read_text("utf-8")))


@pytest.mark.parametrize("name", bundled_problems())
def test_a_bundled_problem_meets_the_schema_and_is_written_back_the_same(name, tmp_path):
    problem = ld.load(name)
    assert problem.title
    write_text(tmp_path / "again.toml", to_toml(problem))
    assert ld.load(tmp_path / "again.toml") == problem
    for text in (bundled_problems()[name].read_text("utf-8"), to_toml(problem)):
        VALIDATOR.validate(tomllib.loads(text))


def test_every_digit_and_letter_is_written(tmp_path):
    model = ld.JSQ(arrival_rate=1 / 3, service_rates=[1e-30, 1e22, 2.0**53 + 2])
    problem = ld.Problem(model, ld.Event(total=0.1 + 0.2), 'a "b" \\ # é\n\x1b\x7f 😀')
    write_text(tmp_path / "again.toml", to_toml(problem))
    assert ld.load(tmp_path / "again.toml") == problem


def test_a_python_function_is_not_written_as_if_it_could_be_read():
    model = ld.Queue(arrivals=[lambda tilt: tilt + tilt**2], service=ld.Constant(value=2))
    with pytest.raises(ld.ProblemError, match="exists only in Python"):
        to_toml(ld.Problem(model, ld.Event(buffer=1)))


def test_the_shipped_schema_is_current():
    jsonschema.Draft7Validator.check_schema(VALIDATOR.schema)
    assert VALIDATOR.schema == schema(), "run `make schema`"


@pytest.mark.parametrize(
    ("clean", "typed", "is_sound"),
    [
        ("time = 1.4", 'time = "7/5"', True),
        ("time = 1.4", 'time = "1,4"', False),
        ("time = 1.4", "time = 0", False),
        ("time = 1.4", "time = 1.4\ndeadline = 2", False),
        ("time = 1.4", "total = 1", False),
        ("arrival_rate", "arrival_rates", False),
        ('"jsq"', '"jackson"', False),
        ("[1.2, 6]", "[]", False),
    ],
)
def test_the_schema_agrees_with_the_reader(clean, typed, is_sound, tmp_path):
    text = bundled_problems()["jsq-theorem-4"].read_text("utf-8").replace(clean, typed)
    assert VALIDATOR.is_valid(tomllib.loads(text)) == is_sound
    write_text(tmp_path / "mine.toml", text)
    if is_sound:
        assert ld.load(tmp_path / "mine.toml") == ld.load("jsq-theorem-4")
    else:
        with pytest.raises(ld.ProblemError):
            ld.load(tmp_path / "mine.toml")


def test_an_interrupted_write_leaves_the_old_file_and_nothing_else(tmp_path):
    write_text(tmp_path / "out.txt", "old")
    with pytest.raises(KeyboardInterrupt), replace_whole(tmp_path / "out.txt") as scratch:
        scratch.write_text("ne")
        raise KeyboardInterrupt
    assert [(file.name, file.read_text()) for file in tmp_path.iterdir()] == [("out.txt", "old")]


@pytest.mark.skipif(os.name != "posix", reason="needs links and modes")
def test_a_replaced_file_keeps_its_mode_and_its_links(tmp_path):
    write_text(tmp_path / "real", "old")
    (tmp_path / "real").chmod(0o640)
    (tmp_path / "link").symlink_to("real")
    write_text(tmp_path / "link", "new")
    assert (tmp_path / "link").is_symlink()
    assert ((tmp_path / "real").read_text(), (tmp_path / "real").stat().st_mode & 0o777) == ("new", 0o640)


@pytest.mark.parametrize(
    ("name", "fix"),
    [
        ("", "is a folder"),
        ("absent/a.png", "create it first"),
        ("a.gif", ".png"),
        ("a" * 300 + ".png", "another"),
    ],
    ids=["folder", "no folder", "suffix", "long name"],
)
def test_a_bad_output_path(name, fix, tmp_path):
    with pytest.raises(ld.ProblemError, match=fix):
        check_writable(tmp_path / name, [".png"])
