"""`fit`: a Markov source from the amount in each slot of a trace."""

import math
from dataclasses import dataclass
from itertools import accumulate
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from pydantic import PrivateAttr

from .._base.errors import ProblemError, within
from .._base.progress import Progress
from .._base.spec import LARGEST, to_number
from .._geometry.polyhedra import Vector
from .._output.strict_json import dumps
from .._output.style import new_axes
from .._sources import Markov
from .doubts import doubts
from .levels import summarise
from .limits import DIGITS, LEAST_SLOTS, MAX_SLOTS, UNSEEN
from .picture import ReplayedTrace, draw_tails, replay
from .regimes import expected_levels, find_regimes

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_USUAL_LOAD = 0.8


class FittedRegime(NamedTuple):
    """A kind of period in a trace, such as a burst or a lull."""

    mean: float
    """The mean amount in a slot."""
    share: float
    """Of all the slots."""
    stay: float
    """The mean number of slots that it lasts."""
    states: int
    """How many of the source's states are its amounts."""


@dataclass(frozen=True, eq=False)
class _Findings:
    regimes: tuple[FittedRegime, ...]
    notes: tuple[str, ...]
    replay: ReplayedTrace


class FittedSource(Markov):
    """What `fit` returns: a `Markov` source for any model, which also tells what the trace showed.

    Example:
        >>> fitted = ld.fit([0, 0, 0, 4] * 500)
        >>> ld.Queue(arrivals=fitted, service=ld.Constant(value=2)).arrivals[0].kind
        'markov'
    """

    _findings: _Findings = PrivateAttr()

    def __new__(cls, findings: _Findings | None = None, /, **keys: Any) -> Any:
        """Built again with other keys, as by `Problem.replace`, it is a plain `Markov` source."""
        return Markov(**keys) if keys and findings is None else super().__new__(cls)

    def __init__(self, findings: _Findings, /, **keys: Any) -> None:
        super().__init__(**keys)
        self._findings = findings

    @property
    def source(self) -> Markov:
        """The same source, with nothing of the trace."""
        return Markov(values=self.values, transitions=self.transitions, copies=self.copies)

    @property
    def regimes(self) -> tuple[FittedRegime, ...]:
        """The kinds of period in the trace, by rising mean. Each has a `mean`, a `share` and a `stay`."""
        return self._findings.regimes

    @property
    def notes(self) -> tuple[str, ...]:
        """Warnings: the trace is too short, drifts, or stays correlated for longer than the model does."""
        return self._findings.notes

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the backlog's tail, replayed from the trace, beside the source's and a histogram's.

        Args:
            ax: Matplotlib axes; by default those of a new figure.

        Returns:
            The axes.
        """
        return draw_tails(new_axes(ax), self, self._findings.replay)

    def to_toml(self) -> str:
        """The source's table, to paste among the `arrivals` of a problem file."""
        lines = [f'{{ kind = "markov", values = {_listed(self.values)}, transitions = [']
        ends = accumulate(regime.states for regime in self.regimes)
        for number, (regime, end) in enumerate(zip(self.regimes, ends, strict=True), 1):
            stay = f", {regime.stay:.4g} at a time" if len(self.regimes) > 1 else ""
            share = f"in {100 * regime.share:.3g}% of the slots"
            lines.append(f"    # regime {number}: mean {regime.mean:.4g}, {share}{stay}")
            lines += [f"    {_listed(row)}," for row in self.transitions[end - regime.states : end]]
        return "\n".join([*lines, "] }"])

    def to_json(self) -> str:
        """Strict JSON, as the command prints it."""
        source = {"kind": self.kind, "values": self.values, "transitions": self.transitions}
        regimes = [regime._asdict() for regime in self.regimes]
        return dumps(
            {"source": source, "slots": self._findings.replay.slots, "regimes": regimes, "notes": self.notes}
        )


