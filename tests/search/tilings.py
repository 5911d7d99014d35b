"""Region graphs with modes, written out by hand so that they owe nothing to a model."""

import math
from itertools import pairwise

import networkx as nx
import numpy as np

from ldpath._geometry.goal import Goal
from ldpath._geometry.polyhedra import Polyhedron, at_least, at_most, equal_to
from ldpath._geometry.regions import Region, Stream, flow
from ldpath._search.graph import RegionGraph
from ldpath._search.search import Search


def moves(*rates_and_jumps):
    return tuple(flow(Stream("", rate), dict(enumerate(jump))) for rate, jump in rates_and_jumps)


def regions_of(name, shape, switches, options):
    """One region for each class of the directed graph `switches`; `options[mode]` are its sets of flows."""
    for modes in map(frozenset, nx.strongly_connected_components(switches)):
        exits = modes.union(*(nx.descendants(switches, mode) for mode in modes))
        choice = tuple(option for mode in sorted(modes) for option in options[mode])
        yield Region(f"{name} {sorted(modes)}", shape, (choice,), modes=modes, exits=exits)


def switching(count, edges):
    graph = nx.empty_graph(count, nx.DiGraph)
    graph.add_edges_from(edges)
    return graph


def line(levels, rates, in_cells, at_levels):
    """One queue. Between two `levels`, mode m has the rates up and down `rates[cell][m]`."""
    count, regions = len(rates[0]), []
    flows = [[[moves((up, [1]), (down, [-1]))] for up, down in cell] for cell in rates]
    for k, (low, high) in enumerate(pairwise(levels)):
        shape = Polyhedron(1, [at_least({0: 1}, low), at_most({0: 1}, high)])
        regions += regions_of(f"cell {k}", shape, switching(count, in_cells[k]), flows[k])
    for k, level in enumerate(levels):
        beside = [cell for cell in (k - 1, k) if 0 <= cell < len(rates)]
        edges = [*at_levels[k], *(edge for cell in beside for edge in in_cells[cell])]
        options = [[option for cell in beside for option in flows[cell][m]] for m in range(count)]
        regions += regions_of(f"level {k}", Polyhedron.point([level]), switching(count, edges), options)
    return regions


def exhaustive_polling(arrivals=(0.3, 0.2), services=(1.0, 1.5)):
    """The server stays at a queue until that is empty, and then changes at once."""
    come = [(arrivals[0], [1, 0]), (arrivals[1], [0, 1])]
    options = [[moves(*come, (services[0], [-1, 0]))], [moves(*come, (services[1], [0, -1]))]]
    regions = []
    for empty in ([], [0], [1], [0, 1]):
        shape = Polyhedron(2, [(equal_to if i in empty else at_least)({i: 1}) for i in range(2)])
        own = [[*option, moves(*come)] for option in options] if len(empty) == 2 else options
        regions += regions_of(f"{empty} empty", shape, switching(2, [(i, 1 - i) for i in empty]), own)
    return regions


def goal(start, target, **more):
    return Goal(np.array(start, float), (target,), **more)


def searched(regions, goal, most=math.inf, piecewise=True, **options):
    def stop_if_long(search):
        assert search.programs < most

    space = RegionGraph(regions, piecewise=piecewise)
    space.aim(goal)
    search = Search(space, **options)
    search.run(report=stop_if_long)
    return search
