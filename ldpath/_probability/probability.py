"""`probability`: the chance of a problem's event in the real system at scale n."""

from concurrent.futures import Executor

from .._base import clock
from .._base.progress import Progress
from .._problem.problem import Problem
from .curve import ProbabilityCurve
from .options import checked_options, positive, require_problem
from .records import Method
from .result import ProbabilityResult


def probability(
    problem: Problem,
    scale: float = 1,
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
        problem: the model and the event.
        scale: the n of the event. At the default, 1, the problem's levels are real counts.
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

    Returns:
        The probability, with its error and the method that gave it.

    Example:
        >>> queue = ld.JSQ(arrival_rate=1, service_rates=[2])
        >>> result = ld.probability(ld.Problem(queue, ld.Event(buffer=10, stationary=True)))
        >>> round(1 / result.probability)
        1024
    """
    require_problem(problem)
    options = checked_options(
        method, tolerance, relative_error, time_limit, max_events, seed, workers, executor
    )
    scale = positive(scale, "scale")
    with clock.limited(options.time_limit):
        return ProbabilityResult(**vars(ProbabilityCurve(problem, options).at(scale, progress)))
