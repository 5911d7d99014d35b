"""`refute`: search ranges of parameters for a case that breaks a claim."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import replace

import numpy as np

from .._base.errors import ComputationError, ProblemError
from .._base.progress import Progress
from .._base.workers import check_workers, worker_pool
from .._problem.problem import Problem
from .._solving.result import Status
from . import tolerances
from .cases import ClaimTester, OwnClaim
from .claims import Claim, claim_named
from .counterexamples import CounterexampleSearch
from .options import checked_count, checked_time_limit
from .parametric import ParametricProblem
from .ranges import NumberRange, Range, checked_range
from .refutation import Refutation
from .rows import FAILED

MAX_TRIES = 20_000


def refute(
    problem: Problem,
    claim: str | OwnClaim,
    vary: Mapping[str, Sequence[float] | Range],
    *,
    tries: int = 1000,
    seed: int = 0,
    time_limit: float = 10.0,
    executor: Executor | None = None,
    workers: int | None = None,
    progress: Progress | None = None,
) -> Refutation:
    """Search ranges of parameters for a case that breaks a claim.

    Args:
        problem: the problem, whose other keys stay as they are.
        claim: "direct", "direct-or-origin" or "one-side", or a function of a result. The function returns
            whether the claim holds, or better a number that is negative where it fails, which steers the
            search. It sees `optimal` results only, and runs in this process.
        vary: dotted keys, each with the two ends of its range, or with any other number of values to try.
        tries: the most cases to solve.
        seed: the same seed gives the same outcome on any executor.
        time_limit: the seconds for each case, and again for setting a counterexample against its rivals.
        executor: a `concurrent.futures` executor to do the work.
        workers: otherwise, the number of local processes; by default one for each core.
        progress: is called with the share of the tries that is used, and a few words.

    Returns:
        A `Refutation`, which is true if a counterexample was found, and has its `values` and its `result`.

    Example:
        >>> found = ld.refute(ld.load("jsq-theorem-4"), "direct", {"event.time": [0.5, 1, 1.4]}, workers=1)
        >>> found.values
        {'event.time': 1.4}
    """
    parametric = ParametricProblem.of(problem, vary)
    if not (isinstance(claim, str) or callable(claim)):
        raise ProblemError("must be the name of a built-in claim, or a function of a result", "claim", claim)
    test = claim_named(claim, problem) if isinstance(claim, str) else claim
    tries, seed = checked_count(tries, "tries", 1, MAX_TRIES), checked_count(seed, "seed", 0, 2**63)
    time_limit = checked_time_limit(time_limit)
    check_workers(executor, workers)
    ranges = _ranges(parametric, vary)

    def report(count: int) -> None:
        if progress:
            progress(count / tries, f"{count} cases")

    with worker_pool(executor, workers, tasks=tries) as pool:
        search = CounterexampleSearch(
            ranges, ClaimTester(parametric, test, time_limit, pool, report), tries, seed
        )
        best = search.best()

    cases = search.cases.values()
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
        parametric.named(best.values),
        best.margin,
        best.weakness,
        isinstance(test, Claim),
    )


def _ranges(parametric: ParametricProblem, vary: Mapping[str, object]) -> list[Range]:
    """The ranges, with whole numbers only for the keys that take no others. Some case must be sound."""
    ranges = [checked_range(given, key) for key, given in vary.items()]

    for i, (one, whole) in enumerate(zip(ranges, parametric.whole_keys(parametric.problem), strict=True)):
        if whole and isinstance(one, NumberRange) and math.ceil(one.low) <= one.high:
            ranges[i] = replace(one, whole=True)
    places = np.random.default_rng(0).random((tolerances.SOUNDNESS_SAMPLES, len(ranges))).tolist()
    parametric.first_sound(
        [one.value(place) for one, place in zip(ranges, row, strict=True)] for row in places
    )
    return ranges


def _statement(claim: OwnClaim) -> str:
    """The first line of the function's docstring, or its name."""
    name = getattr(claim, "__name__", "<lambda>")
    lines = (claim.__doc__ or "").strip().splitlines() if hasattr(claim, "__name__") else []
    return lines[0].rstrip(".") if lines else "the given function" if name == "<lambda>" else name
