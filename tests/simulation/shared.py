"""Simulate, and compare with the truth."""

import math
from dataclasses import replace

import ldpath as ld
from ldpath._probability.simulate.driver import average
from ldpath._probability.simulate.registry import sampler_for


def steered(model, scale, **event):
    """The sampler, steered by the best path alone, with a small population to save time."""
    problem = ld.Problem(model, ld.Event(**event))
    return replace(sampler_for(problem, scale, [ld.solve(problem)]), size=256)


def assert_holds(estimate, truth):
    """The run was precise, and the truth lies within twice its half-width: about four standard errors."""
    assert estimate.stopped == "precision"
    assert abs(estimate.log_probability - math.log(truth)) <= 2 * estimate.relative_error


def assert_simulates(truth, model, scale, **event):
    """With no `truth`, the Markov chain gives it."""
    if truth is None:
        problem = ld.Problem(model, ld.Event(**event))
        truth = ld.probability(problem, scale, method="exact", tolerance=1e-4).probability
    assert_holds(
        average(
            steered(model, scale, **event),
            seed=1,
            relative_error=0.15,
            workers=1,
            time_limit=600,
            max_events=3 * 10**6,
        ),
        truth,
    )
