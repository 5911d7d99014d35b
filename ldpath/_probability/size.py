"""`size`: the least scale from which on the probability is under a target."""

import math
from concurrent.futures import Executor

from .._base import clock
from .._base.progress import Progress
from .._problem.problem import Problem
from .curve import ProbabilityCurve
from .exponent import Exponent, exponent_of
from .levels import Levels
from .limits import NO_EXPONENT, TRIAL_RATIO
from .options import Options, checked_options, require_problem, share
from .records import Method
from .result import ProbabilityResult, SizeResult
from .sizing import Sizing


def size(
    problem: Problem,
    probability: float,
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
) -> SizeResult:
    """The least whole scale from which on the event has at most this `probability`.

    Args:
        problem: the model and the event, whose levels and times the scale multiplies.
        probability: the target, between 0 and 1.
        time_limit: seconds for the whole search. By default each simulation gets 60, and the chain no limit.
        method, tolerance, relative_error, max_events, seed, workers, executor, progress: as in
            `ldpath.probability`, for each scale that the search tries.

    Returns:
        The scale, the probabilities that were computed, and the scale that the exponent alone suggests.

    Example:
        >>> queue = ld.JSQ(arrival_rate=1, service_rates=[2])
        >>> ld.size(ld.Problem(queue, ld.Event(buffer=1, stationary=True)), 1e-6).scale
        20
    """
    require_problem(problem)
    target = _target(probability)
    options = checked_options(
        method, tolerance, relative_error, time_limit, max_events, seed, workers, executor
    )
    with clock.limited(options.time_limit):
        return _sized(problem, target, options, progress)


def _sized(problem: Problem, target: float, options: Options, progress: Progress | None) -> SizeResult:
    exponent, levels = exponent_of(problem), Levels(problem)
    slope = exponent.value if NO_EXPONENT < exponent.value < math.inf else None
    guess = None if slope is None else max(math.ceil(-math.log(target) / slope - 1e-9), 1)
    first = (guess or 1) if options.method == "simulate" else math.ceil((guess or 1) / TRIAL_RATIO)
    # The value of an exponent that is not known may be far out, so the scales found then set the slope.
    sizing = Sizing(
        ProbabilityCurve(problem, options), target, slope if exponent.is_known else None, progress
    )
    try:
        scale = sizing.least_scale(first, levels)
        smaller = sizing.met_below(scale, levels)
    except clock.TimeUp:
        raise clock.TimeUp(f"the time limit passed; so far, {sizing.known()}; allow more time") from None
    return SizeResult(
        problem=problem,
        target=target,
        scale=scale,
        exponent=exponent.value,
        exponent_bounds=exponent.bounds,
        scale_from_exponent=guess,
        tried=tuple(ProbabilityResult(**vars(sizing.tried[n])) for n in sorted(sizing.tried)),
        scale_interval=sizing.interval(scale),
        notes=(*sizing.tried[scale].notes, *_notes(exponent, levels, scale, smaller, max(sizing.tried))),
    )


def _notes(exponent: Exponent, levels: Levels, scale: int, smaller: int | None, largest: int) -> list[str]:
    notes = []
    if exponent.why_none:
        notes.append(f"No exponent is given: {exponent.why_none}.")
    elif not exponent.is_known:
        notes.append(f"The exponent is not proved: it is {exponent}.")
    elif exponent.value <= NO_EXPONENT and not levels.are_nested:
        notes.append("The exponent is 0, so at larger scales the probability may be over the target again.")
    if smaller:
        cause = "only by rounding" if levels.may_wobble else "not for good"
        notes.append(f"Scale {smaller:,} meets the target too, but {cause}: scale {scale - 1:,} does not.")
    if levels.may_wobble:
        notes.append(
            "Rounding can make this probability rise from one scale to the next; "
            f"the search looked no further than scale {largest:,}."
        )
    return notes


def _target(probability: object) -> float:
    """Targets such as 1e-50 are too small for the numbers of a problem file, so they are read here."""
    try:
        tiny = float(probability)  # type: ignore[arg-type]
    except (TypeError, ValueError, OverflowError):
        tiny = math.nan
    return tiny if 0 < tiny < 1e-6 else share(probability, "probability")
