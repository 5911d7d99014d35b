"""`refute`: search ranges of parameters for a case that breaks a claim."""

import math
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import Executor
from contextlib import closing
from dataclasses import replace
from functools import partial
from numbers import Real

import numpy as np

from .._base.errors import ComputationError, ProblemError
from .._base.progress import Progress
from .._base.workers import as_finished, check_workers, worker_pool
from .._problem.problem import Problem
from .._solving.result import Result, Status
from .claims import Claim, claim_named
from .family import Family, Values
from .hunt import Case, Hunt
from .options import checked_count, checked_time_limit
from .prober import Prober
from .ranges import Range, Span, checked_range
from .refutation import Refutation
from .rows import FAILED, Row

MAX_TRIES = 20_000

OwnClaim = Callable[[Result], bool | float]


def refute(
    problem: Problem,
    claim: str | OwnClaim,
    vary: Mapping[str, Sequence[float] | Range],
    *,
    tries: int = 400,
    seed: int = 0,
    time_limit: float = 10.0,
    executor: Executor | None = None,
    workers: int | None = None,
    progress: Progress | None = None,
) -> Refutation:
    """Search the ranges in `vary`, such as `{"event.time": (0.1, 10)}`, for a case that breaks `claim`.

    The claim is "direct", "direct-or-origin" or "one-side", or a function of a result. The function returns
    whether the claim holds, or better a number that is negative where it fails, which steers the search.
    It sees `optimal` results only, and runs in this process.

    At most `tries` cases are solved, each within `time_limit` seconds. The work goes to `executor` if one is
    given, and otherwise to `workers` local processes. The same `seed` gives the same outcome on any of them.
    """
    family = Family.of(problem, vary)
    if not (isinstance(claim, str) or callable(claim)):
        raise ProblemError("must be the name of a built-in claim, or a function of a result", "claim", claim)
    test = claim_named(claim, problem) if isinstance(claim, str) else claim
    tries, seed = checked_count(tries, "tries", 1, MAX_TRIES), checked_count(seed, "seed", 0, 2**63)
    time_limit = checked_time_limit(time_limit)
    check_workers(executor, workers)
    ranges = _ranges(family, vary)
    attempt = partial(_attempt, family, test if isinstance(test, Claim) else None, time_limit)

    with worker_pool(executor, workers, tasks=tries) as pool:

        def judge(batch: list[Values]) -> list[Case]:
            answers = {}
            with closing(as_finished(pool, attempt, batch)) as finished:
                for values, answer in finished:
                    answers[values] = answer
                    if progress:
                        count = len(hunt.cases) + len(answers)
                        progress(count / tries, f"{count} cases")
            return [_judged(claim, values, answers[values]) for values in batch]

        hunt = Hunt(ranges, judge, tries, seed)
        best = hunt.best()

    cases = hunt.cases.values()
    faults = [case.note for case in cases if case.status == FAILED]
    if faults and not any(case.status in tuple(Status) for case in cases):
        raise ComputationError(f"none of the {len(cases)} cases could be solved: {faults[0]}")
    statement = test.statement if isinstance(test, Claim) else _statement(test)
    statuses = dict(Counter(case.status for case in cases).most_common())
    if best is None or best.counterexample is None:
        return Refutation(statement, statuses)
    problem = replace(best.counterexample.problem, title=f"A counterexample to the claim: {statement}")
    result = replace(best.counterexample, problem=problem)
    return Refutation(
        statement,
        statuses,
        result,
        family.named(best.values),
        best.margin,
        best.weakness,
        isinstance(test, Claim),
    )


def _ranges(family: Family, vary: Mapping[str, object]) -> list[Range]:
    """The ranges, with whole numbers only for the keys that take no others. Some case must be sound."""
    ranges = [checked_range(given, key) for key, given in vary.items()]

    for i, (one, whole) in enumerate(zip(ranges, family.whole_keys(family.problem), strict=True)):
        if whole and isinstance(one, Span) and math.ceil(one.low) <= one.high:
            ranges[i] = replace(one, whole=True)
    places = np.random.default_rng(0).random((200, len(ranges))).tolist()
    family.first_sound([one.value(place) for one, place in zip(ranges, row, strict=True)] for row in places)
    return ranges


def _attempt(family: Family, claim: Claim | None, time_limit: float, values: Values) -> Case | Result:
    """The case; or its result, if the user's own function is to judge it."""
    result = Prober(family, time_limit).outcome(values)
    if isinstance(result, Row):
        return Case(values, result.status, result.note)
    if result.status != Status.OPTIMAL:
        return Case(values, str(result.status))
    if claim is None:
        return result
    try:
        margin = claim.margin(result, time_limit)
    except ComputationError as error:
        return Case(values, FAILED, str(error))
    case = Case(values, str(result.status), topology=result.topology)
    return (
        replace(case, counterexample=result, margin=margin, weakness=claim.weakness(result))
        if margin
        else case
    )


def _judged(claim: str | OwnClaim, values: Values, result: Case | Result) -> Case:
    if isinstance(result, Case):
        return result
    assert callable(claim)
    answer: object = claim(result)
    case = Case(values, str(result.status), topology=result.topology)
    if isinstance(answer, bool | np.bool_):
        return case if answer else replace(case, counterexample=result)
    if not isinstance(answer, Real) or math.isnan(answer):
        reason = f"returned {answer!r:.60}; return True or False, or a number that is negative where it fails"
        raise ProblemError(reason, "claim")
    return replace(case, counterexample=result if answer < 0 else None, margin=-float(answer))


def _statement(claim: OwnClaim) -> str:
    """The first line of the function's docstring, or its name."""
    name = getattr(claim, "__name__", "<lambda>")
    lines = (claim.__doc__ or "").strip().splitlines() if hasattr(claim, "__name__") else []
    return lines[0].rstrip(".") if lines else "the given function" if name == "<lambda>" else name
