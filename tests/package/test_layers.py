"""Imports run one way between the folders of the package."""

import ast
from importlib.util import resolve_name
from pathlib import Path

import pytest

PACKAGE = Path(__file__).parents[2] / "ldpath"
LAYERS = [
    ["_base"],
    ["_system"],
    ["_geometry"],
    ["_sources", "_dual"],
    ["_models"],
    ["theory", "_problem", "_search"],
    ["_output", "_verify"],
    ["_solving"],
    ["_design", "_fit"],
    ["_explore", "_probability"],
    ["_cli", "extend"],
    ["__init__", "__main__"],
]
"""A folder may import from those in earlier rows."""

HEIGHTS = {name: height for height, row in enumerate(LAYERS) for name in row}


def imports(source, package):
    """The folders of the package that a module imports, inside functions too."""
    for node in ast.walk(ast.parse(source)):
        names = []
        if isinstance(node, ast.Import):
            names = [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            module = resolve_name("." * node.level + (node.module or ""), package)
            names = [f"{module}.{alias.name}" for alias in node.names]
        for first, folder, *_ in (f"{name}.__init__".split(".") for name in names):
            if first == "ldpath":
                yield folder if folder in HEIGHTS else "__init__"


def wrong_way(name, source):
    home, package = Path(name).parts[0].removesuffix(".py"), ".".join(["ldpath", *Path(name).parts[:-1]])
    return [
        f"{name} imports {folder}"
        for folder in imports(source, package)
        if folder != home and HEIGHTS[folder] >= HEIGHTS[home]
    ]


def test_imports_run_one_way():
    sources = {
        file.relative_to(PACKAGE).as_posix(): file.read_text("utf-8") for file in PACKAGE.rglob("*.py")
    }
    assert {Path(name).parts[0].removesuffix(".py") for name in sources} <= set(HEIGHTS)
    assert [fault for name, source in sources.items() for fault in wrong_way(name, source)] == []


@pytest.mark.parametrize(
    "line",
    [
        "from .._models.jsq import JSQ",
        "from .. import _models",
        "import ldpath",
        "def f(): import ldpath._cli",
    ],
)
def test_the_check_sees_an_import_the_wrong_way(line):
    assert wrong_way("_dual/solve.py", line)