def fit(
    amounts: ArrayLike, *, capacity: float | None = None, progress: Progress | None = None
) -> FittedSource:
    """A Markov source that behaves like a measured trace, bursts included.

    The trace is explained by a hidden chain of regimes, whose number is chosen from the data. Each regime
    becomes a few states, whose amounts have its mean, its scatter and its upper tail.

    Args:
        amounts: The amount in each slot, in order of time: a list, an array or a Series of up to 20 million.
        capacity: The service a slot at which `plot` replays the trace; by default that for a load of 80%.
        progress: Called now and then with the share of the work done and a few words.

    Returns:
        A `Markov` source. It also has `notes`, which you should read before you trust it, `regimes`, and the
        methods `plot`, `to_toml` and `to_json`.

    Example:
        >>> import numpy as np
        >>> generator = np.random.default_rng(1)
        >>> is_busy = np.cumsum(generator.random(20_000) < 0.02) % 2
        >>> fitted = ld.fit(generator.poisson(1 + 5 * is_busy))
        >>> [round(regime.mean) for regime in fitted.regimes], fitted.notes
        ([1, 6], ())
    """
    trace = _checked(amounts)
    service = _capacity(capacity, trace)
    histogram, symbols = summarise(trace)
    hidden = find_regimes(symbols, progress)
    laws = [histogram.levels(sightings) for sightings in hidden.sightings.T]
    means = np.array([levels @ chances for levels, chances in laws])
    order = np.argsort(means, kind="stable")
    hidden, laws, means = hidden.in_order(order), [laws[i] for i in order], means[order]

    steps = np.where(hidden.steps > UNSEEN, hidden.steps, 0.0)
    steps /= steps.sum(axis=1, keepdims=True)
    sizes = [len(levels) for levels, _ in laws]
    rows = [
        _rounded(np.concatenate([to * chances for to, (_, chances) in zip(row, laws, strict=True)]))
        for row in steps
    ]
    stays = [1 / (1 - stay) if stay < 1 else math.inf for stay in steps.diagonal().tolist()]
    findings = _Findings(
        tuple(map(FittedRegime, means.tolist(), hidden.shares.tolist(), stays, sizes)),
        doubts(trace, hidden, means, expected_levels(hidden, symbols, means)),
        replay(trace, service),
    )
    values = np.concatenate([levels for levels, _ in laws])
    return FittedSource(findings, values=values, transitions=np.repeat(rows, sizes, axis=0))


def _checked(amounts: Any) -> Vector:
    if hasattr(amounts, "__len__") and len(amounts) > MAX_SLOTS:
        raise ProblemError(
            f"has more than the limit of {MAX_SLOTS:,} slots; add up neighbouring slots", "amounts"
        )
    try:
        trace = np.ma.filled(np.asanyarray(amounts, dtype=float), np.nan)
    except (TypeError, ValueError):
        raise ProblemError(
            "must be numbers, one for each slot; `ldpath fit` reads a file", "amounts", amounts
        ) from None
    if trace.ndim != 1 and (trace.ndim != 2 or trace.shape[1] != 1):
        raise ProblemError(f"has the shape {trace.shape}; give one column, a number for each slot", "amounts")
    trace = np.asarray(trace).ravel()
    if len(faults := np.flatnonzero(~((trace >= 0) & (trace <= LARGEST)))):
        reason = f"is not an amount; it must be a number from 0 to {LARGEST:g}"
        raise ProblemError(reason, f"amounts.{faults[0] + 1}", trace[faults[0]])
    if len(trace) < LEAST_SLOTS:
        raise ProblemError(
            f"has only {len(trace)} slots; give at least {LEAST_SLOTS}, and better thousands", "amounts"
        )
    return trace


def _capacity(given: object, trace: Vector) -> float:
    mean = float(trace.mean())
    if given is None:
        # A service near the peak would leave no backlog to show.
        return min(mean / _USUAL_LOAD, (mean + float(trace.max())) / 2) or 1.0
    with within("capacity"):
        capacity = to_number(given)
    if not mean < capacity < math.inf:
        raise ProblemError(
            f"must be above the trace's mean, {mean:.6g}, or the backlog only grows", "capacity", given
        )
    return capacity


def _rounded(row: Vector) -> Vector:
    """Short probabilities that still sum to 1."""
    short = np.array([float(f"{chance:.{DIGITS}g}") for chance in row])
    short[short.argmax()] = round(short.max() + 1 - math.fsum(short), 10)
    return short


def _listed(numbers: tuple[float, ...]) -> str:
    return f"[{', '.join(repr(number).removesuffix('.0') for number in numbers)}]"
