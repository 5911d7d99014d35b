"""No module is part of a cycle of imports, no two classes share a name, and private members stay private."""

import ast
import re
from collections import Counter
from importlib.util import resolve_name
from pathlib import Path

import networkx as nx

ROOT = Path(__file__).parents[2]
FILES = {
    ".".join(file.relative_to(ROOT).with_suffix("").parts): ast.parse(file.read_text("utf-8"))
    for file in sorted((ROOT / "ldpath").rglob("*.py"))
}


def imported(name, tree):
    """The package's modules that one of them imports: at its top, in a function, or for type checkers."""
    for node in ast.walk(tree):
        if isinstance(node, ast.ImportFrom):
            module = resolve_name("." * node.level + (node.module or ""), name.rpartition(".")[0])
            for alias in node.names:
                choices = (
                    f"{module}.{alias.name}",
                    f"{module}.{alias.name}.__init__",
                    module,
                    f"{module}.__init__",
                )
                yield from [one for one in choices if one in FILES][:1]


def test_no_module_imports_itself_by_way_of_others():
    graph = nx.DiGraph((name, other) for name, tree in FILES.items() for other in imported(name, tree))
    assert graph.has_edge("ldpath._solving.result", "ldpath._output.plot")
    assert [sorted(cycle) for cycle in nx.strongly_connected_components(graph) if len(cycle) > 1] == []


def test_no_class_name_is_used_twice():
    """A module may define one class in two ways, for type checkers and for running."""
    names = Counter(
        name
        for tree in FILES.values()
        for name in {node.name for node in ast.walk(tree) if isinstance(node, ast.ClassDef)}
    )
    assert [name for name, count in names.items() if count > 1] == []


def test_no_code_uses_another_objects_private_members():
    """Named tuples, `os`, Numba and mpmath offer some things under no other name."""
    of_libraries = {"_replace", "_asdict", "_fields", "_make", "_exit", "_reduce", "_rebuild", "_mpi_"}
    found = [
        f"{name}: {ast.unparse(node)}"
        for name, tree in FILES.items()
        for node in ast.walk(tree)
        if isinstance(node, ast.Attribute)
        and re.match("_[^_]", node.attr)
        and node.attr not in of_libraries
        and ast.unparse(node.value) not in ("self", "cls", "super()")
    ]
    assert found == []
