"""The most likely behaviour, against the paper's lemmas and against a simulation."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import ldpath as ld
from ldpath.theory import ridder_shwartz as paper
from tests.models.jsq.shared import keys
from tests.reference.jsq_data import unpack
from tests.reference.jsq_random import random_problem

# Each entry: arrival rate, service rates, weights, start, the velocity there, and a time for which it lasts.
LEMMAS = {
    "lemma 1, above": (1, [1.2, 6], [1, 1], [1, 2], [-0.2, -6], 1 / 5.8),
    "lemma 1, below": (1, [1.2, 6], [1, 1], [2, 1], [-1.2, -5], 0.2),
    "lemma 2": (1, [1.2, 6], [1, 1], [1, 1], [-1.2, -5], 0.2),
    "lemma 3, stable": (2, [1, 2], [1, 3], [1, 3], [-0.25, -0.75], 4),
    "lemma 3, unstable": (5, [1, 2], [1, 3], [1, 3], [0.5, 1.5], 10),
    "lemma 4 (i)": (1, [1.2, 6], [1, 1], [0, 3], [0, -6], 0.5),
    "lemma 4 (ii)": (2, [1, 3], [1, 1], [0, 2], [1, -3], 0.5),
    "lemma 5, stable": (1, [1.2, 6], [1, 1], [0, 0], [0, 0], 10),
    "lemma 5, unstable": (9, [1, 2], [2, 1], [0, 0], [4, 2], 10),
    "5.1 (i)": (10, [1, 2, 3], [1, 1, 2], [1, 1, 2], [1, 1, 2], 10),
    "5.1 (ii)": (4, [1, 2, 3], [1, 1, 1], [0, 0, 7], [0.5, 0.5, -3], 2),
    "5.1 (iii)": (2, [1, 2, 3], [1, 1, 1], [0, 0, 6], [0, 0, -3], 2),
    "5.1 (iv)": (4, [1, 2, 3], [1, 1, 1], [1, 1, 8], [0.5, 0.5, -3], 2),
    "5.1 (v), together": (3, [2, 2, 2], [1, 1, 1], [1, 1, 1], [-1, -1, -1], 1),
    "5.1 (v), two left behind": (1, [1, 2, 5, 5], [1, 1, 1, 1], [9] * 4, [-1, -2, -4.5, -4.5], 2),
}


def fluid(model, start, time):
    return ld.fluid(ld.Problem(model, ld.Event(start=start, total=100)), time=time)


@pytest.mark.parametrize("name", LEMMAS)
def test_lemma(name):
    arrival, service, weights, start, velocity, time = LEMMAS[name]
    model = ld.JSQ(arrival_rate=arrival, service_rates=service, weights=weights)
    times = np.linspace(0, time, 5)
    assert_allclose(paper.drift(model, start), velocity, atol=1e-12)
    assert_allclose(fluid(model, start, time).at(times), start + np.outer(times, velocity), atol=1e-9)


@pytest.mark.parametrize("queues", [2, 3, 6, 30])
@pytest.mark.parametrize("seed", range(8))
def test_every_segment_follows_section_5_1(seed, queues):
    problem = random_problem(seed, queues, timing="fixed")
    model = ld.JSQ(**keys(problem.model) | {"dedicated_rates": None})
    path = fluid(model, problem.event.start, problem.event.time)
    assert path.duration == pytest.approx(problem.event.time)
    for segment in path.segments:
        expected = segment.start + segment.duration * paper.drift(model, segment.start)
        assert_allclose(segment.end, expected, atol=1e-8)


def test_a_stable_system_drains():
    path = ld.fluid(
        ld.Problem(ld.JSQ(arrival_rate=1, service_rates=[1.2, 6]), ld.Event(start=[1, 1], total=3))
    )
    assert_allclose(path.corners[:3], [[1, 1], [0.76, 0], [0, 0]], atol=1e-9)


def simulate(data, scale, times, rng):
    """The real system at `scale`, seen at `times`. Every stream fires at its usual rate."""
    rates = np.concatenate([[data.arrival], data.dedicated, data.service])
    queues, weights = np.round(scale * data.start).tolist(), data.weights.tolist()
    seen = []
    for span in np.diff(times, prepend=0):
        for stream in rng.choice(len(rates), rng.poisson(scale * span * rates.sum()), p=rates / rates.sum()):
            if stream == 0:
                queues[min(range(data.queues), key=lambda i: queues[i] / weights[i])] += 1
            elif stream <= data.queues:
                queues[stream - 1] += 1
            elif queues[stream - 1 - data.queues]:
                queues[stream - 1 - data.queues] -= 1
        seen.append(list(queues))
    return np.array(seen) / scale


@pytest.mark.parametrize(
    ("model", "start"),
    [
        ({"arrival_rate": 1, "service_rates": [1.2, 6]}, [0.8, 1.1]),
        ({"arrival_rate": 4, "service_rates": [1, 0.5, 3], "weights": [1, 1, 2]}, [0, 1.5, 1]),
        ({"arrival_rate": 1, "service_rates": [1, 2, 2], "dedicated_rates": [1.5, 0, 0.5]}, [0.5, 0.5, 0.5]),
        ({"arrival_rate": 7, "service_rates": [0.5, 1, 2, 2]}, [2, 0, 0.3, 1]),
    ],
)
def test_the_real_system_stays_near_the_fluid_path(model, start):
    scale, times = 10_000, np.linspace(0.1, 1.2, 12)
    path = fluid(ld.JSQ(**model), start, times[-1])
    data = unpack(path.problem)
    deviation = np.sqrt((data.arrival + data.dedicated.sum() + data.service.sum()) * times[-1] / scale)
    assert_allclose(
        simulate(data, scale, times, np.random.default_rng(1)), path.at(times), atol=3 * deviation
    )
