"""`probability`: the chance of a problem's event in the real system at scale n."""

import math
from concurrent.futures import Executor
from dataclasses import replace

from .._base.errors import ComputationError, ProblemError
from .._base.progress import Progress
from .._problem.problem import Problem
from .exact.limits import MAX_WORK, QUICK_WORK, Budget, OutOfReach, OutOfTime, TooLarge
from .options import Options, checked_options, positive, require_problem
from .result import Method, ProbabilityResult


def probability(
    problem: Problem,
    scale: float,
    *,
    method: Method | None = None,
    tolerance: float | None = None,
    relative_error: float | None = None,
    time_limit: float | None = None,
    max_events: int | None = None,
    seed: int | None = None,
    workers: int | None = None,
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> ProbabilityResult:
    """The probability of the problem's event when every level and time is multiplied by `scale`.

    Args:
        method: "exact" solves the Markov chain, and "simulate" estimates with a 95% interval. By default the
            chain is used where it applies and is quick, and a note says why if it is not.
        tolerance: exact: the relative error allowed for truncation; default 1e-8.
        relative_error: simulate: the wanted half-width of the interval over the estimate; default 0.1.
        time_limit: seconds. Simulation then returns what it has, by default after 60; the chain fails.
        max_events: simulate: a budget of simulated events, which unlike a time limit is repeatable.
        seed: simulate: by default a fresh one, which the result gives.
        workers: simulate: the number of local processes; by default one a core.
        executor: simulate: a `concurrent.futures` executor to use in their place.
        progress: called now and then with the share of the work done and a few words.
    """
    require_problem(problem)
    options = checked_options(
        method, tolerance, relative_error, time_limit, max_events, seed, workers, executor
    )
    return at_scale(problem, positive(scale, "scale"), options, progress)


def at_scale(
    problem: Problem, scale: float, options: Options, progress: Progress | None
) -> ProbabilityResult:
    """`probability`, with arguments that have been checked."""
    scale = int(scale) if scale == math.floor(scale) else scale
    if options.method == "simulate":
        return _simulated(problem, scale, options, progress)
    seconds = options.time_limit
    if options.method == "exact":
        try:
            return _exact(problem, scale, options, Budget(MAX_WORK, seconds, progress))
        except OutOfReach as obstacle:
            raise _refusal(obstacle, scale) from None
    budget = Budget(QUICK_WORK, seconds and seconds / 2, progress)
    try:
        return _exact(problem, scale, options, budget)
    except OutOfReach as obstacle:
        note = f"Simulation was chosen over the exact method, because {obstacle}."
    rest = replace(options, time_limit=seconds and max(seconds - budget.seconds_spent(), seconds / 2))
    result = _simulated(problem, scale, rest, progress)
    return replace(result, notes=(note, *result.notes))


def _exact(problem: Problem, scale: float, options: Options, budget: Budget) -> ProbabilityResult:
    from .exact.truncation import exact

    found = exact(problem, scale, options.tolerance or 1e-8, budget)
    return ProbabilityResult(
        problem=problem,
        scale=scale,
        method="exact",
        log_probability=found.log_probability,
        states=found.states,
        truncation_error=found.error,
        notes=(*found.notes, *options.unused_by("exact")),
    )


def _simulated(
    problem: Problem, scale: float, options: Options, progress: Progress | None
) -> ProbabilityResult:
    from .simulate.driver import simulate

    estimate = simulate(problem, scale, progress=progress, **options.for_simulation())
    return ProbabilityResult(
        problem=problem,
        scale=scale,
        method="simulate",
        log_probability=estimate.log_probability,
        log_interval=estimate.log_interval,
        relative_error=estimate.relative_error,
        stopped=estimate.stopped,
        seed=estimate.seed,
        samples=estimate.samples,
        events=estimate.events,
        notes=(*estimate.notes, *options.unused_by("simulate")),
    )


def _refusal(obstacle: OutOfReach, scale: float) -> Exception:
    if isinstance(obstacle, OutOfTime):
        return ComputationError(f"{obstacle}; allow more time, or use the method simulate")
    if isinstance(obstacle, TooLarge):
        reason = f"is too large for the exact method: {obstacle}; lower it, or use the method simulate"
        return ProblemError(reason, "scale", scale)
    return ProblemError(f"does not apply, because {obstacle}; use the method simulate", "method", "exact")
