"""Simulate, and compare with the truth."""

import math

import ldpath as ld
from ldpath._probability.simulate.driver import simulate
from ldpath._probability.simulate.registry import sampler_for


def steered(model, scale, **event):
    """The sampler, steered by the best path alone."""
    problem = ld.Problem(model, ld.Event(**event))
    return sampler_for(problem, scale, [ld.solve(problem)])


def assert_holds(estimate, truth):
    """The run was precise, and the truth lies within twice its half-width: about four standard errors."""
    assert estimate.stopped == "precision"
    assert abs(estimate.log_probability - math.log(truth)) <= 2 * estimate.relative_error


def assert_simulates(truth, model, scale, **event):
    """With no `truth`, the Markov chain gives it."""
    problem = ld.Problem(model, ld.Event(**event))
    if truth is None:
        truth = ld.probability(problem, scale, method="exact", tolerance=1e-4).probability
    assert_holds(simulate(problem, scale, seed=1, workers=1, time_limit=600, max_events=3 * 10**7), truth)
