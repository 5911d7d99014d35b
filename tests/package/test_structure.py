"""No module is part of a cycle of imports."""

import ast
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
