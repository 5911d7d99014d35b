"""Lemma 9: the cost of a given piecewise-linear path is the sum over its direct pieces."""

import math

import numpy as np
import pytest

import ldpath as ld
from ldpath.theory import ridder_shwartz as paper
from tests.models.jsq.shared import FAST_SECOND_SERVER as MODEL
from tests.models.jsq.shared import exponent, solved


def straight(model, start, end, time):
    return ld.path_cost(model, [start, end], [0, time])


@pytest.mark.parametrize(
    ("start", "end"),
    [
        ([1, 1], [1.2, 1.2]),
        ([1, 1], [0.5, 0.5]),
        ([1, 1], [1, 1]),
        ([0.2, 1], [0.6, 0.9]),
        ([0.2, 1], [0.6, 1]),
        ([1, 1], [0.9, 0]),
        ([1, 0], [0.4, 0]),
        ([0, 1], [0, 1]),
        ([0, 0], [0, 0]),
        ([0, 0], [1, 1]),
    ],
    ids=str,
)
@pytest.mark.parametrize("time", [0.15, 2])
def test_a_direct_path_has_the_papers_cost(start, end, time):
    assert straight(MODEL, start, end, time) == exponent(paper.direct_cost(MODEL, start, end, time))


@pytest.mark.parametrize("seed", range(12))
def test_direct_paths_of_five_queues(seed):
    rng = np.random.default_rng(seed)
    weights = rng.uniform(0.5, 2, 5)
    model = ld.JSQ(arrival_rate=rng.uniform(1, 12), service_rates=rng.uniform(0.3, 6, 5), weights=weights)
    tied = np.arange(5) <= seed % 5
    before, after = rng.uniform(0, 1, 2) * (seed % 3 > 0)
    start = np.where(tied, before, rng.uniform(2, 3, 5)) * weights
    end = np.where(tied, after, rng.uniform(1, 2, 5)) * weights
    assert straight(model, start, end, 0.2) == exponent(paper.direct_cost(model, start, end, 0.2))


def test_a_line_is_split_where_it_crosses_the_diagonal():
    above = paper.direct_cost(MODEL, [0.8, 1.1], [0.7, 0.7], 0.1)
    below = paper.direct_cost(MODEL, [0.7, 0.7], [0.6, 0.3], 0.1)
    assert straight(MODEL, [0.8, 1.1], [0.6, 0.3], 0.2) == exponent(above + below)


def test_pieces_add_up_and_a_needless_corner_changes_nothing():
    corners, times = [[1, 1], [0.9, 0], [0.8, 0.8], [1.2, 1.2]], [0, 0.3, 1, 1.4]
    pieces = [paper.direct_cost(MODEL, *corners[k : k + 2], times[k + 1] - times[k]) for k in range(3)]
    assert ld.path_cost(MODEL, corners, times) == exponent(sum(pieces))
    assert ld.path_cost(MODEL, [*corners[:3], [1, 1], corners[3]], [0, 0.3, 1, 1.2, 1.4]) == exponent(
        sum(pieces)
    )


@pytest.mark.parametrize(
    ("start", "end"),
    [([1, 0.5], [1.2, 0.6]), ([0, 0], [1, 0]), ([0, 1], [0, 1.01]), ([0.5, 1], [1, 0.5])],
    ids=str,
)
def test_the_longer_queue_cannot_grow(start, end):
    assert straight(MODEL, start, end, 1) == math.inf
    assert (
        straight(ld.JSQ(arrival_rate=1, service_rates=[1.2, 6], dedicated_rates=[1, 1]), start, end, 1) < 99
    )


def test_a_dedicated_stream_fills_its_queue_as_in_m_m_1():
    model = ld.JSQ(arrival_rate=0.1, service_rates=[1, 1], dedicated_rates=[0.8, 0.1])
    assert straight(model, [0, 0], [1, 0], 1 / (1 - 0.8)) == exponent(math.log(1 / 0.8))


@pytest.mark.parametrize("seed", range(0, 36, 3))
def test_the_solvers_path_costs_its_exponent(seed):
    result = solved(seed)
    knots = np.cumsum([0, *(segment.duration for segment in result.segments)])
    assert ld.path_cost(result.problem.model, result.corners, knots) == exponent(result.exponent)


@pytest.mark.parametrize(
    ("corners", "times"),
    [
        ([[1, 1], [2, 2]], [0]),
        ([[1, 1], [2, 2]], [1, 0]),
        ([[1, 1, 1], [2, 2, 2]], [0, 1]),
        ([[1, 1], [2, math.nan]], [0, 1]),
        ([[1, 1], [2]], [0, 1]),
    ],
    ids=str,
)
def test_a_malformed_path_is_refused(corners, times):
    with pytest.raises(ld.ProblemError):
        ld.path_cost(MODEL, corners, times)
