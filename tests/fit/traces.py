"""Traces from known sources, and their true exponents."""

import numpy as np
from scipy.optimize import brentq


def random_regimes(generator, count):
    """Poisson rates, and the transitions of a chain that stays 5 to 200 slots in each state."""
    rates = generator.uniform(0.3, 3) * np.cumprod([1, *generator.uniform(1.8, 4, count - 1)])
    leaving = generator.dirichlet(np.full(count, 2), count) * (1 - np.eye(count))
    leaving *= np.exp(-generator.uniform(np.log(5), np.log(200), (count, 1))) / leaving.sum(
        axis=1, keepdims=True
    )
    return rates, leaving + np.diag(1 - leaving.sum(axis=1))


def modulated_poisson(generator, rates, transitions, slots):
    """A Poisson count in each slot, whose mean is the rate of the chain's state."""
    onward = (np.array(transitions) * (1 - np.eye(len(rates)))).cumsum(axis=1)
    states, stays, total = [0], [], 0
    while total < slots:
        leaving = onward[states[-1]]
        stays.append(generator.geometric(leaving[-1]))
        states.append(int(np.searchsorted(leaving, generator.random() * leaving[-1], side="right")))
        total += stays[-1]
    return generator.poisson(np.repeat(np.array(rates)[states[:-1]], stays)[:slots])


def heavy_tailed(generator, index, slots):
    """Poisson counts, in lulls of geometric length and bursts of Pareto length."""
    bursts = np.minimum(np.ceil(3 * (1 + generator.pareto(index, slots // 8))), slots).astype(int)
    stays = np.column_stack([generator.geometric(1 / 30, len(bursts)), bursts]).ravel()
    return generator.poisson(np.repeat(np.resize([1, 8], len(stays)), stays)[:slots])


def decay_rate(rates, transitions, capacity):
    """The root of Λ(θ) = capacity × θ, with the Poisson counts."""

    def excess(tilt):
        cumulants = np.array(rates) * np.expm1(tilt)
        root = np.linalg.eigvals(transitions * np.exp(cumulants - cumulants.max())).real.max()
        return (cumulants.max() + np.log(root)) / tilt - capacity

    return brentq(excess, 1e-7, 5)
