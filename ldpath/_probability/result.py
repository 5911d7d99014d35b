"""What `probability` and `size` return."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING, cast

from .options import Options, whole
from .records import ProbabilityRecord, SizeRecord
from .report import describe, to_html, to_json

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True, kw_only=True)
class ProbabilityResult(ProbabilityRecord):
    """The probability of a problem's event at one scale. `print` shows it as the command does.

    Attributes:
        probability: The number itself; 0 below about 1e-323.
        log_probability: Its natural logarithm, right also there.
        method: "exact" or "simulate". The attributes of the other method are None.
        states, truncation_error: Exact: the size of the chain, and the relative error.
        interval, log_interval, relative_error: Simulate: the 95% interval.
        stopped, seed, samples, events: Simulate: how the run ended, how to repeat it, and its effort.
        notes: Warnings, and why the method was chosen.

    Example:
        >>> problem = ld.Problem(ld.JSQ(arrival_rate=1, service_rates=[2]), ld.Event(buffer=1))
        >>> result = ld.probability(problem, 3)
        >>> result.method, round(1 / result.probability)
        ('exact', 7)
    """

    def plot(self, ax: "Axes | None" = None, *, scales: Iterable[float] | None = None) -> "Axes":
        """Draw −log(P)/n closing in on the exponent.

        Args:
            ax: Where to draw; by default a new figure.
            scales: The further scales at which to compute the probability; by default six smaller ones.

        Returns:
            The axes.
        """
        from .convergence import draw_convergence

        return draw_convergence(self, ax, scales, Options())

    def plot_paths(self, ax: "Axes | None" = None, *, count: int = 10, seed: int | None = None) -> "Axes":
        """Simulate paths that reach the target at this scale, and draw them over the optimal path.

        Args:
            ax: Where to draw; by default a new figure.
            count: How many paths.
            seed: By default the result's own, or else a fresh one.

        Returns:
            The axes.
        """
        from .simulate.picture import draw_sample_paths

        seed = self.seed if seed is None else whole(seed, "seed", 0)
        return draw_sample_paths(self.problem, self.scale, count=count, seed=seed, ax=ax)

    def to_json(self) -> str:
        """The result as strict JSON, as the command prints it."""
        return to_json(self)

    def __str__(self) -> str:
        return describe(self)

    def _repr_html_(self) -> str:
        return to_html(self)


@dataclass(frozen=True, kw_only=True)
class SizeResult(SizeRecord):
    """The least whole scale from which on the probability is at or under `target`.

    Attributes:
        scale: That scale.
        result, tried: The probability there, and all that the search computed.
        scale_interval: Simulate: the scales that the ends of the 95% interval would give.
        exponent, scale_from_exponent: The solver's exponent, and the scale that it alone suggests.
        exponent_bounds: Where the exponent is not proved, the true one lies between these.
        notes: Warnings.

    Example:
        >>> problem = ld.Problem(ld.JSQ(arrival_rate=1, service_rates=[2]), ld.Event(buffer=1))
        >>> answer = ld.size(problem, 1e-3)
        >>> answer.scale, round(1 / answer.result.probability)
        (10, 1023)
    """

    tried: tuple[ProbabilityResult, ...]

    @property
    def result(self) -> ProbabilityResult:
        """The probability at `scale`."""
        return cast(ProbabilityResult, super().result)

    def to_json(self) -> str:
        """The result as strict JSON, as the command prints it."""
        return to_json(self)

    def __str__(self) -> str:
        return describe(self)

    def _repr_html_(self) -> str:
        return to_html(self)
