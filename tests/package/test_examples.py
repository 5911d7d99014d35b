"""Every example runs, and prints what it says: the README, the docs, docstrings, scripts and the notebook.

Each runs in an empty folder that holds a copy of `problems/`. The blocks of a page run in order and share
that folder and one namespace.

- A `toml` or `csv` block whose first line is `# NAME.toml` or `# NAME.csv` is saved under that name.
- An `sh` block runs its `ldpath` commands. One that ends in `# fails` must fail.
- A `text` block after an `sh` or `python` block, under the same heading, is part of what that block printed.
  `...` stands for anything, and a number may be rounded.
- In a `python` block, the numbers that begin a comment beside `print` are among those that it printed.
- A `console` block takes too long to run.
"""

import doctest
import io
import json
import re
import runpy
import shlex
import shutil
import sys
import tomllib
from decimal import Decimal
from importlib import import_module
from pathlib import Path

import pytest

import ldpath as ld

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]
SCRIPTS = [file for file in sorted(ROOT.glob("examples/*.py")) if not file.name.startswith("_")]
NOTEBOOKS = sorted([*ROOT.glob("examples/*.ipynb"), *ROOT.glob("docs/*.ipynb")])
DOCUMENTED = [file for file in sorted(ROOT.glob("ldpath/**/*.py")) if ">>> " in file.read_text("utf-8")]
NUMBER = re.compile(r"(?<![\w.])(-?\d+(?:\.\d+)?(?:e[-+]?\d+)?)(?!\w)")
BLOCK = re.compile(r"^( *)```(\w*)\n(.*?)^\1```$", re.MULTILINE | re.DOTALL)

pytestmark = pytest.mark.filterwarnings("ignore:FigureCanvasAgg is non-interactive")


def each(name, files):
    return pytest.mark.parametrize(name, files, ids=[file.relative_to(ROOT).as_posix() for file in files])


@pytest.fixture(autouse=True)
def _workplace(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "problems", tmp_path / "problems")
    (tmp_path / "docs/images").mkdir(parents=True)
    monkeypatch.chdir(tmp_path)


@each("page", PAGES)
def test_the_blocks_of_a_page_run_and_print_what_it_shows(page, ldpath_command):
    text, namespace = page.read_text("utf-8"), {"__name__": "__main__"}
    printed, end = None, 0
    for block in BLOCK.finditer(text):
        indent, language, code = block.groups()
        code = re.sub(f"(?m)^{indent}", "", code)
        if "\n#" in text[end : block.start()]:
            printed = None
        end = block.end()
        if language == "python":
            printed = run_python("\n" * text.count("\n", 0, block.start(3)) + code, page, namespace)
        elif language == "sh":
            printed = "".join(
                run_line(line, ldpath_command) for line in code.replace("\\\n", " ").splitlines()
            )
        elif language == "text" and printed is not None:
            assert is_excerpt(code, printed), f"the page shows\n{code}\nbut this was printed:\n{printed}"
        elif language == "toml":
            load_block(code)
        elif language == "csv" and (named := re.match(r"# (\S+\.csv)\n", code)):
            Path(named[1]).write_text(code[named.end() :], encoding="utf-8")


def is_rounding(shown, printed):
    """Whether the number `shown` is the number `printed`, to within a unit of its last digit."""
    if shown.lstrip("-").isdecimal():
        return float(shown) == pytest.approx(float(printed), rel=1e-6, abs=1e-9)
    return abs(Decimal(shown) - Decimal(printed)) <= Decimal(1).scaleb(Decimal(shown).as_tuple().exponent)


def is_excerpt(shown, printed):
    """Whether the parts of `shown` between its ellipses all come in `printed`, in that order."""

    def words(text):
        return " ".join(NUMBER.split(text)).split()

    def same(one, other):
        return one == other or (NUMBER.fullmatch(one) and NUMBER.fullmatch(other) and is_rounding(one, other))

    rest = words(printed.replace("...", " "))
    for part in map(words, shown.split("...")):
        starts = (i for i in range(len(rest) - len(part) + 1) if all(map(same, part, rest[i:])))
        if (start := next(starts, None)) is None:
            return False
        rest = rest[start + len(part) :]
    return True


