"""A problem's probability as a function of the scale: which method answers, and what is said beside it."""

import math
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING

from .._base import clock
from .._base.errors import ProblemError
from .._base.progress import Progress
from .._models.queue.system import SourceSystem
from .._problem.problem import Problem, event_of, system_of
from .._system.system import MarkovSystem
from .buffers import notes_on
from .exact.limits import DEFAULT_TOLERANCE, MAX_WORK, QUICK_WORK, Budget, OutOfReach, OutOfTime, TooLarge
from .impossible import why_unreachable
from .limits import CHAINS_SHARE
from .options import Options
from .reach import why_impossible
from .records import ProbabilityRecord

if TYPE_CHECKING:
    from .exact.method import ExactMethod


class ProbabilityCurve:
    """What one scale has shown is kept for the next: the chain's caps and limits, and the seed."""

    def __init__(self, problem: Problem, options: Options) -> None:
        self._problem, self._options = problem, options
        self._system, self._event = system_of(problem), event_of(problem)
        self._seed = options.seed
        self._too_large: tuple[float, OutOfReach] | None = None

    def at(self, scale: float, progress: Progress | None = None, *, share: float = 1.0) -> ProbabilityRecord:
        """The probability at `scale`, within the present time limit, of which simulation may use `share`."""
        scale = int(scale) if scale == math.floor(scale) else scale
        if reason := self._why_impossible(scale):
            return self._zero(scale, reason)
        found = self._by_method(scale, progress, share)
        caveats = notes_on(self._system) if isinstance(self._system, SourceSystem) else ()
        return replace(found, notes=(*found.notes, *caveats, *self._options.unused_by(found.method)))

    def _by_method(self, scale: float, progress: Progress | None, share: float) -> ProbabilityRecord:
        if self._options.method == "simulate":
            return self._simulated(scale, progress, share)
        if self._options.method == "exact":
            try:
                return self._exact(scale, Budget(MAX_WORK, progress))
            except OutOfReach as obstacle:
                raise _refusal(obstacle, scale) from None
        if self._too_large is None or scale < self._too_large[0]:
            try:
                with clock.limited(CHAINS_SHARE * clock.remaining()):
                    return self._exact(scale, Budget(QUICK_WORK, progress))
            except OutOfReach as obstacle:
                self._too_large = scale, obstacle
        found = self._simulated(scale, progress, share)
        note = f"Simulation was chosen over the exact method, because {self._too_large[1]}."
        return replace(found, notes=(note, *found.notes))

    @cached_property
    def _exact_method(self) -> "ExactMethod":
        with clock.paused():
            from .exact.method import ExactMethod

        return ExactMethod(self._problem, self._system, self._options.tolerance or DEFAULT_TOLERANCE)

    def _exact(self, scale: float, budget: Budget) -> ProbabilityRecord:
        found = self._exact_method.at(scale, budget)
        return ProbabilityRecord(
            problem=self._problem,
            scale=scale,
            method="exact",
            log_probability=found.log_probability,
            states=found.states,
            truncation_error=found.error,
            notes=found.notes,
            basis=found.basis,
        )

    def _simulated(self, scale: float, progress: Progress | None, share: float) -> ProbabilityRecord:
        with clock.paused():
            from .simulate.driver import simulate

        keywords = replace(self._options, seed=self._seed).for_simulation()
        if (seconds := clock.remaining()) < math.inf:
            keywords["time_limit"] = share * max(seconds, 0.0)
        estimate = simulate(self._problem, scale, progress=progress, **keywords)
        self._seed = estimate.seed
        return ProbabilityRecord(
            problem=self._problem,
            scale=scale,
            method="simulate",
            log_probability=estimate.log_probability,
            log_interval=estimate.log_interval,
            relative_error=estimate.relative_error,
            stopped=estimate.stopped,
            seed=estimate.seed,
            samples=estimate.samples,
            events=estimate.events,
            notes=estimate.notes,
            basis="samples",
        )

    def _why_impossible(self, scale: float) -> str | None:
        if isinstance(self._system, SourceSystem):
            return why_impossible(self._system, self._event, scale)
        if not isinstance(self._system, MarkovSystem):
            return None
        reason = why_unreachable(self._system, self._event, scale)
        # The exact method finds this out for itself.
        if not reason and self._options.method == "simulate" and self._exact_method.rules_out(scale):
            return "The start leads to only a few states, and among them the event never happens."
        return reason

    def _zero(self, scale: float, reason: str) -> ProbabilityRecord:
        """The answer for an event that cannot happen, with the fields of the method that was asked for."""
        method = self._options.method or "exact"
        zero = ProbabilityRecord(
            problem=self._problem,
            scale=scale,
            method=method,
            log_probability=-math.inf,
            notes=(reason,),
            basis="impossible",
        )
        if method == "exact":
            return replace(zero, states=0, truncation_error=0.0)
        zero = replace(zero, log_interval=(-math.inf, -math.inf), relative_error=0.0, stopped="precision")
        return replace(zero, seed=self._seed or 0, samples=0, events=0)


def _refusal(obstacle: OutOfReach, scale: float) -> Exception:
    if isinstance(obstacle, OutOfTime):
        return clock.TimeUp(f"{obstacle}; allow more time, or use the method simulate")
    if isinstance(obstacle, TooLarge):
        reason = f"is too large for the exact method: {obstacle}; lower it, or use the method simulate"
        return ProblemError(reason, "scale", scale)
    return ProblemError(f"does not apply, because {obstacle}; use the method simulate", "method", "exact")
