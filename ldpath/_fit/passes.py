"""The compiled loops over a trace."""

import math

import numpy as np
from numpy.typing import NDArray

from .._base.compiling import compiled
from .._geometry.polyhedra import Vector


@compiled(allocates=False)
def forward_backward(
    symbols: NDArray[np.uint8],
    start: Vector,
    transitions: Vector,
    emissions: Vector,
    beliefs: Vector,
    steps: Vector,
    sightings: Vector,
    scratch: Vector,
) -> float:
    """The log-likelihood of the symbols in a hidden Markov chain. `emissions` has a row for each symbol.

    Fills `beliefs` with the chance of each regime in each slot, given all the symbols. Adds the expected
    transitions to `steps`, and the expected symbols of each regime to `sightings`.
    """
    count, log_likelihood, likelihood = len(start), 0.0, 1.0
    for slot in range(len(symbols)):
        total = 0.0
        for new in range(count):
            chance = 0.0 if slot else start[new]
            for old in range(count if slot else 0):
                chance += beliefs[slot - 1, old] * transitions[old, new]
            beliefs[slot, new] = chance * emissions[symbols[slot], new]
            total += beliefs[slot, new]
        for new in range(count):
            beliefs[slot, new] /= total
        likelihood *= total
        if likelihood < 1e-200:
            log_likelihood, likelihood = log_likelihood + math.log(likelihood), 1.0
    for slot in range(len(symbols) - 2, -1, -1):
        # By how much the later symbols raise the chance of each regime in the next slot.
        for new in range(count):
            predicted = 0.0
            for old in range(count):
                predicted += beliefs[slot, old] * transitions[old, new]
            scratch[new] = beliefs[slot + 1, new] / predicted
        for old in range(count):
            total = 0.0
            for new in range(count):
                step = beliefs[slot, old] * transitions[old, new] * scratch[new]
                steps[old, new] += step
                total += step
            beliefs[slot, old] = total
    for slot in range(len(symbols)):
        for regime in range(count):
            sightings[symbols[slot], regime] += beliefs[slot, regime]
    return log_likelihood + math.log(likelihood)


@compiled(allocates=False)
def run_chain(values: Vector, thresholds: Vector, state: int, uniforms: Vector) -> None:
    """Replace the uniform numbers by the amounts of a Markov source. Each row of `thresholds` rises to 1."""
    for slot in range(len(uniforms)):
        following = 0
        while following < len(values) - 1 and thresholds[state, following] <= uniforms[slot]:
            following += 1
        state, uniforms[slot] = following, values[following]
