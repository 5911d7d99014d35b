"""The search for the least scale from which on a probability meets its target."""

import math
from collections.abc import Iterable, Iterator
from itertools import chain, count, islice

from .._base import clock
from .._base.errors import ComputationError, ProblemError
from .._base.progress import Progress
from .curve import ProbabilityCurve
from .levels import Levels
from .limits import (
    FARTHEST_RECHECK,
    IMPOSSIBLE_RECHECK,
    LEAST_FALL,
    MOST_RECHECKS,
    SETTLED_SCALE,
    SIMULATIONS_SHARE,
    WOBBLE,
)
from .records import ProbabilityRecord


class Sizing:
    """The probabilities so far. A scale's excess is the logarithm of its probability over the target."""

    def __init__(
        self, curve: ProbabilityCurve, target: float, exponent: float | None, progress: Progress | None
    ) -> None:
        """`exponent` is the slope of −log P to expect, if one is known."""
        self._curve, self._target, self._exponent, self._progress = curve, target, exponent, progress
        self.tried: dict[int, ProbabilityRecord] = {}

    def least_scale(self, first: int, levels: Levels) -> int:
        """A scale that meets the target while the one below does not, nor any above that was looked at."""
        scale = self._crossing(first)
        while not levels.are_nested and (failing := self._failing_above(scale, levels)):
            scale = self._crossing(failing)
        return scale

    def met_below(self, scale: int, levels: Levels) -> int | None:
        """A smaller scale that meets the target all the same, among scale 1 and those just below."""
        if levels.may_wobble and self.tried[scale].method == "exact":
            for smaller in chain(self._rechecks(range(scale - 1, 0, -1), levels), [1]):
                if self._excess(smaller) <= 0:
                    break
        return max((n for n in self.tried if n < scale and self._excess(n) <= 0), default=None)

    def interval(self, scale: int) -> tuple[int, int] | None:
        """Where lines of the exponent's slope through the ends of a simulated interval meet the target."""
        ends = self.tried[scale].log_interval
        if ends is None or self._exponent is None:
            return None
        low, high = (scale + max(end - math.log(self._target), -1e9) / self._exponent for end in ends)
        return min(max(math.ceil(low), 1), scale), max(math.ceil(high), scale)

    def known(self) -> str:
        """What the scales tried so far show, for a message."""
        over, under = self._bracket()
        findings = [f"scale {over:,} does not meet the target"] * bool(over)
        findings += [f"scale {under:,} {'does' if over else 'meets the target'}"] if under else []
        return " and ".join(findings) or "no scale was finished"

    def _bracket(self) -> tuple[int, int]:
        """The largest scale that fails, and the next that was tried; 0 for none."""
        over = max((n for n in self.tried if self._excess(n) > 0), default=0)
        return over, min((n for n in self.tried if n > over), default=0)

    def _crossing(self, first: int) -> int:
        """Follow the slope until the target is bracketed; then interpolate, or bisect if that is slow."""
        self._excess(first)
        least_step, bisect = 1, False
        over, under = self._bracket()
        while under != over + 1:
            width = under - over
            if not under:
                self._require_falling(over)
                scale = over + max(self._steps_to_target(over), least_step)
            elif not over:
                scale = max(under - max(self._steps_to_target(under), least_step), 1)
            else:
                high, low = self._excess(over), self._excess(under)
                part = 0.5 if bisect or low == -math.inf else high / (high - low)
                scale = min(max(over + math.ceil(part * width), over + 1), under - 1)
            self._excess(scale)
            was_bracketed = bool(over and under)
            over, under = self._bracket()
            bisect = was_bracketed and not bisect and under - over > width / 2
            least_step = 2 * least_step if len(self.tried) > 2 else 1
        return under

    def _steps_to_target(self, scale: int) -> int:
        """How far from this scale the target should be met. With no exponent, a scale at most doubles."""
        excess = abs(self._excess(scale))
        if self._exponent and excess < math.inf:
            return math.ceil(excess / self._exponent)
        slope = self._last_fall(scale)
        return math.ceil(min(excess / slope, scale)) if slope > 0 else math.ceil(scale / 2)

    def _last_fall(self, scale: int) -> float:
        """The slope of −log P from the next smaller scale that was tried; 0 if there is none."""
        before = max((n for n in self.tried if n < scale), default=None)
        return 0.0 if before is None else (self._excess(before) - self._excess(scale)) / (scale - before)

    def _require_falling(self, scale: int) -> None:
        half = max((n for n in self.tried if SETTLED_SCALE <= n <= scale / 2), default=None)
        if not self._exponent and half and 0 < self._excess(half) < self._excess(scale) + LEAST_FALL:
            reason = (
                f"cannot be reached: the event is not exponentially rare, and its probability is still "
                f"{self.tried[scale].probability:.4g} at scale {scale}; change the model"
            )
            raise ProblemError(reason, "probability", self._target)

    def _failing_above(self, scale: int, levels: Levels) -> int | None:
        """A larger scale that fails the target, if rounding or a slow start hides one."""
        is_exact = self.tried[scale].method == "exact"
        is_thorough = is_exact and (levels.may_wobble or scale == 1)
        for larger in self._rechecks(count(scale + 1), levels):
            # A probability of 0 says nothing of the next scale: the deadline may just hold no slot yet.
            if not is_thorough and self._excess(scale) > -math.inf:
                return None
            if self._excess(larger) > 0:
                return larger
            if -math.inf < self._excess(larger) < min(-WOBBLE, self._excess(scale)):
                return None
            scale = larger
        return None

    def _rechecks(self, scales: Iterable[int], levels: Levels) -> Iterator[int]:
        """The first few of the scales at which something is rounded anew, or else just the first.

        The caller computes each before it asks for the next.
        """
        reach = math.ceil(WOBBLE / self._exponent) + 1 if self._exponent else FARTHEST_RECHECK
        near = list(islice(scales, min(max(reach, levels.period), FARTHEST_RECHECK)))
        left: float = MOST_RECHECKS
        for scale in [*filter(levels.rounds_anew, near)] or near[:1]:
            yield scale
            left -= IMPOSSIBLE_RECHECK if self.tried[scale].basis == "impossible" else 1
            if left <= 0:
                return

    def _excess(self, scale: int) -> float:
        if scale not in self.tried:
            self.tried[scale] = self._computed(scale)
        return self.tried[scale].log_probability - math.log(self._target)

    def _computed(self, scale: int) -> ProbabilityRecord:
        clock.check()
        show = self._progress
        progress = show and (lambda part, state: show(part, f"scale {scale}: {state}"))
        try:
            result = self._curve.at(scale, progress, share=SIMULATIONS_SHARE)
        except ProblemError as error:
            if error.key != "scale":
                raise
            reason = f"needs a scale of about {scale:,}, which {error.reason.replace('lower it', 'raise it')}"
            raise ProblemError(reason, "probability", self._target) from None
        if result.relative_error == math.inf:
            reason = f"simulation gave no interval at scale {scale}, so no size can be trusted"
            raise ComputationError(" ".join([f"{reason}; allow more time.", *result.notes]))
        return result