def run_python(code, page, namespace):
    """Run a block, hold the comments beside its `print`s to what they print, and return all of that."""
    printed = io.StringIO()
    by_line = {}

    def recording(*values, **options):
        before = printed.tell()
        print(*values, **options | {"file": printed})
        line = sys._getframe(1).f_lineno
        by_line[line] = by_line.get(line, "") + printed.getvalue()[before:]

    namespace["print"] = recording
    exec(compile(code, page, "exec"), namespace)
    for number, line in enumerate(code.splitlines(), 1):
        if number in by_line and (comment := re.search(r"  # [(\[]*(-?\d[^:;]*)", line)):
            found = NUMBER.findall(by_line[number])
            for shown in NUMBER.findall(comment[1]):
                assert any(is_rounding(shown, one) for one in found), f"{line}\nprinted {by_line[number]}"
    return printed.getvalue()


@pytest.mark.parametrize(
    ("shown", "fits"),
    [
        ("exponent 3.908 status", True),
        ("exponent ... (optimal)", True),
        ("exponent 3.91", True),
        ("exponent 3.906", False),
        ("exponent 4", False),
        ("status ... exponent", False),
    ],
)
def test_the_check_of_printed_output_can_fail(shown, fits):
    assert is_excerpt(shown, "exponent  3.908463\nstatus (optimal)\n") == fits


def load_block(code):
    """A whole problem must load; a part of one must be TOML."""
    named = re.match(r"# (\S+\.toml)\n", code)
    file = Path(named[1] if named else "block.toml")
    file.write_text(code, encoding="utf-8")
    if {"model", "event"} <= set(tomllib.loads(code)):
        ld.load(file)


def run_line(line, ldpath_command):
    """Run the `ldpath` commands that start a line or a pipeline, with `>` and `|` as a shell has them."""
    if not line.startswith("ldpath "):
        return ""
    lexer = shlex.shlex(line, posix=True, punctuation_chars="|>")
    lexer.whitespace_split = True
    words, output, messages = [], "", ""
    for word in [*lexer, "|"]:
        if word not in ("|", ">"):
            words.append(word)
            continue
        if words[0] == "ldpath":
            outcome = ldpath_command(shlex.join(words[1:]), output.encode())
            assert (outcome.status != 0) == line.endswith("# fails"), f"{line}\n{outcome.err}"
            output, messages = outcome.out, messages + outcome.err
        elif len(words) == 1 and f"> {words[0]}" in line:
            Path(words[0]).write_text(output, encoding="utf-8")
            output = ""
        words = []
    return output + messages


@each("file", DOCUMENTED)
def test_the_examples_in_docstrings_print_what_they_show(file):
    module = import_module(".".join(file.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"))
    flags = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
    failed, tried = doctest.testmod(module, extraglobs={"ld": ld}, optionflags=flags, verbose=False)
    assert tried and not failed


@each("page", PAGES)
def test_the_links_of_a_page_lead_somewhere(page):
    links = re.findall(r"\]\(([^)#:]+)(?:#[^)]*)?\)", BLOCK.sub("", page.read_text("utf-8")))
    assert [link for link in links if not (page.parent / link).exists()] == []


def test_the_tests_that_the_docs_name_exist():
    text = "".join(page.read_text("utf-8") for page in PAGES)
    defined = {
        f"{file.name}::{name}"
        for file in ROOT.glob("tests/**/test_*.py")
        for name in re.findall(r"(?m)^def (test_\w+)", file.read_text("utf-8"))
    }
    named = set(re.findall(r"test_\w+\.py::\w+", text))
    assert named and named - defined == set()
    assert [path for path in re.findall(r"`(tests/[\w/.]+)", text) if not (ROOT / path).exists()] == []


@each("script", SCRIPTS)
def test_a_script_runs_and_shows_something(script, monkeypatch, capsys):
    monkeypatch.setattr(sys, "argv", [str(script), "--quick"])
    monkeypatch.syspath_prepend(script.parent)
    before = set(Path().rglob("*"))
    try:
        runpy.run_path(str(script), run_name="__main__")
    except SystemExit as end:
        assert not end.code
    assert capsys.readouterr().out or set(Path().rglob("*")) - before


@each("notebook", NOTEBOOKS)
def test_the_cells_of_a_notebook_run(notebook):
    cells = [cell for cell in json.loads(notebook.read_text("utf-8"))["cells"] if cell["cell_type"] == "code"]
    assert cells
    namespace = {"__name__": "__main__"}
    for number, cell in enumerate(cells, 1):
        code = re.sub(r"(?m)^%.*", "", "".join(cell["source"]))
        exec(compile(code, f"{notebook.name}, cell {number}", "exec"), namespace)


def test_there_are_examples_of_each_sort():
    assert len(PAGES) > 1 and SCRIPTS and NOTEBOOKS and DOCUMENTED
