"""The returned segments meet the conditions for an optimum, as the calculus of variations gives them."""

from itertools import pairwise

import numpy as np
import pytest
from numpy.testing import assert_allclose

from tests.models.jsq.shared import solved
from tests.reference.jsq_certificate import hamiltonian, segment_region, stream_rates
from tests.reference.jsq_data import unpack

TOLERANCE = 1e-5

pytestmark = pytest.mark.parametrize(
    ("seed", "queues"), [(seed, 2) for seed in range(36)] + [(seed, 3) for seed in (0, 5)]
)


def energies(result):
    """H(θ) on each segment, over the sum of the rates there."""
    data = unpack(result.problem)
    scale = max(sum(segment.rates.values()) for segment in result.segments)
    return np.array([hamiltonian(data, segment_region(data, s), s.tilt) for s in result.segments]) / scale


def test_rates_are_the_usual_ones_tilted(seed, queues):
    result = solved(seed, queues)
    data = unpack(result.problem)
    for segment in result.segments:
        region, tilt = segment_region(data, segment), np.array(segment.tilt)
        shortest = np.isin(range(queues), list(region.shortest))
        slowing = np.where(shortest & region.empty, tilt.clip(max=0), tilt)
        best = tilt[shortest].max()
        close = {"rtol": TOLERANCE, "atol": TOLERANCE * data.service.sum()}
        assert_allclose(stream_rates(segment, "service", queues), data.service * np.exp(-slowing), **close)
        assert_allclose(stream_rates(segment, "dedicated", queues), data.dedicated * np.exp(tilt), **close)
        assert_allclose(segment.rates["arrivals"], data.arrival * np.exp(best), **close)
        assert_allclose(stream_rates(segment, "arrivals to", queues) @ (best - tilt), 0, **close)


def test_energy_is_conserved_and_fits_the_kind_of_time(seed, queues):
    result = solved(seed, queues)
    if not result.segments:
        assert result.exponent == 0
        return
    event, energy = result.problem.event, energies(result)
    assert np.ptp(energy) <= TOLERANCE
    if event.time is None:
        assert energy[0] >= -TOLERANCE
        hurried = event.deadline is not None and result.duration >= event.deadline * (1 - 1e-6)
        assert hurried or energy[0] <= TOLERANCE


def test_the_tilt_jumps_only_across_the_ray_of_a_corner(seed, queues):
    """Snell's law: sliding a corner along its ray gains nothing."""
    result = solved(seed, queues)
    for before, after in pairwise(result.segments):
        assert abs(np.subtract(before.tilt, after.tilt) @ before.end) <= TOLERANCE * result.corners.max()


def test_each_cost_equals_its_dual(seed, queues):
    result = solved(seed, queues)
    data = unpack(result.problem)
    for segment in result.segments:
        energy = hamiltonian(data, segment_region(data, segment), segment.tilt)
        dual = np.subtract(segment.end, segment.start) @ segment.tilt - segment.duration * energy
        assert segment.cost == pytest.approx(dual, abs=TOLERANCE * max(result.exponent, 1e-3))
