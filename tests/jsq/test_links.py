"""The inequalities around a peak, on paths that a plain time-stepping of the queues makes."""

import numpy as np
import pytest

from ldpath._models.jsq.families import Family, Mark, Peak, Span
from ldpath._models.jsq.links import links_of
from ldpath._models.jsq.regions import Layout

QUEUES, STEP, PHASES, STEPS = 4, 1e-3, 6, 150
SLACK = 40 * STEP
"""A step moves a level by at most 12 × STEP, so ties hold only nearly."""


def wander(rng, layout):
    """The lengths, and each queue's gain so far, at every step under rates that change at random."""
    x, gain = rng.uniform(0, 0.6, QUEUES), np.zeros(QUEUES)
    rows = [(x, gain)]
    for _ in range(PHASES):
        arrivals = rng.uniform(0, 6) * STEP
        net = (rng.uniform(0, 3, QUEUES) * (layout.dedicated_rates > 0) - rng.uniform(0, 2, QUEUES)) * STEP
        for _ in range(STEPS):
            joined = np.arange(QUEUES) == (x / layout.weights).argmin()
            x, gain = np.maximum(x + net + arrivals * joined, 0), gain + net.clip(0)
            rows.append((x, gain))
    return map(np.array, zip(*rows, strict=True))


def worst_excess(seed, choose_top):
    """By how much the path breaks the links of a family that describes it at a few random times."""
    rng = np.random.default_rng(seed)
    layout = Layout(1.0, [1.0] * QUEUES, rng.uniform(0.5, 1, QUEUES), rng.random(QUEUES) < seed % 2 * 0.6)
    lengths, gains = wander(rng, layout)
    levels = lengths / layout.weights
    times = [0, *sorted(rng.integers(len(levels), size=5).tolist())]
    first = seed // 2 % 2
    moment = times[first] + int(choose_top(levels[times[first] : times[-1] + 1].min(axis=1)))
    top = next(k for k in range(first + 1, len(times)) if times[k] >= moment)
    times.insert(top, moment)
    marks = [Mark(frozenset([int(levels[t].argmin())])) if rng.random() < 0.7 else Mark() for t in times]
    spans = (Span(layout.all, layout.all),) * (len(marks) - 1)
    family = Family(spans, tuple(marks), 0, (Peak(first, top, len(spans)),))
    values = np.hstack([lengths[times[1:]], np.diff(gains[times], axis=0)])
    links = links_of(family, layout, lengths[0])
    return max(sum(c * values[k, i] for k, i, c in link.terms) - link.bound for link in links)


@pytest.mark.parametrize("seed", range(40))
def test_a_real_path_keeps_the_links_of_its_peak(seed):
    assert worst_excess(seed, np.argmax) <= SLACK


def test_the_links_tell_a_peak_from_a_trough():
    """Not on every path, since few of its moments are marked."""
    assert sum(worst_excess(seed, np.argmin) > SLACK for seed in range(10)) > 5
