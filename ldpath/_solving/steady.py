"""The exponent of a stationary event, wherever the system settles (Freidlin and Wentzell, chapter 6).

The share of time near resting place i has the exponent W(i) − min W. Here W(i) is the cheapest spanning tree
that is directed into i, with the costs in free time from place to place as its edges. The event's exponent is
the least, over the places, of that share's exponent and the cost from there to the target.
"""

import math
from collections.abc import Iterable
from dataclasses import replace
from itertools import permutations

import networkx as nx
import numpy as np

from .._base import clock
from .._base.errors import ComputationError, ProblemError
from .._geometry.markov.arrangement import Mask
from .._geometry.markov.regions import MarkovRegions
from .._geometry.polyhedra import Polyhedron
from .bracket import Bracket
from .finding import CostBounds, Finding, Report
from .resting import RestingPlace
from .tolerances import MOST_RESTING_PLACES

_Edges = dict[tuple[int, int], CostBounds]
"""The cost in free time from each place to each other."""


def from_place(regions: MarkovRegions, place: RestingPlace, other: RestingPlace | None = None) -> Bracket:
    """The paths from a resting place to the event's target, or to an `other` place."""
    goal = replace(regions.goal(), start=place.point, start_modes=place.face.modes)
    if other is None:
        return Bracket(regions, goal, _patterns_at(regions, place), regions.ends())
    goal = replace(goal, targets=(Polyhedron.point(other.point),), target_modes=(other.face.modes,))
    return Bracket(regions, goal, _patterns_at(regions, place), [_patterns_at(regions, other)])


def steady_finding(
    regions: MarkovRegions, places: list[RestingPlace], report: Report | None
) -> tuple[Bracket, Finding]:
    """The path from the place that explains the event best, with the bounds of the event as a whole."""
    if not 0 < len(places) <= MOST_RESTING_PLACES:
        raise ComputationError(
            f"the system has {len(places)} resting places, and 1 to {MOST_RESTING_PLACES} can be weighed; "
            "give the event a start and a time, or use probability"
        )
    waiting = len(places) ** 2

    def closed(bracket: Bracket) -> Finding:
        """Each search may take a few times its even share of the time that is left, since most are short."""
        nonlocal waiting
        share, waiting = min(3 / (waiting + 2), 1.0), waiting - 1
        with clock.limited(share * clock.remaining()):
            return bracket.close(report)

    pairs = permutations(range(len(places)), 2)
    edges = {(i, j): _costs(closed(from_place(regions, places[i], places[j]))) for i, j in pairs}
    bases = _shares_of_time(len(places), edges)
    brackets = {i: from_place(regions, places[i]) for i in bases}
    findings = {i: closed(bracket) for i, bracket in brackets.items()}
    totals = {i: bases[i].plus(_costs(findings[i])) for i in bases}
    best = min(totals, key=lambda i: (totals[i].upper, totals[i].estimate, totals[i].lower))
    details = dict(findings[best].details)
    if places[best].point.any():
        details["resting_point"] = places[best].point.tolist()
    return brackets[best], replace(
        findings[best],
        lower=min(total.lower for total in totals.values()),
        base=bases[best],
        details=details,
        notes=(_note(places, best, bases[best].estimate),) if len(bases) > 1 else (),
    )


def _patterns_at(regions: MarkovRegions, place: RestingPlace) -> Mask:
    """Those that the chain keeps coming back to while it stays there."""
    near = np.isin(np.arange(len(regions.faces.live)), place.face.patterns)
    return regions.faces.recurrent(near)


def _costs(finding: Finding) -> CostBounds:
    if finding.priced is None:
        return CostBounds(finding.lower, math.inf, math.inf)
    estimate = max(finding.priced.path.cost, finding.lower)
    return CostBounds(finding.lower, estimate, max(finding.priced.upper, estimate))


def _shares_of_time(count: int, edges: _Edges) -> dict[int, CostBounds]:
    """W(i) − min W, for the places that the system keeps coming back to."""
    possible = nx.DiGraph(pair for pair, cost in edges.items() if cost.lower < math.inf)
    possible.add_nodes_from(range(count))
    lasting, *rivals = nx.attracting_components(possible)
    if rivals:
        reason = (
            "can settle for good in several places, so it has no one steady state; give the event a start "
            "and a time, or use probability"
        )
        raise ProblemError(reason, "model")
    among = {pair: cost for pair, cost in edges.items() if set(pair) <= lasting}
    sides = [{pair: cost[side] for pair, cost in among.items()} for side in range(len(CostBounds()))]
    trees = {i: CostBounds(*(_cheapest_tree(i, lasting, costs) for costs in sides)) for i in sorted(lasting)}

    def excess(own: float, others: Iterable[float]) -> float:
        least = min(others, default=math.inf)
        return 0.0 if least == math.inf else max(own - least, 0.0)

    found = {}
    for i, tree in trees.items():
        others = [other for j, other in trees.items() if j != i]
        found[i] = CostBounds(
            excess(tree.lower, (other.upper for other in others)),
            excess(tree.estimate, (other.estimate for other in others)),
            excess(tree.upper, (other.lower for other in others)),
        )
    return found


def _cheapest_tree(root: int, places: set[int], costs: dict[tuple[int, int], float]) -> float:
    """W(root). An arborescence leads out of its root, so the edges are turned round."""
    graph = nx.DiGraph()
    graph.add_nodes_from(places)
    graph.add_weighted_edges_from(
        (j, i, cost) for (i, j), cost in costs.items() if i != root and cost < math.inf
    )
    if nx.descendants(graph, root) != places - {root}:
        return math.inf
    return float(nx.minimum_spanning_arborescence(graph).size("weight")) if graph.edges else 0.0


def _note(places: list[RestingPlace], best: int, base: float) -> str:
    shown = [f"({', '.join(f'{x:.4g}' for x in place.point.tolist())})" for place in places]
    opening = f"The system rests at {' and at '.join(shown)}. The path begins at {shown[best]}"
    if base <= 0:
        return f"{opening}, where it spends nearly all its time."
    return (
        f"{opening}. The exponent is the path's cost plus {base:.6g}, that of the share of time spent there."
    )
