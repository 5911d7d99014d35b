"""Regions that a path runs through in a given order, which its state does not show."""

from collections.abc import Sequence
from typing import NamedTuple

import networkx as nx

from .regions import Region


class Phases(NamedTuple):
    """Every path follows the edges of the acyclic `graph`, from one of `first` to one of `last`."""

    graph: nx.DiGraph
    first: Sequence[Region]
    last: Sequence[Region]
