"""The sparse assembly poses the program of `formulation`, and a solution's multipliers mean what it says."""

import math

import casadi as ca
import numpy as np
import pytest
from pytest import approx

from ldpath._dual.attempt import Attempt
from ldpath._dual.family import Family, Link, Topology
from ldpath._dual.ipopt import posed
from ldpath._dual.newton import Newton
from ldpath._dual.program import Program
from ldpath._dual.recovery import solve_topology
from ldpath._dual.solve import solve_dual
from ldpath._geometry.goal import Goal
from ldpath._geometry.polyhedra import Polyhedron, at_least, at_most, equal_to
from ldpath._geometry.regions import Flow, Piece, Region, Stream, always, either, flow
from ldpath._sources import process_of
from tests.sources.zoo import ZOO

ARRIVALS, SERVICE = Stream("arrivals", 30.0), Stream("service", 70.0)


def family_with_everything():
    """Normals, stocks, potentials, a stopped flow, a tally, links, an empty stage, and every kind of law."""
    streams = [one for source, _ in ZOO.values() for one in process_of(source).streams("", "")]
    sources = Piece(
        (always(*(flow(one, {k % 2: 0.5}) for k, one in enumerate(streams))),), (((0, 3.0), (1, -2.0)),)
    )
    routing = either(flow(ARRIVALS, {0: 1, -1: 1}), flow(ARRIVALS, {1: 1, 2: 2}))
    stocked = Piece((routing, always(flow(SERVICE, {0: -1, -1: -1}), flow(SERVICE, {}))))
    up = (Flow(ARRIVALS, ((1, 1.0),), gain=((0, -1.0), (4, 1.0))), Flow(SERVICE, (), stopped=True))
    chain = Piece(((up, (Flow(SERVICE, (), gain=((0, 1.0), (4, -1.0))),)),))
    corners = [
        [at_least({0: 2.0}, 100), equal_to({0: 1.0, 1: -4.0})],
        [at_most({1: 1.0}, 500)],
        [at_least({0: 1.0, 1: 1.0}, 800)],
    ]
    links = (Link(((0, 0, 5.0), (2, 1, -1.0), (2, 2, -1.0)), 20.0), Link(((0, 2, 1.0), (2, 2, 3.0)), 0.0))
    return Family(
        ((sources, stocked), (), (chain, stocked)), tuple(Polyhedron(2, rows) for rows in corners), 0, links
    )


@pytest.mark.parametrize("when", [{"time": 7.0}, {"deadline": 7.0}, {}], ids=str)
def test_the_assembly_is_the_formulation(when):
    family = family_with_everything()
    program = Program(family, Goal(np.array([50.0, 10.0]), family.corners[-1:], **when)).revised(0.3, 2)
    z, *parts = posed(program, cap=9.0)
    formulation, method = ca.Function("posed", [z], parts), Newton(program.structure.shape, False)
    method.load(program.numbers(9.0))
    state, rng = Attempt(program, math.inf, True).start(), np.random.default_rng(0)
    for _ in range(3):
        state[: z.numel()] = point = rng.uniform(-1, 1, z.numel())
        errors = next(method.iterate(state))
        objective, inequalities, equalities = (part.full().ravel() for part in formulation(point))
        assert errors.objective == approx(objective[0], rel=1e-12)
        assert method.current.inequalities == approx(inequalities, rel=1e-12)
        assert method.current.equalities == approx(equalities, rel=1e-12)


def test_the_multipliers_are_in_the_problems_own_units():
    """M/M/1 climbs to 4x ≥ 800 at the tilt log(μ/λ). A second queue is held still meanwhile."""
    moves = always(
        flow(ARRIVALS, {0: 1}), flow(SERVICE, {0: -1}), flow(ARRIVALS, {1: 1}), flow(SERVICE, {1: -1})
    )
    piece, target = Piece((moves,), (((1, 5.0),),)), Polyhedron(2, [at_least({0: 4.0}, 800)])
    solution = solve_dual(Program(Family(((piece,),), (target,), 0), Goal(np.zeros(2), (target,))))
    # Holding the second coordinate costs `holding` for each unit of time, which the first must make up for.
    holding = (70**0.5 - 30**0.5) ** 2
    tilt = math.log(max(np.roots([30, -100 - holding, 70])))
    corners, _, ((own,),) = solution.multipliers
    assert (solution.bound, corners[0][0], own.normals[0]) == approx(
        (200 * tilt, tilt / 4, math.log(7 / 3) / 10), rel=1e-5
    )


@pytest.mark.parametrize("upwards", [0.01, 0.9, 3])
def test_a_deep_local_chain_gives_its_top_eigenvalue(upwards):
    """A birth-death chain, killed past its last state, whose shares of time span hundreds of decades."""
    count, tilt = 150, 0.4
    speeds = np.where(np.arange(count) == 0, 3.0, 2.0)

    def option(state):
        own = [flow(Stream("", 0.5), {0: 1}), flow(Stream("", speeds[state]), {0: -1})]
        for other, rate in ((state + 1, upwards), (state - 1, 1.0)):
            gain = tuple(sorted([(state, -1.0), (other, 1.0)]))
            own += [Flow(Stream("", rate), (), gain=gain, stopped=other == count)] if other >= 0 else []
        return tuple(own)

    # The generator is similar to a symmetric one. Its top eigenvalue at the tilt is H, and H′ the speed.
    leaving = upwards + (np.arange(count) > 0)
    beside = math.sqrt(upwards) * (np.eye(count, k=1) + np.eye(count, k=-1))
    roots, vectors = np.linalg.eigh(
        np.diag(0.5 * math.expm1(tilt) + speeds * math.expm1(-tilt) - leaving) + beside
    )
    speed = vectors[:, -1] ** 2 @ (0.5 * math.exp(tilt) - speeds * math.exp(-tilt))

    region = Region("wall", Polyhedron(1, [at_least({0: 1.0})]), (tuple(map(option, range(count))),))
    goal = Goal(np.array([5.0]), (Polyhedron.point([5 + speed]),), time=1.0)
    bound, path = solve_topology(Topology((region,), 0), goal)
    assert (bound, path.cost) == approx((tilt * speed - roots[-1],) * 2, rel=1e-7)
