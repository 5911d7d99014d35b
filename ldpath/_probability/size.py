"""`size`: the least scale at which the probability is under a target."""

import math
from concurrent.futures import Executor
from dataclasses import replace

from .._base.errors import ComputationError, ProblemError
from .._base.progress import Progress
from .._problem.problem import Problem, system_of
from .._system.system import MarkovSystem
from .options import Options, checked_options, require_problem, share
from .probability import at_scale
from .result import Method, ProbabilityResult, SizeResult
from .scaled import Timing, timing_of

SOLVE_SECONDS = 10.0
_NO_EXPONENT = 1e-9
_SETTLED = 64
"""With no exponent, the search gives up once doubling a scale of this size hardly lowers the probability."""
_WOBBLE = 5.0
"""Rounding is taken to move the logarithm of the probability by no more than this."""
_MOST_RECHECKS = 20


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
    """The least whole scale at which the event has at most this `probability`.

    The keywords are those of `ldpath.probability`, and hold for each scale that the search tries.
    """
    require_problem(problem)
    target = _target(probability)
    options = checked_options(
        method, tolerance, relative_error, time_limit, max_events, seed, workers, executor
    )

    from .._solving.solve import solve

    solution = solve(problem, time_limit=SOLVE_SECONDS)
    exponent = solution.exponent if _NO_EXPONENT < solution.exponent < math.inf else None
    suggested = None if exponent is None else max(math.ceil(-math.log(target) / exponent - 1e-9), 1)
    search = _Search(problem, target, exponent, options, progress)
    scale = search.crossing(suggested or 1)
    notes = []
    if solution.exponent <= _NO_EXPONENT:
        notes.append("The exponent is 0, so at larger scales the probability may be over the target again.")
    elif solution.gap > 1e-6:
        notes.append(f"The exponent is not proved: it may be as low as {solution.lower_bound:.7g}.")
    if not _falls_steadily(problem) and search.tried[scale].method == "exact":
        scale, lowest = search.recheck(scale)
        if lowest > 1:
            notes.append(
                "Rounding can make this probability rise from one scale to the next; "
                f"every scale from {lowest} to {scale} was checked."
            )
    return SizeResult(
        problem=problem,
        target=target,
        scale=scale,
        exponent=solution.exponent,
        scale_from_exponent=suggested,
        tried=tuple(search.tried[n] for n in sorted(search.tried)),
        scale_interval=search.interval(scale),
        notes=(*search.tried[scale].notes, *notes),
    )


def _target(probability: object) -> float:
    """Targets such as 1e-50 are too small for the numbers of a problem file, so they are read here."""
    try:
        tiny = float(probability)  # type: ignore[arg-type]
    except (TypeError, ValueError, OverflowError):
        tiny = math.nan
    return tiny if 0 < tiny < 1e-6 else share(probability, "probability")


def _falls_steadily(problem: Problem) -> bool:
    """Whether the scale changes only levels to be reached from empty, so that the events are nested."""
    event = problem.event
    system = system_of(problem)
    moves = system.moves if isinstance(system, MarkovSystem) else ()
    has_thresholds = any(one.level for move in moves for clause in move.when.clauses for one in clause)
    timeless = timing_of(problem) in (Timing.BUSY_PERIOD, Timing.STATIONARY)
    return timeless and event.point is None and not any(event.start or ()) and not has_thresholds


class _Search:
    """The probabilities so far. A scale's excess is the logarithm of its probability over the target."""

    def __init__(
        self,
        problem: Problem,
        target: float,
        exponent: float | None,
        options: Options,
        progress: Progress | None,
    ) -> None:
        self._problem, self._target, self._exponent = problem, target, exponent
        self._options, self._progress = options, progress
        self.tried: dict[int, ProbabilityResult] = {}

    def crossing(self, guess: int) -> int:
        """A scale that meets the target while the one below does not."""
        over, under = self._bracket(guess)
        bisect = False
        while under - over > 1:
            high, low, width = self._excess(over), self._excess(under), under - over
            part = 0.5 if bisect or low == -math.inf else high / (high - low)
            scale = min(max(over + math.ceil(part * width), over + 1), under - 1)
            over, under = (scale, under) if self._excess(scale) > 0 else (over, scale)
            bisect = not bisect and under - over > width / 2
        return under

    def recheck(self, scale: int) -> tuple[int, int]:
        """The least scale that meets the target among those just below this one, and the lowest looked at."""
        span = (
            min(math.ceil(_WOBBLE / self._exponent) + 1, _MOST_RECHECKS) if self._exponent else _MOST_RECHECKS
        )
        lowest = scale
        while lowest > max(scale - span, 1):
            lowest -= 1
            if self._excess(lowest) <= 0:
                scale = lowest
        return scale, lowest

    def interval(self, scale: int) -> tuple[int, int] | None:
        """Where lines of the exponent's slope through the ends of a simulated interval meet the target."""
        ends = self.tried[scale].log_interval
        if ends is None or self._exponent is None:
            return None
        low, high = (scale + max(end - math.log(self._target), -1e9) / self._exponent for end in ends)
        return min(max(math.ceil(low), 1), scale), max(math.ceil(high), scale)

    def _bracket(self, scale: int) -> tuple[int, int]:
        """Two scales of which only the larger meets the target; the smaller is 0 if the larger is 1."""
        least_step = 1
        while (excess := self._excess(scale)) > 0 or scale > 1:
            wanted = abs(excess) / self._exponent if self._exponent else scale
            step = max(math.ceil(min(wanted, scale)), least_step)
            following = scale + step if excess > 0 else max(scale - step, 1)
            if (self._excess(following) > 0) != (excess > 0):
                return min(scale, following), max(scale, following)
            if not self._exponent and scale >= _SETTLED and self._excess(following) > excess - 0.05:
                reason = (
                    f"cannot be reached: the event is not exponentially rare, and its probability is still "
                    f"{self.tried[following].probability:.4g} at scale {following}; change the model"
                )
                raise ProblemError(reason, "probability", self._target)
            scale, least_step = following, 2 * least_step
        return 0, 1

    def _excess(self, scale: int) -> float:
        if scale not in self.tried:
            self.tried[scale] = self._computed(scale)
        return self.tried[scale].log_probability - math.log(self._target)

    def _computed(self, scale: int) -> ProbabilityResult:
        show = self._progress
        progress = show and (lambda part, state: show(part, f"scale {scale}: {state}"))
        try:
            result = at_scale(self._problem, scale, self._options, progress)
        except ProblemError as error:
            if error._key != "scale":
                raise
            reason = (
                f"needs a scale of about {scale:,}, which {error._reason.replace('lower it', 'raise it')}"
            )
            raise ProblemError(reason, "probability", self._target) from None
        if result.relative_error == math.inf:
            reason = f"simulation gave no interval at scale {scale}, so no size can be trusted"
            raise ComputationError(" ".join([f"{reason}; allow more time.", *result.notes]))
        if result.seed is not None:
            self._options = replace(self._options, seed=result.seed)
        return result
