"""The inequalities of peaks and deferred questions, on paths made by plain time-stepping."""

import numpy as np
import pytest

from ldpath._models.jsq.regions import Layout
from ldpath._search.jsq.families import JSQNode, Mark, Peak, Span
from ldpath._search.jsq.links import links_of
from ldpath._search.jsq.questions import Defer, answers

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


def random_layout(rng, has_streams):
    return Layout(1.0, [1.0] * QUEUES, rng.uniform(0.5, 1, QUEUES), rng.random(QUEUES) < has_streams * 0.6)


def excess(family, layout, lengths, gains):
    """The most by which a path breaks a link, given its lengths and gains at the marks."""
    values = np.hstack([lengths[1:], np.diff(gains, axis=0)])
    links = links_of(family, layout, lengths[0])
    return max(sum(c * values[k, i] for k, i, c in link.terms) - link.bound for link in links)


def worst_excess(seed, choose_top):
    """By how much the path breaks the links of a family that describes it at a few random times."""
    rng = np.random.default_rng(seed)
    layout = random_layout(rng, seed % 2)
    lengths, gains = wander(rng, layout)
    levels = lengths / layout.weights
    times = [0, *sorted(rng.integers(len(levels), size=5).tolist())]
    first = seed // 2 % 2
    moment = times[first] + int(choose_top(levels[times[first] : times[-1] + 1].min(axis=1)))
    top = next(k for k in range(first + 1, len(times)) if times[k] >= moment)
    times.insert(top, moment)
    marks = [Mark(frozenset([int(levels[t].argmin())])) if rng.random() < 0.7 else Mark() for t in times]
    spans = (Span(layout.all, layout.all),) * (len(marks) - 1)
    family = JSQNode(spans, tuple(marks), 0, (Peak(first, top, len(spans)),))
    return excess(family, layout, lengths[times], gains[times])


@pytest.mark.parametrize("seed", range(40))
def test_a_real_path_keeps_the_links_of_its_peak(seed):
    assert worst_excess(seed, np.argmax) <= SLACK


def test_the_links_tell_a_peak_from_a_trough():
    """Not on every path, since few of its moments are marked."""
    assert sum(worst_excess(seed, np.argmin) > SLACK for seed in range(10)) > 5


def deferred_excess(seed, is_shortest):
    """The same for a family that defers each queue once, in a random span, on either side of a peak."""
    rng = np.random.default_rng(seed)
    layout = random_layout(rng, seed % 2)
    lengths, gains = wander(rng, layout)
    levels = lengths / layout.weights
    times, shortest = [0, int(levels.min(axis=1).argmax()), len(levels) - 1], levels.argmin(axis=1)
    start, end = (Mark(frozenset([int(levels[t].argmin())])) for t in (0, -1))
    family = JSQNode((Span(layout.all, layout.all),) * 2, (start, Mark(), end), 0, (Peak(0, 1, 2),))
    for queue in rng.permutation(QUEUES).tolist():
        k, last = int(rng.integers(len(family.spans))), bool(rng.random() < 0.5)
        moments = [t for t in range(times[k], times[k + 1] + 1) if (shortest[t] == queue) == is_shortest]
        times.insert(k + 1, max(moments, default=times[k]) if last else min(moments, default=times[k + 1]))
        (family,) = answers(family, Defer(k, queue, last))
    return excess(family, layout, lengths[times], gains[times])


@pytest.mark.parametrize("seed", range(40))
def test_a_real_path_keeps_the_links_of_its_deferred_questions(seed):
    assert deferred_excess(seed, is_shortest=True) <= SLACK


def test_the_links_tell_when_a_queue_is_not_shortest():
    """Not on every path, since they only bar its lead from growing."""
    assert sum(deferred_excess(seed, is_shortest=False) > SLACK for seed in range(40)) > 5
