"""The colour of each topology, and the coloured pieces of a cost curve. Pictures and pages share them."""

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from .._output.style import PALETTE
from .rows import UNREACHABLE, Row, Switch, Topology, position

COLOURS, OTHER = PALETTE[:-1], PALETTE[-1]
MOST_NAMED = 2 * len(COLOURS)
"""Further topologies share one grey."""


class TopologyStyle(NamedTuple):
    colour: str
    patterned: bool
    """Once the colours are used up they come round again, dashed or hatched."""


class CurvePiece(NamedTuple):
    """A stretch of the cost curve with one topology."""

    topology: Topology
    points: list[tuple[float, float]]


def topology_styles(rows: Iterable[Row]) -> dict[Topology, TopologyStyle]:
    """The style of the commonest topologies, in the order in which they first appear."""
    counts = Counter(row.topology for row in rows if math.isfinite(row.exponent))
    named = {topology for topology, _ in counts.most_common(MOST_NAMED)}
    return {
        topology: TopologyStyle(COLOURS[i % len(COLOURS)], i >= len(COLOURS))
        for i, topology in enumerate(one for one in counts if one in named)
    }


def pieces(rows: Sequence[Row], switches: Sequence[Switch]) -> list[CurvePiece]:
    """The curve through the rows and the switches. It breaks wherever there is no finite exponent."""
    samples = [(position(row), 1, row.exponent, row.topology) for row in rows]
    for switch in switches:
        samples += [
            (switch.at, 0, switch.exponent, switch.before),
            (switch.at, 2, switch.exponent, switch.after),
        ]
    at_switches = {switch.at for switch in switches}
    found: list[CurvePiece] = []
    broken = True
    for x, rank, exponent, topology in sorted(samples):
        if rank == 1 and x in at_switches:
            continue
        if not math.isfinite(exponent) or topology == UNREACHABLE:
            broken = True
            continue
        if broken or found[-1].topology != topology:
            found.append(CurvePiece(topology, []))
        found[-1].points.append((x, exponent))
        broken = False
    return found
