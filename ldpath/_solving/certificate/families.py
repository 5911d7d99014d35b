"""The proof of a lower bound: a search's tree on the region graph, with a bound for each leaf."""

from collections.abc import Iterator
from fractions import Fraction
from functools import reduce
from typing import Any

from ..._base import clock
from ..._dual.family import Family
from ..._dual.program import Program
from ..._dual.solution import Solution
from ..._dual.solve import solve_dual
from ..._geometry import splitting
from ..._geometry.incidence import members
from ..._geometry.path import Path
from ..._geometry.polyhedra import Polyhedron
from ..._geometry.splitting import GraphNode, Touch
from ..._search.graph import RegionGraph
from ..._search.search import Search
from ..._search.tolerances import OPTIMAL_GAP
from ..._system.rounding import meant
from ..._verify.linear import FamilyBound, linear_bound
from ..._verify.piecewise import piecewise_bound
from ..._verify.schema import FamilyProof, RegionProof, StageProof
from ..._verify.setting import Setting
from .exact import decimal
from .subsolution import exact_subsolution

_SEARCH_SHARE = 0.4
"""Of the time that is left. Its bounds are then made exact and checked twice, which takes about as long."""
_NOISE = 1e-5
"""A stage's tilt under this share of the family's largest may be the solver's way to say 0."""

Proved = tuple[FamilyProof, FamilyBound | None]
"""A family, and what it proves unless it is split."""


def proved_families(setting: Setting, path: Path, wanted: float) -> Iterator[Proved]:
    """Families that cover all paths, with bounds of `wanted` if there is time. `path` is the best known."""
    space = RegionGraph(setting.regions)
    space.aim(setting.goal)
    search = Search(space, gap=max(OPTIMAL_GAP, 1 - wanted / path.cost))
    search.best = path
    with clock.limited(_SEARCH_SHARE * clock.remaining()):
        search.run()

    # A node needs no parts if its own bound is as good as the whole search's.
    wanted = min(wanted, search.bound)
    enough = wanted * (1 - OPTIMAL_GAP)
    subsolutions = {root: one for root, one in space.subsolutions.items() if one.bound >= enough}
    waiting, seen = list(space.roots()), set()
    while waiting:
        if (node := waiting.pop()) in seen:
            continue
        clock.check("writing the certificate")
        seen.add(node)
        split, heights = space.splits.get(node), space.heights(node)
        linear = solve_dual(_program(node, setting), wanted)
        found = [subsolutions[node]] if node in subsolutions and linear.bound < enough else []
        if heights and split is None and not found and linear.bound < enough:
            found = heights.subsolutions(solve_dual(heights.program(node), wanted), node)
        if found and found[0].bound > linear.bound:
            piecewise = exact_subsolution(node, found, setting)
            yield _family(node, piecewise=piecewise), piecewise_bound(node, piecewise, setting)
        elif split is None or linear.bound >= enough:
            stages, bound = _without_noise(node, _linear(node, linear, setting), setting, enough)
            yield _family(node, linear=stages), bound
        else:
            how = {"touch": (*split,)} if isinstance(split, Touch) else {"at_corner": split.corner}
            yield _family(node, **how), None
            waiting += splitting.parts(setting.graph, node, split, setting.goal.may_stop)


def _family(node: GraphNode, **proof: Any) -> FamilyProof:
    stages, corners = (tuple(tuple(members(mask)) for mask in masks) for masks in (node.stages, node.corners))
    return FamilyProof.model_construct(stages=stages, corners=corners, target=node.target, **proof)


def _without_noise(
    node: GraphNode, stages: tuple[StageProof, ...], setting: Setting, enough: float
) -> tuple[tuple[StageProof, ...], FamilyBound]:
    """Where a stage is free, only a tilt of exactly 0 makes the bound hold for very long durations."""
    bound = linear_bound(node, stages, setting)
    if bound.energy <= 0 or (setting.time_limit and bound.rise - bound.energy * setting.time_limit >= enough):
        return stages, bound
    least = _NOISE * max(abs(entry) for stage in stages for entry in stage.tilt)
    untilted = StageProof.model_construct(tilt=(Fraction(0),) * len(setting.goal.start))
    cleaned = tuple(stage if max(map(abs, stage.tilt)) > least else untilted for stage in stages)
    other = linear_bound(node, cleaned, setting)
    return (cleaned, other) if other.energy <= 0 and other.rise >= enough else (stages, bound)


def _program(node: GraphNode, setting: Setting) -> Program:
    stages = []
    for stage in node.stages:
        regions = [setting.regions[i] for i in members(stage) if setting.takes_time(i)]
        stages.append(tuple(one.parallel_piece if stage.bit_count() > 1 else one.piece for one in regions))
    *corners, end = (_corner_shape(node, k, setting) for k in range(1, len(node.corners)))
    end = end.ending_in(setting.goal.targets[node.target])
    return Program(Family(tuple(stages), (*corners, end), node.target), setting.goal)


def _linear(node: GraphNode, solution: Solution, setting: Setting) -> tuple[StageProof, ...]:
    """One tilt for each stage, summed exactly from the multipliers, so that no ray lowers the bound."""
    corners, multipliers = solution.program.family.corners, solution.multipliers
    tilt, proofs = [Fraction(0)] * len(setting.goal.start), []
    for k in reversed(range(len(node.stages))):
        for row, multiplier in zip(corners[k].constraints, multipliers.corners[k].tolist(), strict=True):
            for i, coefficient in row.terms:
                tilt[i] -= decimal(multiplier if row.equal else max(multiplier, 0.0)) * meant(coefficient)
        moving = filter(setting.takes_time, members(node.stages[k]))
        regions = {
            i: RegionProof.model_construct(normals=tuple(own.normals.tolist()), potentials=own.potentials)
            for i, own in zip(moving, multipliers.pieces[k], strict=True)
            if len(own.normals) or own.potentials
        }
        proofs.append(StageProof.model_construct(tilt=tuple(tilt), regions=regions))
    return tuple(reversed(proofs))


def _corner_shape(node: GraphNode, k: int, setting: Setting) -> Polyhedron:
    """A corner lies in the smallest region that holds all its own, and in any exact stage beside it."""
    exact = [stage.bit_length() - 1 for stage in node.stages[k - 1 : k + 1] if stage.bit_count() == 1]
    envelope = setting.graph.envelope(node.corners[k])
    shapes = [setting.regions[i].shape for i in (exact if envelope is None else [envelope])]
    return reduce(Polyhedron.meeting, shapes) if shapes else Polyhedron(len(setting.goal.start), ())
