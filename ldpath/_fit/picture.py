"""The backlog's tail, replayed from a trace and from its fitted source."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from .._geometry.polyhedra import Vector
from .._output.style import INK, MUTED, PALETTE, add_legend
from .._sources import Markov
from .._sources.perron import stationary_law
from .passes import run_chain

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_POINTS = 200
_MODEL_SLOTS = 10_000_000
"""The fitted source is replayed for so many slots, which takes about a second."""
_CHUNK = 1_000_000


@dataclass(frozen=True, eq=False)
class ReplayedTrace:
    """For each of some levels, the share of slots after which the backlog is above it."""

    capacity: float
    slots: int
    levels: Vector
    measured: Vector
    shuffled: Vector
    """With the trace's slots in random order, as a histogram has them."""


def replay(amounts: Vector, capacity: float) -> ReplayedTrace:
    """Serve the trace at `capacity` a slot, from empty."""
    backlogs = _backlogs(amounts, capacity, 0.0)
    levels = np.linspace(0, 1.2 * (backlogs.max() or capacity), _POINTS)
    measured = _shares_above(backlogs, levels)
    backlogs = _backlogs(np.random.default_rng(0).permutation(amounts), capacity, 0.0)
    return ReplayedTrace(capacity, len(amounts), levels, measured, _shares_above(backlogs, levels))


def model_tail(source: Markov, trace: ReplayedTrace, slots: int = _MODEL_SLOTS) -> Vector:
    """The same shares, from a seeded run of the source."""
    generator, transitions = np.random.default_rng(0), np.array(source.transitions)
    values, thresholds, law = np.array(source.values), transitions.cumsum(axis=1), stationary_law(transitions)
    shares, backlog = [], 0.0
    for _ in range(max(slots // _CHUNK, 1)):
        amounts = generator.random(_CHUNK)
        run_chain(values, thresholds, int(generator.choice(len(law), p=law)), amounts)
        backlogs = _backlogs(amounts, trace.capacity, backlog)
        shares.append(_shares_above(backlogs, trace.levels))
        backlog = backlogs[-1]
    return np.asarray(np.mean(shares, axis=0))


def draw_tails(ax: "Axes", source: Markov, trace: ReplayedTrace) -> "Axes":
    curves = (
        ("the trace", trace.measured, {"color": INK, "linewidth": 2.2}),
        ("the fitted source", model_tail(source, trace), {"color": PALETTE[1], "linewidth": 1.6}),
        ("a histogram of the trace", trace.shuffled, {"color": MUTED, "linestyle": "--"}),
    )
    for label, shares, style in curves:
        ax.plot(trace.levels, np.where(shares > 0, shares, np.nan), label=label, **style)
    ax.set(xlim=(0, trace.levels[-1]), ylim=(0.5 / trace.slots, 1), yscale="log")
    ax.set(xlabel="backlog, in the trace's unit", ylabel="share of slots with a larger backlog")
    ax.set_title(
        f"Served at {trace.capacity:.4g} a slot, a load of {source.mean / trace.capacity:.0%}", loc="left"
    )
    add_legend(ax)
    return ax


def _backlogs(amounts: Vector, capacity: float, start: float) -> Vector:
    """Lindley's recursion: the net input, less the lowest that it has been below 0."""
    net = np.cumsum(amounts - capacity) + start
    net -= np.minimum(np.minimum.accumulate(net), 0.0)
    return net


def _shares_above(backlogs: Vector, levels: Vector) -> Vector:
    passed = np.minimum(np.ceil(backlogs / levels[1]), len(levels)).astype(np.intp)
    counts = np.bincount(passed, minlength=len(levels) + 1)
    return np.asarray(counts[::-1].cumsum()[::-1][1:] / len(backlogs))
