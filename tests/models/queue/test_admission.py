"""Call admission, against effective bandwidths and a plain count."""

import math

import numpy as np
import pytest

import ldpath as ld
from tests.models.queue.systems import coin, random_source, reference, solved

FULL = ld.Event(buffer=1)


@pytest.mark.parametrize("seed", range(4))
def test_a_link_admits_its_spare_capacity_over_the_effective_bandwidth(seed):
    rng = np.random.default_rng(seed)
    call, background = random_source(rng, 1, ["markov", "markov_fluid", "discrete"]), ld.Poisson(rate=5)
    capacity, exponent = 10 ** rng.uniform(1.5, 4), rng.uniform(0.05, 1)
    problem = ld.Problem(ld.Queue(arrivals=[background, call], service=ld.Constant(value=capacity)), FULL)
    spare = capacity - background.effective_bandwidth(exponent)
    expected = math.floor(spare / call.effective_bandwidth(exponent) * call.copies)
    assert ld.admissible_copies(problem, exponent, source=2) == expected


def test_an_exponent_that_is_just_met_is_kept():
    problem = reference("ten on/off fluid sources")
    assert [ld.admissible_copies(problem, exponent) for exponent in (1, 1.001)] == [10, 9]


def test_polling_admits_the_last_count_that_keeps_the_exponent():
    def system(calls):
        return ld.Polling(
            servers=3, capacity=1, stay=[0.7, 0.6], arrivals=[coin(0.2, 1, calls), ld.Poisson(rate=1.2)]
        )

    event = {"buffer": [math.inf, 1]}
    calls = ld.admissible_copies(ld.Problem(system(1), ld.Event(**event)), 0.4)
    assert solved(system(calls), **event).exponent >= 0.4 > solved(system(calls + 1), **event).exponent


def test_a_short_deadline_admits_an_overload():
    model = ld.Queue(arrivals=ld.Poisson(rate=1), service=ld.Constant(value=5))
    costs = [ld.Poisson(rate=calls).rate_function(15) for calls in range(1, 15)]
    copies = ld.admissible_copies(ld.Problem(model, ld.Event(buffer=10, time=1)), 2)
    assert copies == sum(cost >= 2 for cost in costs) > 5


def test_no_copy_may_be_the_answer_or_not_even_that():
    problem = ld.Problem(ld.Queue(arrivals=[coin(0.1, 9), coin(0.25, 4)], service=ld.Constant(value=2)), FULL)
    assert ld.admissible_copies(problem, 0.5) == 0
    with pytest.raises(ld.ProblemError, match=r"^exponent = 0.6: is not kept even with no copy of source 1"):
        ld.admissible_copies(problem, 0.6)


def test_bad_questions_are_refused():
    link = ld.Queue(arrivals=[coin(0.2), ld.Poisson(rate=0)], service=ld.Constant(value=0.5))
    for problem, exponent, source, words in [
        (ld.Problem(link, FULL), 0, 1, "exponent = 0: must be positive"),
        (ld.Problem(link, FULL), 1, 3, "source = 3: .*from 1 to 2"),
        (ld.Problem(link, FULL), 0.1, 2, "kept even with 1,000,000,000 copies"),
        (ld.Problem(link, ld.Event(point=[1])), 1, 1, "event.point"),
        (ld.Problem(ld.JSQ(arrival_rate=1, service_rates=[2]), FULL), 1, 1, "has no sources"),
        (link, 1, 1, "must be an ldpath.Problem"),
    ]:
        with pytest.raises(ld.ProblemError, match=words):
            ld.admissible_copies(problem, exponent, source=source)
