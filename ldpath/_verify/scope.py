"""Which problems can have a certificate, and their regions."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from .._geometry.goal import Goal
from .._geometry.law import POISSON
from .._geometry.markov.regions import MarkovRegions
from .._geometry.phases import Phases
from .._geometry.polyhedra import Vector
from .._geometry.regions import Region
from .._models.jsq import JSQKind
from .._models.kind import kind_of
from .._models.markov import MarkovKind
from .._problem.problem import Problem
from .._system.event import Timing
from .schema import Rejected, require

MOST_JSQ_QUEUES = 3
"""With more, only JSQ's own splitting rules close the proof, and they are not checked here."""


def may_rest_elsewhere(problem: Problem) -> bool:
    """Whether the event is about a steady state that is not known to lie at empty."""
    kind, event = kind_of(problem.model), problem.event
    if not isinstance(kind, MarkovKind) or kind.has_exact_costs(event):
        return False
    return kind.timing(event) == Timing.STATIONARY and kind.stability(event).finding != "drains"


def regions_and_goal(
    problem: Problem, depths: Mapping[str, int], start: Vector
) -> tuple[Sequence[Region], Goal]:
    """Raises `Rejected` for a problem that can have no certificate.

    `start` is where the result's path begins. It is used, with any modes, only if `may_rest_elsewhere`.
    """
    kind, event = kind_of(problem.model), problem.event
    if isinstance(kind, JSQKind) and kind.has_own_rules(event):
        is_covered = len(kind.coordinates()) <= MOST_JSQ_QUEUES and event.wait is None and event.loss is None
        require(is_covered, f"JSQ has one only for up to {MOST_JSQ_QUEUES} queues, and not for wait or loss")
    if isinstance(kind, MarkovKind) and not kind.has_exact_costs(event):
        geometry = kind.geometry(event)
        _deepen(geometry, depths)
        goal, all_modes = geometry.goal(), frozenset(range(len(geometry.system.joint_modes)))
        if may_rest_elsewhere(problem):
            goal = replace(goal, start=start, start_modes=all_modes)
        return geometry.all(), goal

    regions = kind.regions(event)
    if isinstance(regions, Phases):
        raise Rejected("the paths of this model run through phases, and not on a graph of regions")
    options = (option for region in regions for choice in region.hamiltonian for option in choice)
    is_poisson = all(one.stream.law is POISSON for option in options for one in option)
    require(is_poisson, "not all of this model's streams are Poisson")
    return regions, kind.goal(event)


def _deepen(geometry: MarkovRegions, depths: Mapping[str, int]) -> None:
    """Any depth gives a true lower bound."""
    for region in geometry.all():
        face = geometry.face_of(region)
        while region.name in depths and geometry.depths[face] < depths[region.name]:
            require(geometry.deepen(face), f"the local chain of {region.name!r} cannot be that deep")
