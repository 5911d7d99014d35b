"""Check a returned JSQ path from its segments alone. This works for any number of queues."""

import numpy as np
from numpy.testing import assert_allclose
from scipy.special import kl_div

from tests.reference.jsq_data import unpack
from tests.reference.jsq_walks import region_of

TOLERANCE = 1e-6


def assert_real_path(path):
    """The path is one that the system can follow into the target, on time and at the cost that it states.

    Its cost is then an upper bound on the exponent, whatever the search did to find it.
    """
    data = unpack(path.problem)
    size = path.corners.max() or 1.0
    position = data.start
    for segment in path.segments:
        assert_allclose(segment.start, position, rtol=0, atol=TOLERANCE * size)
        _assert_real_segment(data, segment, size)
        position = np.array(segment.end)
    if data.point is not None:
        assert_allclose(position, data.point, rtol=0, atol=TOLERANCE * size)
    else:
        assert any(normal @ position >= level * (1 - TOLERANCE) for normal, level in data.half_spaces)
    if data.time:
        assert_allclose(path.duration, data.time, rtol=TOLERANCE)
    if data.deadline:
        assert path.duration <= data.deadline * (1 + TOLERANCE)


def stream_rates(segment, prefix, queues):
    return np.array([segment.rates.get(f"{prefix} {i + 1}", 0.0) for i in range(queues)])


def tied_queues(data, segment, size):
    """Which queues are shortest, and which are empty, at both ends of the segment."""
    levels = np.array([segment.start, segment.end]) / data.weights
    slack = TOLERANCE * size / data.weights.min()
    return (levels <= levels.min(axis=1, keepdims=True) + slack).all(axis=0), (levels <= slack).all(axis=0)


def _assert_real_segment(data, segment, size):
    routed, dedicated, served = (
        stream_rates(segment, prefix, data.queues) for prefix in ("arrivals to", "dedicated", "service")
    )
    shortest, empty = tied_queues(data, segment, size)
    slack = TOLERANCE * (routed.sum() + dedicated.sum() + served.sum() + size / segment.duration)
    assert segment.duration > 0
    assert min(segment.end) >= 0
    assert min(routed.min(), dedicated.min(), served.min()) >= 0
    assert routed[~shortest].sum() <= slack, "arrivals join a queue that is not shortest"
    assert_allclose(routed.sum(), segment.rates.get("arrivals", 0.0), rtol=TOLERANCE)
    wasted = np.subtract(segment.end, segment.start) / segment.duration - (routed + dedicated - served)
    assert (wasted >= -slack).all(), "a queue falls faster than it is served"
    assert (wasted[~empty] <= slack).all(), "a busy queue wastes service"
    entropy = kl_div(routed.sum(), data.arrival) + kl_div(dedicated, data.dedicated).sum()
    entropy += kl_div(served, data.service).sum()
    assert_allclose(segment.cost, segment.duration * entropy, rtol=TOLERANCE, atol=1e-9 * size)


def hamiltonian(data, region, tilt):
    """H(θ): an empty queue's server may do as it usually does, for nothing."""
    tilt, shortest = np.asarray(tilt), sorted(region.shortest)
    serving = data.service * np.expm1(-tilt)
    if region.empty:
        serving[shortest] = serving[shortest].clip(0)
    return data.arrival * np.expm1(tilt[shortest].max()) + data.dedicated @ np.expm1(tilt) + serving.sum()


def segment_region(data, segment):
    return region_of(np.add(segment.start, segment.end) / data.weights, tolerance=1e-7)
