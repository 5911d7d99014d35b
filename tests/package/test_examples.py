"""Every example runs: the blocks of the README and the docs, the scripts, and the notebook's cells.

Each runs in an empty folder that holds a copy of `problems/`. The blocks of a page run in order and share
that folder and one namespace. A `toml` block whose first line is `# NAME.toml` is saved under that name.
"""

import json
import re
import runpy
import shlex
import shutil
import sys
import tomllib
from pathlib import Path

import pytest

import ldpath as ld

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]
SCRIPTS = [file for file in sorted(ROOT.glob("examples/*.py")) if not file.name.startswith("_")]
NOTEBOOKS = sorted([*ROOT.glob("examples/*.ipynb"), *ROOT.glob("docs/*.ipynb")])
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
def test_the_blocks_of_a_page_run(page, ldpath_command):
    text, namespace = page.read_text("utf-8"), {"__name__": "__main__"}
    for block in BLOCK.finditer(text):
        indent, language, code = block.groups()
        code = re.sub(f"(?m)^{indent}", "", code)
        if language == "python":
            exec(compile("\n" * text.count("\n", 0, block.start(3)) + code, page, "exec"), namespace)
        elif language == "toml":
            load_block(code)
        elif language == "sh":
            for line in code.replace("\\\n", " ").splitlines():
                run_line(line, ldpath_command)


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
        return
    lexer = shlex.shlex(line, posix=True, punctuation_chars="|>")
    lexer.whitespace_split = True
    words, output = [], ""
    for word in [*lexer, "|"]:
        if word not in ("|", ">"):
            words.append(word)
            continue
        if words[0] == "ldpath":
            outcome = ldpath_command(shlex.join(words[1:]), output.encode())
            assert outcome.status == 0, f"{line}\n{outcome.err}"
            output = outcome.out
        elif len(words) == 1 and f"> {words[0]}" in line:
            Path(words[0]).write_text(output, encoding="utf-8")
        words = []


@each("page", PAGES)
def test_the_links_of_a_page_lead_somewhere(page):
    links = re.findall(r"\]\(([^)#:]+)(?:#[^)]*)?\)", BLOCK.sub("", page.read_text("utf-8")))
    assert [link for link in links if not (page.parent / link).exists()] == []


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
    assert len(PAGES) > 1 and SCRIPTS and NOTEBOOKS
