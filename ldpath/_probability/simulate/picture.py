"""Real sample paths that reached the target, over the solver's path."""

from contextlib import suppress
from typing import TYPE_CHECKING

import numpy as np

from ..._base import clock
from ..._base.errors import ComputationError, ProblemError
from ..._output.plot import choose_view, plot
from ..._output.style import MUTED, PALETTE, add_legend, new_axes
from ..._problem.problem import Problem
from ..._solving.result import Trajectory
from .limits import MAX_PATHS, PICTURE_SECONDS, TRIES_PER_PATH
from .registry import sampler_for
from .sampler import SamplePath, Sampler
from .steering import likely_paths

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_COLOURED = 6


def draw_sample_paths(
    problem: Problem, scale: float, *, count: int = 10, seed: int | None = None, ax: "Axes | None" = None
) -> "Axes":
    """Draw `count` runs of the real system at `scale`, given the event, with levels and times over
    `scale`."""
    if isinstance(count, bool) or not isinstance(count, int | np.integer) or not 1 <= count <= MAX_PATHS:
        raise ProblemError(f"must be a whole number from 1 to {MAX_PATHS}", "count", count)
    paths = likely_paths(problem, scale).paths
    if not paths:
        raise ComputationError("the solver has no path to this target, over which to draw sample paths")
    samples = sample_paths(sampler_for(problem, scale, paths), count, seed)
    return _draw(new_axes(ax), paths[0], samples, scale)


def sample_paths(sampler: Sampler, count: int, seed: int | None) -> list[SamplePath]:
    """Independent paths that reached the target: `count` of them, or as many as a minute gives."""
    generator = np.random.default_rng(seed)
    found: list[SamplePath] = []
    with clock.limited(PICTURE_SECONDS), suppress(clock.TimeUp):
        for _ in range(TRIES_PER_PATH * count):
            clock.check()
            found += filter(None, [sampler.trace(generator)])
            if len(found) == count:
                break
    if not found:
        raise ComputationError("no sample path reached the target; try another scale")
    return found


def _draw(ax: "Axes", path: Trajectory, samples: list[SamplePath], scale: float) -> "Axes":
    plot(path, ax)
    label = f"{len(samples)} real path{'s' * (len(samples) > 1)}, n = {scale:g}"
    states = np.concatenate([sample.states for sample in samples])
    if choose_view(path.problem, None) == "plane":
        for sample in samples:
            ax.plot(*sample.states.T, color=PALETTE[4], linewidth=0.7, alpha=0.6, zorder=2.2)
        ax.plot([], [], color=PALETTE[4], linewidth=1, label=label)
        right = states[:, 0].max()
        top = states[:, 1].max()
    else:
        for sample in samples:
            for i, column in enumerate(sample.states.T):
                colour = PALETTE[i] if states.shape[1] <= _MOST_COLOURED else MUTED
                ax.step(sample.times, column, where="post", color=colour, linewidth=0.7, alpha=0.35)
        ax.plot([], [], color=MUTED, linewidth=0.7, label=label)
        right = max(sample.times[-1] for sample in samples)
        top = states.max()
    ax.set_xlim(right=max(ax.get_xlim()[1], 1.02 * right))
    ax.set_ylim(top=max(ax.get_ylim()[1], 1.02 * top))
    add_legend(ax)
    return ax
