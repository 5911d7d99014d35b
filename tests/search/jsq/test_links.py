"""The inequalities of peaks and deferred splits, on paths made by plain time-stepping."""

import numpy as np
import pytest

import ldpath as ld
from ldpath._models.jsq.regions import regions_of
from ldpath._search.jsq.links import links_of
from ldpath._search.jsq.nodes import JSQCorner, JSQNode, JSQStage, Peak
from ldpath._search.jsq.splits import Defer

QUEUES, STEP, PHASES, STEPS = 4, 1e-3, 6, 150
SLACK = 40 * STEP
"""A step moves a level by at most 12 × STEP, so ties hold only nearly."""


def wander(rng, regions):
    """The lengths, and each queue's gain so far, at every step under rates that change at random."""
    x, gain = rng.uniform(0, 0.6, QUEUES), np.zeros(QUEUES)
    rows = [(x, gain)]
    for _ in range(PHASES):
        arrivals = rng.uniform(0, 6) * STEP
        net = (
            rng.uniform(0, 3, QUEUES) * (regions.hamiltonians.dedicated_rates > 0) - rng.uniform(0, 2, QUEUES)
        ) * STEP
        for _ in range(STEPS):
            joined = np.arange(QUEUES) == (x / regions.weights).argmin()
            x, gain = np.maximum(x + net + arrivals * joined, 0), gain + net.clip(0)
            rows.append((x, gain))
    return map(np.array, zip(*rows, strict=True))


def random_regions(rng, has_streams):
    weights, own = rng.uniform(0.5, 1, QUEUES), 1.0 * (rng.random(QUEUES) < has_streams * 0.6)
    return regions_of(
        ld.JSQ(arrival_rate=1, service_rates=[1] * QUEUES, weights=weights, dedicated_rates=own)
    )


def excess(node, regions, lengths, gains):
    """The most by which a path breaks a link, given its lengths and gains at the corners."""
    values = np.hstack([lengths[1:], np.diff(gains, axis=0)])
    links = links_of(node, regions, lengths[0])
    return max(sum(c * values[k, i] for k, i, c in link.terms) - link.bound for link in links)


def worst_excess(seed, choose_top):
    """By how much the path breaks the links of a node that describes it at a few random times."""
    rng = np.random.default_rng(seed)
    regions = random_regions(rng, seed % 2)
    lengths, gains = wander(rng, regions)
    levels = lengths / regions.weights
    times = [0, *sorted(rng.integers(len(levels), size=5).tolist())]
    first = seed // 2 % 2
    moment = times[first] + int(choose_top(levels[times[first] : times[-1] + 1].min(axis=1)))
    top = next(k for k in range(first + 1, len(times)) if times[k] >= moment)
    times.insert(top, moment)
    corners = [
        JSQCorner(frozenset([int(levels[t].argmin())])) if rng.random() < 0.7 else JSQCorner() for t in times
    ]
    stages = (JSQStage(regions.queues, regions.queues),) * (len(corners) - 1)
    node = JSQNode(stages, tuple(corners), 0, (Peak(first, top, len(stages)),))
    return excess(node, regions, lengths[times], gains[times])


@pytest.mark.parametrize("seed", range(40))
def test_a_real_path_keeps_the_links_of_its_peak(seed):
    assert worst_excess(seed, np.argmax) <= SLACK


def test_the_links_tell_a_peak_from_a_trough():
    """Not on every path, since few of its moments are marked."""
    assert sum(worst_excess(seed, np.argmin) > SLACK for seed in range(10)) > 5


def deferred_excess(seed, is_shortest):
    """The same for a node that defers each queue once, in a random stage, on either side of a peak."""
    rng = np.random.default_rng(seed)
    regions = random_regions(rng, seed % 2)
    lengths, gains = wander(rng, regions)
    levels = lengths / regions.weights
    times, shortest = [0, int(levels.min(axis=1).argmax()), len(levels) - 1], levels.argmin(axis=1)
    start, end = (JSQCorner(frozenset([int(levels[t].argmin())])) for t in (0, -1))
    node = JSQNode(
        (JSQStage(regions.queues, regions.queues),) * 2, (start, JSQCorner(), end), 0, (Peak(0, 1, 2),)
    )
    for queue in rng.permutation(QUEUES).tolist():
        k, last = int(rng.integers(len(node.stages))), bool(rng.random() < 0.5)
        moments = [t for t in range(times[k], times[k + 1] + 1) if (shortest[t] == queue) == is_shortest]
        times.insert(k + 1, max(moments, default=times[k]) if last else min(moments, default=times[k + 1]))
        (node,) = Defer(k, queue, last).parts(node)
    return excess(node, regions, lengths[times], gains[times])


@pytest.mark.parametrize("seed", range(40))
def test_a_real_path_keeps_the_links_of_its_deferred_splits(seed):
    assert deferred_excess(seed, is_shortest=True) <= SLACK


def test_the_links_tell_when_a_queue_is_not_shortest():
    """Not on every path, since they only bar its lead from growing."""
    assert sum(deferred_excess(seed, is_shortest=False) > SLACK for seed in range(40)) > 5
