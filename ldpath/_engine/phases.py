"""Models whose paths run through phases, in an order that a directed acyclic graph gives."""

from collections.abc import Iterable

import networkx as nx

from .atlas import Atlas
from .regions import Region


class PhaseGraph(Atlas):
    """Every path follows the edges of `graph` from one of `first` to one of `last`.

    It may spend no time in a phase, and passes from one to the next at a point that lies in both.
    """

    def __init__(self, graph: nx.DiGraph, first: Iterable[Region], last: Iterable[Region]) -> None:
        self.graph, self.first, self.last = graph, tuple(first), tuple(last)
