"""The lower bound: the families cover all paths, and no path of any family costs less."""

from collections.abc import Iterator, Sequence
from fractions import Fraction

import networkx as nx

from .._base import clock
from .._geometry import splitting
from .._geometry.incidence import mask_of, members
from .._geometry.splitting import AtCorner, GraphNode, Split, Touch
from .linear import FamilyBound, linear_bound
from .piecewise import piecewise_bound
from .schema import Certificate, FamilyProof, require
from .setting import Setting


def check_lower_bound(certificate: Certificate, setting: Setting) -> int:
    """Raise `Rejected` unless the certificate proves its `lower_bound`. Returns the number of leaves."""
    if not certificate.lower_bound:
        return 0  # No cost is negative.
    longest = certificate.longest_duration and Fraction(certificate.longest_duration)
    require(not (longest and setting.time_limit), "it limits the duration, as the event does already")
    duration = setting.time_limit or longest
    leaves = list(_leaves(certificate.families, setting))
    for node, leaf in leaves:
        clock.check("checking the certificate")
        rise, energy = family_bound(node, leaf, setting)
        is_enough = rise - energy * Fraction(duration or 0) >= certificate.lower_bound
        require(
            is_enough and (duration or energy <= 0),
            f"it does not prove the bound {certificate.lower_bound:.9g} for {_described(node, setting)}",
        )
    return len(leaves)


def _leaves(families: Sequence[FamilyProof], setting: Setting) -> Iterator[tuple[GraphNode, FamilyProof]]:
    """Nodes that hold a cheapest path between them. The parts of a split are derived here, not read."""
    graph, may_stop = setting.graph, setting.goal.may_stop
    listed = {
        GraphNode((*map(mask_of, f.stages),), (*map(mask_of, f.corners),), f.target): f for f in families
    }
    waiting, seen, descent = list(splitting.roots(graph, setting.starts, setting.ends)), set(), nx.DiGraph()
    while waiting:
        if (node := waiting.pop()) in seen:
            continue
        seen.add(node)
        require(node in listed, f"its families do not cover {_described(node, setting)}")
        family = listed[node]
        if family.linear or family.piecewise:
            yield node, family
            continue
        split: Split = Touch(*family.touch) if family.touch else AtCorner(family.at_corner or 0)
        if isinstance(split, Touch):
            require(split in splitting.touches(graph, node, may_stop), "a split breaks the rules")
        else:
            require(split.corner < len(node.corners), "a split is at no corner")
        parts = list(splitting.parts(graph, node, split, may_stop))
        descent.add_edges_from((node, part) for part in parts)
        waiting += parts
    require(nx.is_directed_acyclic_graph(descent), "a family is split into itself")


def family_bound(node: GraphNode, leaf: FamilyProof, setting: Setting) -> FamilyBound:
    if leaf.piecewise:
        return piecewise_bound(node, leaf.piecewise, setting)
    return linear_bound(node, leaf.linear or (), setting)


def _described(node: GraphNode, setting: Setting) -> str:
    names = [[setting.regions[i].name for i in members(stage)] for stage in node.stages]
    stages = (repr(own[0]) if len(own) == 1 else f"{len(own)} regions" for own in names)
    return f"the paths through {', then '.join(stages)}"
