"""The rows and switches of a sweep, and the words for a topology."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

from .._output.words import in_turns, regions_in_order

Topology = tuple[str, ...]

Curve = tuple[tuple[float, float], ...]
"""Values of the key, each with the cost of a topology there: infinite where it has no path of its own."""

UNREACHABLE: Topology = ("unreachable",)
"""Stands for the topology where no path reaches the target."""

INVALID, FAILED = "invalid", "failed"


@dataclass(frozen=True, slots=True)
class Row:
    """What was found at one point of a sweep."""

    values: Mapping[str, float]
    status: str
    """A result's status; or `invalid` where the values make no sound problem, or `failed`."""
    exponent: float = math.nan
    lower_bound: float = math.nan
    topology: Topology = ()
    rate_function: str = ""
    note: str = ""
    """Why the point is invalid or failed, or the result's warnings."""
    upper_bound: float = math.nan
    """The true exponent lies between the two bounds."""


@dataclass(frozen=True)
class Switch:
    """A value of the key at which the topology of the cheapest path changes."""

    at: float
    before: Topology
    after: Topology
    exponent: float
    error: float
    """An estimate of how far off `at` may be."""


def phase(row: Row) -> Topology | None:
    """What a phase diagram shows at the row: its topology, `UNREACHABLE`, or None if it is not known."""
    if row.status == "unreachable":
        return UNREACHABLE
    return row.topology if math.isfinite(row.exponent) else None


def is_exact(row: Row) -> bool:
    """Whether the local costs are the true ones. Otherwise a followed topology gives only a lower bound."""
    return row.rate_function == "exact"


def is_same_spiral(one: Topology, other: Topology) -> bool:
    """Whether both go round the same regions. How many turns of an endless spiral are kept is no switch."""
    first, second = ([set(names) for names, turns in in_turns(each) if turns > 1] for each in (one, other))
    return bool(first) and first == second and one[-1] == other[-1]


def position(row: Row) -> float:
    """The value of the first key."""
    return next(iter(row.values.values()))


def in_words(topology: Topology, arrow: str = "→") -> str:
    return regions_in_order(topology, arrow) or "starts in the target"
