"""Tries cases against a claim. Workers solve them; the claim itself is asked in this process."""

import math
from collections import Counter
from collections.abc import Callable, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, field, replace
from functools import partial
from numbers import Real

import numpy as np

from .._base import clock
from .._base.errors import ComputationError, ProblemError
from .._base.workers import in_order
from .._solving.result import Result, Status
from . import tolerances
from .claims import Claim, margin
from .parametric import ParametricProblem, Values
from .point_solver import PointSolver
from .rows import FAILED, Row, Topology

OwnClaim = Callable[[Result], bool | float]


@dataclass(frozen=True)
class Case:
    """One problem, tried against the claim."""

    values: Values
    status: str
    note: str = ""
    topology: Topology = ()
    counterexample: Result | None = None
    margin: float | None = None
    """Positive if the case breaks the claim, negative if it holds with room to spare; None if unknown."""
    weakness: str = ""
    """Why it is a poor counterexample, if it is one."""


@dataclass
class ClaimTester:
    parametric: ParametricProblem
    claim: Claim | OwnClaim
    time_limit: float
    pool: Executor
    report: Callable[[int], None]
    """Is told how many cases have been solved."""
    _solved: int = 0
    _obeying: Counter[Topology] = field(default_factory=Counter)

    def cases(self, batch: Sequence[Values]) -> list[Case]:
        solve = partial(_outcome, self.parametric, self.time_limit)
        outcomes = in_order(self.pool, solve, batch, lambda done: self.report(self._solved + done))
        self._solved += len(batch)
        cases = [self._asked(values, outcome) for values, outcome in zip(batch, outcomes, strict=True)]
        self._obeying.update(case.topology for case in cases if case.topology and not case.counterexample)
        return self.measured(cases)

    def measured(self, cases: list[Case]) -> list[Case]:
        """The cases, with each counterexample set against the rivals that are known by now."""
        if not isinstance(self.claim, Claim):
            return cases
        measure = partial(
            _measured,
            self.claim,
            self.time_limit,
            [topology for topology, _ in self._obeying.most_common(tolerances.KNOWN_RIVALS)],
        )
        broken = [case for case in cases if case.counterexample]
        measured = {case.values: case for case in in_order(self.pool, measure, broken, lambda done: None)}
        return [measured.get(case.values, case) for case in cases]

    def fits(self, values: Values) -> bool:
        """Whether the problem is sound, and of the sort that the claim's theorem is about."""
        try:
            problem = self.parametric.at(values)
        except ProblemError:
            return False
        return not (isinstance(self.claim, Claim) and self.claim.caveat(problem))

    def confirmed(self, case: Case) -> Case:
        """The case after a thorough look for a rival that ties with it, and so saves the claim."""
        if not (isinstance(self.claim, Claim) and case.counterexample):
            return case
        try:
            return _against(case, self.claim.ranked_cost(case.counterexample, self.time_limit))
        except ComputationError as error:
            return Case(case.values, FAILED, str(error))

    def _asked(self, values: Values, result: Result | Row) -> Case:
        if isinstance(result, Row):
            return Case(values, result.status, result.note)
        if result.status != Status.OPTIMAL:
            return Case(values, str(result.status))
        case = Case(values, str(result.status), topology=result.topology)
        if isinstance(self.claim, Claim):
            holds = self.claim.obeys(result)
            return (
                case if holds else replace(case, counterexample=result, weakness=self.claim.weakness(result))
            )
        answer: object = self.claim(result)
        if isinstance(answer, bool | np.bool_):
            return case if answer else replace(case, counterexample=result)
        if not isinstance(answer, Real) or math.isnan(answer):
            remedy = "return True or False, or a number that is negative where it fails"
            raise ProblemError(f"returned {answer!r:.60}; {remedy}", "claim")
        return replace(case, counterexample=result if answer < 0 else None, margin=-float(answer))


def _outcome(parametric: ParametricProblem, time_limit: float, values: Values) -> Result | Row:
    return PointSolver(parametric, time_limit).outcome(values)


def _measured(claim: Claim, time_limit: float, topologies: Sequence[Topology], case: Case) -> Case:
    assert case.counterexample
    try:
        with clock.limited(time_limit):
            return _against(case, claim.rival_cost(case.counterexample, topologies))
    except ComputationError as error:
        return Case(case.values, FAILED, str(error))


def _against(case: Case, rival_cost: float) -> Case:
    """The counterexample beside one more path that obeys the claim."""
    assert case.counterexample
    found = margin(case.counterexample, rival_cost)
    if found == 0:
        return replace(case, counterexample=None, margin=None)
    return case if found is None else replace(case, margin=min(found, case.margin or 1.0))
