"""The driver, on samplers whose means are known."""

import math
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

import numpy as np
import pytest

import ldpath as ld
from ldpath._base import clock
from ldpath._probability.simulate.driver import average
from ldpath._probability.simulate.sampler import Batch, Sampler
from ldpath._probability.simulate.tally import Tally

TINY = -2000.0


class Pathless(Sampler):
    def trace(self, generator):
        return None


@dataclass(frozen=True)
class Lognormal(Pathless):
    """The mean is exp(TINY). Enlarging halves the spread."""

    spread: float
    count: int = 1
    enlarges: bool = False

    def draw(self, generator):
        return Batch(generator.normal(TINY - self.spread**2 / 2, self.spread, self.count), self.count)

    def enlarged(self, samples, effective, needed):
        is_uneven = samples >= 16 and 3 * effective < samples
        return Lognormal(self.spread / 2, self.count, True) if self.enlarges and is_uneven else None


@dataclass(frozen=True)
class Given(Pathless):
    function: object

    def draw(self, generator):
        return self.function(generator)


def covers(estimate, log_truth):
    return estimate.log_interval[0] <= log_truth <= estimate.log_interval[1]


def test_the_interval_covers_a_skewed_mean_far_below_underflow():
    runs = [average(Lognormal(0.8, 20), seed=seed) for seed in range(200)]
    assert all(run.stopped == "precision" and run.relative_error <= 0.1 and not run.notes for run in runs)
    assert 0.9 <= np.mean([covers(run, TINY) for run in runs]) <= 0.99


def test_a_ratio_of_means_gains_from_their_correlation():
    def draw(generator):
        lengths = generator.exponential(5, 50)
        return Batch(np.log(lengths * generator.uniform(0.09, 0.11, 50)), 50, lengths)

    runs = [average(Given(draw), seed=seed) for seed in range(100)]
    assert max(run.relative_error for run in runs) < 0.02
    assert 0.88 <= np.mean([covers(run, math.log(0.1)) for run in runs]) < 1


def test_tallies_add_up_to_the_tally_of_all_their_samples():
    logs = np.array([-700.0, -math.inf, -math.inf, -702.0, -699.0, -701.0, -699.5, -700.2, -699.1, -699.3])
    added = sum((Tally.of(Batch(part, 1)) for part in np.split(logs, [1, 3, 6])), Tally())
    values = np.exp(logs + 700)
    assert added.samples == 10
    assert added.log_mean == pytest.approx(math.log(values.mean()) - 700, abs=1e-12)
    assert added.effective == pytest.approx(values.sum() ** 2 / (values**2).sum())


def test_weights_of_infinite_variance_do_not_pass_for_precise():
    # Their intervals are narrow enough long before the budget is spent, and too low.
    pareto = Given(lambda generator: Batch(generator.exponential(1 / 1.2, 500) + TINY, 500))
    runs = [average(pareto, seed=seed, relative_error=0.5, max_events=20_000) for seed in range(20)]
    assert sum(run.relative_error < 0.5 for run in runs) >= 10
    assert all(run.stopped == "budget" and run.notes[0].startswith("Do not trust") for run in runs)


def test_a_spent_budget_is_reported_with_a_sound_interval():
    run = average(Lognormal(0.3, 100), seed=1, relative_error=1e-4, max_events=1000)
    assert (run.stopped, run.events, run.samples) == ("budget", 1000, 1000)
    assert "short of 0.0001" in run.notes[0]
    assert run.relative_error == pytest.approx(1.96 * math.sqrt(math.expm1(0.09) / 1000), rel=0.1)


def test_no_hit_gives_no_interval():
    run = average(Given(lambda _: Batch(np.full(10, -math.inf), 10)), seed=1, max_events=1000)
    assert (run.log_probability, run.log_interval, run.relative_error) == (
        -math.inf,
        (-math.inf, 0),
        math.inf,
    )
    assert run.notes[0].startswith("No sample reached the target")


def test_equal_samples_leave_room_for_an_outcome_not_yet_seen():
    run = average(Given(lambda _: Batch(np.zeros(1), 1)), seed=1)
    assert (run.log_probability, run.log_interval) == (0, (-3 / run.samples, 0))


def test_uneven_trial_samples_enlarge_the_sampler():
    assert average(Lognormal(4), seed=1, max_events=3000).stopped == "budget"
    run = average(Lognormal(4, enlarges=True), seed=1, max_events=3000)
    assert run.stopped == "precision"
    assert run.samples < run.events
    assert abs(run.log_probability - TINY) < 0.2


def test_a_seed_gives_one_result_on_any_workers():
    sampler, options = Lognormal(2, 3, enlarges=True), {"seed": 5, "relative_error": 0.2}
    alone = average(sampler, workers=1, **options)
    for threads in (2, 5):
        with ThreadPoolExecutor(threads) as executor:
            assert average(sampler, executor=executor, **options) == alone
    assert average(sampler, seed=6, relative_error=0.2) != alone


def test_progress_rises_to_the_end():
    shares = []
    average(Lognormal(0.5), seed=1, progress=lambda share, words: shares.append(share))
    assert shares == sorted(shares)
    assert shares[0] < 0.1 and shares[-1] == 1


def test_a_batch_that_never_ends_is_stopped_by_the_time_limit():
    def endless(_):
        while True:
            clock.check()

    with pytest.raises(ld.ComputationError, match="finished no sample"):
        average(Given(endless), seed=1, time_limit=0.02)


def test_a_weight_that_is_no_number_fails_aloud():
    with pytest.raises(ld.ComputationError, match="overflowed"):
        average(Given(lambda _: Batch(np.array([math.nan]), 1)), seed=1)
