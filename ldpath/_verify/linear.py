"""The bound of a family from one covector θ_k for each of its K stages. This is weak duality.

Moving at the velocity v in a region costs at least θ·v − H(θ, u), for any tilt θ and potentials u. A path in
a region moves along it, so any normal of the region may be added to θ. If H ≤ h throughout, then by summing
over the stages, a path that lasts T costs at least

    − θ_1·start + Σ least of (θ_k − θ_k+1)·x on corner k + least of θ_K·x on the target − hT
"""

import math
from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple

from .._geometry.incidence import members
from .._geometry.regions import Flow, Region
from .._geometry.splitting import GraphNode
from .._system.rounding import meant
from .intervals import LARGEST_TILT, exp_above
from .schema import RegionProof, StageProof, require
from .setting import Setting
from .shapes import Row, dot, plus


class FamilyBound(NamedTuple):
    """A path that lasts T costs at least `rise` − `energy` × T. The rise is infinite if there is no path."""

    rise: Fraction | float
    energy: Fraction


def linear_bound(node: GraphNode, stages: Sequence[StageProof], setting: Setting) -> FamilyBound:
    tilts = [(*stage.tilt, Fraction(0)) for stage in stages]
    fits = len(tilts) == len(node.stages) and {len(tilt) for tilt in tilts} == {len(setting.start)}
    require(fits, "a bound is malformed")

    rises: list[Fraction | float] = [-dot(tilts[0], setting.start)]
    for before, corner, after in zip(tilts, node.corners[1:], tilts[1:], strict=False):
        rises.append(min(setting.shapes[i].least(plus(before, -1, after)) for i in members(corner)))
    rises.append(min(setting.ending(i, node.target).least(tilts[-1]) for i in members(node.corners[-1])))

    energies = [Fraction(0)] if setting.goal.may_stop else []
    for stage, regions, common in zip(stages, node.stages, tilts, strict=True):
        for i in filter(setting.takes_time, members(regions)):
            own, tilt = stage.regions.get(i, RegionProof()), common
            for factor, equality in zip(own.normals, setting.shapes[i].equalities, strict=False):
                tilt = plus(tilt, Fraction(factor), equality)
            energies.append(hamiltonian_above(setting.regions[i], tilt, own.potentials))
    return FamilyBound(math.inf if math.inf in rises else sum(rises), max(energies))


def hamiltonian_above(region: Region, tilt: Row, potentials: Mapping[int, float]) -> Fraction:
    """At least H(θ, u): the sum over the choices of the largest, over the options, of Σ rate × (e^t − 1)."""

    def term(move: Flow) -> Fraction:
        if move.stopped:
            return -meant(move.stream.rate)
        exponent = sum((meant(step) * tilt[i] for i, step in move.jump), Fraction(0))
        exponent += sum(meant(step) * Fraction(potentials.get(j, 0)) for j, step in move.gain)
        require(exponent <= LARGEST_TILT, "a tilt is absurdly large")
        return meant(move.stream.rate) * (exp_above(exponent) - 1)

    return Fraction(sum(max(sum(map(term, option)) for option in choice) for choice in region.hamiltonian))
