"""A trace gives the same amounts however it was saved, and a fault is named by its line."""

import pytest

import ldpath as ld
from ldpath._fit import trace
from ldpath._fit.trace import read_trace

AMOUNTS = [1234.5, 0, 7.25, 12, 3.5, 0.125, 41, 2, 9.75, 1000, 6] * 2
PLAIN = [f"{amount:g}" for amount in AMOUNTS]
COMMAS = [cell.replace(".", ",") for cell in PLAIN]
WHOLE = [str(7 * i % 11) for i in range(22)]


def table(cells, separator=",", header=("slot", "load")):
    rows = [header, *((str(i), cell) for i, cell in enumerate(cells))]
    return "".join(separator.join(row) + "\n" for row in rows if row)


@pytest.fixture
def read(tmp_path):
    def read(text, encoding="utf-8", **options):
        (tmp_path / "trace.csv").write_bytes(text.encode(encoding))
        return read_trace(tmp_path / "trace.csv", **options).tolist()

    return read


SAVED = {
    "one column": "\n".join(PLAIN),
    "header": "load\n" + "\n".join(PLAIN),
    "row numbers": table(PLAIN),
    "no header": table(PLAIN, header=()),
    "tabs": table(PLAIN, "\t"),
    "bars": table(PLAIN, " | "),
    "spaces": table(COMMAS, "   "),
    "semicolons": table(COMMAS, ";"),
    "stated separator": "sep=;\n" + table(COMMAS, ";"),
    "decimal commas alone": "\n".join(COMMAS),
    "quoted decimal commas": table([f'"{cell}"' for cell in COMMAS]),
    "thousands": table([f'"{amount:,}"' for amount in AMOUNTS]),
    "thousands with points": table([f"{a:,}".translate(str.maketrans(",.", ".,")) for a in AMOUNTS], ";"),
    "title": "Link 4, week 12\n\n" + table(PLAIN),
    "preamble": "year;2024\nsite;7\n\n" + table(COMMAS, ";"),
    "blank rows": table(COMMAS, ";").replace("\n", "\n;\n\n"),
    "windows": "\ufeff" + table(PLAIN).replace("\n", ",\r\n"),
    "comments": "# measured by hand\n" + "\n".join(f"{amount:.6e}" for amount in AMOUNTS),
    "dates": "".join(f"2024-03-{day:02} 00:00:00,{cell}\n" for day, cell in enumerate(PLAIN, 1)),
    "total": table(PLAIN) + f"Total,{sum(AMOUNTS)}\n",
}


@pytest.mark.parametrize("name", SAVED)
def test_a_file_as_people_save_it_gives_the_same_amounts(read, name, monkeypatch):
    monkeypatch.setattr(trace, "_CHUNK", 7)
    assert read(SAVED[name]) == AMOUNTS


@pytest.mark.parametrize("encoding", ["utf-16", "cp1252"])
def test_other_encodings(read, encoding):
    assert read(table(COMMAS, ";", ("Zeit", "Größe")), encoding) == AMOUNTS


@pytest.mark.parametrize("column", ["out", " OUT ", "3"])
def test_a_column_is_chosen_by_its_heading_or_its_position(read, column):
    text = table(
        [f"{whole},{cell}" for whole, cell in zip(WHOLE, PLAIN, strict=True)], header=("t", "in", "out")
    )
    assert read(text, column=column) == AMOUNTS
    with pytest.raises(
        ld.ProblemError, match="several columns of numbers; choose one with --column: in, out"
    ):
        read(text)
    with pytest.raises(ld.ProblemError, match=r"--column = 'outt'.*did you mean out\?"):
        read(text, column="outt")


@pytest.mark.parametrize("place", [0, 13])
@pytest.mark.parametrize(
    ("cell", "reason"),
    [
        ("n/a", "'n/a' is not a number"),
        ("-3", "'-3' is negative"),
        ("", "has no amount"),
        ("inf", "not a number"),
        ("#N/A", "not a number"),
        ("1,5", "has 3 cells, not 2"),
    ],
)
def test_a_bad_value_is_named_by_its_line(read, place, cell, reason):
    with pytest.raises(ld.ProblemError, match=rf"trace\.csv, line {place + 4}: .*{reason}"):
        read("A title\n\n" + table([*PLAIN[:place], cell, *PLAIN[place:]]))


def test_a_mark_in_doubt_is_not_guessed(read):
    text = table([f"1.{whole}50" if len(whole) == 1 else whole for whole in WHOLE], ";")
    with pytest.raises(ld.ProblemError, match=r"such as 1\.050.*--decimal \."):
        read(text)
    assert (read(text, decimal=".")[0], read(text, decimal=",")[0]) == (1.05, 1050)
    pairs = "\n".join(f"{whole},5" for whole in WHOLE)
    with pytest.raises(ld.ProblemError, match="may be one number or several"):
        read(pairs)
    assert (read(pairs, decimal=",")[1], read(pairs, column="1")[1], read("load\n" + pairs)[1]) == (
        7.5,
        7,
        7.5,
    )


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ("\n", "is empty"),
        ("slot,load\n", "has no column of numbers"),
        (table([""] * 30), "only numbers that count up"),
        ("1\n5\n2\n", "has only 3 amounts"),
        ("1\n" * 2000, "has 2,000 lines, and the limit is 100"),
    ],
)
def test_a_file_with_no_trace_is_refused(read, text, reason, monkeypatch):
    monkeypatch.setattr(trace, "MAX_SLOTS", 100)
    with pytest.raises(ld.ProblemError, match=reason):
        read(text)
