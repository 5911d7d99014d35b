"""Call admission: how many copies of a source a buffer can take and still keep a required exponent.

One more copy can behave as usual at no cost, and only adds to the backlogs. So the exponent of any target but
a point never rises with the number of copies, and bisection finds the last one that will do.
"""

from numbers import Integral

from .._base.errors import ComputationError, ProblemError, under
from .._base.spec import to_number
from .._models.kind import kind_of
from .._models.polling import Polling
from .._models.queue import Queue
from .._models.queue.system import Loss, Wait
from .._problem.problem import Problem, event_of
from .._solving.result import Status
from .._solving.solve import solve
from .._sources import Constant
from .._system.event import Timing
from .._system.states import Point

MAX_COPIES = 10**9
_TIE = 1e-7
"""An exponent that falls short by this share meets the requirement: the solver cannot tell it from a tie."""


def admissible_copies(problem: Problem, exponent: float, *, source: int = 1, time_limit: float = 60.0) -> int:
    """The most copies of a source with which the problem's event has at least the given `exponent`.

    Args:
        problem: A `Queue` or `Polling` model, and an event whose target is not a point.
        exponent: The least that is acceptable; for a probability p at scale n it is −log(p) / n.
        source: Its position in the model's `arrivals`, from 1. Its own `copies` is ignored.
        time_limit: Seconds for each solve.

    Returns:
        The number of copies, which may be 0.

    Example:
        >>> link = ld.Queue(arrivals=ld.Gaussian(mean=1, variance=2), service=ld.Constant(value=10))
        >>> ld.admissible_copies(ld.Problem(link, ld.Event(buffer=1)), 0.9)
        5
    """
    model = _checked(problem, source)
    required = _positive(exponent)

    def keeps(copies: int) -> bool:
        changed = _with_copies(model, source - 1, copies)
        if kind_of(changed).timing(problem.event) == Timing.STATIONARY and kind_of(changed).instability():
            return False
        result = solve(Problem(changed, problem.event), time_limit=time_limit)
        least = required * (1 - _TIE)
        if result.status == Status.BEST_FOUND and result.lower_bound < least <= result.exponent:
            raise ComputationError(
                f"with {copies} copies the exponent is only known to lie between {result.lower_bound:.7g} "
                f"and {result.exponent:.7g}; raise time_limit"
            )
        return result.exponent >= least

    kept, broken = 0, 1
    while keeps(broken):
        if broken == MAX_COPIES:
            reason = (
                f"is kept even with {MAX_COPIES:,} copies of source {source}; check that this is the source"
            )
            raise ProblemError(reason, "exponent", exponent)
        kept, broken = broken, min(4 * broken, MAX_COPIES)
    while broken - kept > 1:
        middle = (kept + broken) // 2
        kept, broken = (middle, broken) if keeps(middle) else (kept, middle)
    # With no arrivals at all, nothing waits or is lost.
    is_trivial = len(model.arrivals) == 1 and isinstance(event_of(problem), Loss | Wait)
    if not kept and not is_trivial and not keeps(0):
        reason = f"is not kept even with no copy of source {source}; ask for less, or add capacity"
        raise ProblemError(reason, "exponent", exponent)
    return kept


def _with_copies(model: Queue | Polling, index: int, copies: int) -> Queue | Polling:
    arrivals = list(model.arrivals)
    arrivals[index] = arrivals[index].model_copy(update={"copies": copies}) if copies else Constant(value=0)
    return model.model_copy(update={"arrivals": tuple(arrivals)})


def _checked(problem: Problem, source: int) -> Queue | Polling:
    if not isinstance(problem, Problem):
        raise ProblemError("must be an ldpath.Problem(model, event)", "problem", problem)
    model = problem.model
    if not isinstance(model, Queue | Polling):
        raise ProblemError("has no sources to admit; use a queue or polling model", "model.kind", model.kind)
    if isinstance(target := event_of(problem).target, Point):
        reason = "can become rarer with more traffic, so it sets no limit; give a buffer or a total"
        raise ProblemError(reason, "event.point", target.position)
    count = len(model.arrivals)
    if isinstance(source, bool) or not isinstance(source, Integral) or not 1 <= source <= count:
        raise ProblemError(f"must be a position in model.arrivals, from 1 to {count}", "source", source)
    return model


def _positive(exponent: float) -> float:
    try:
        required = to_number(exponent)
    except ProblemError as error:
        raise under("exponent", error) from None
    if required <= 0:
        reason = "must be positive; for a probability p at scale n it is -log(p) / n"
        raise ProblemError(reason, "exponent", exponent)
    return required
