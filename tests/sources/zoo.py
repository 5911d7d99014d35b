"""One source of each kind, with its cumulant as a textbook writes it."""

import math

import numpy as np

import ldpath as ld


def chain_cumulant(values, transitions, tilt):
    tilted = np.array(transitions) * np.exp(tilt * np.array(values))
    return math.log(np.linalg.eigvals(tilted).real.max())


def fluid_cumulant(values, generator, tilt):
    return np.linalg.eigvals(np.array(generator) + tilt * np.diag(values)).real.max()


ON_OFF = {"values": [2, 0.5], "transitions": [[0.7, 0.3], [0.1, 0.9]]}
VIDEO = {"values": [0, 1, 3], "transitions": [[0.9, 0.1, 0], [0.3, 0.4, 0.3], [0, 0.5, 0.5]]}
VOICE = {"values": [0, 1], "generator": [[-0.5, 0.5], [1, -1]]}
THREE_SPEEDS = {"values": [1, 0, 4], "generator": [[-3, 2, 1], [1, -1, 0], [0.5, 2, -2.5]]}

ZOO = {
    "constant": (ld.Constant(value=1.5), lambda t: 1.5 * t),
    "poisson": (ld.Poisson(rate=2), lambda t: 2 * math.expm1(t)),
    "gaussian": (ld.Gaussian(mean=1, variance=3), lambda t: t + 1.5 * t * t),
    "discrete": (
        ld.Discrete(values=[0, 1, 3], probabilities=[0.6, 0.3, 0.1]),
        lambda t: math.log(0.6 + 0.3 * math.exp(t) + 0.1 * math.exp(3 * t)),
    ),
    "exponential": (ld.Exponential(mean=0.5), lambda t: -math.log(1 - t / 2)),
    "gamma": (ld.Gamma(mean=0.25, scv=2), lambda t: -math.log(1 - t / 2) / 2),
    "markov 2": (ld.Markov(**ON_OFF), lambda t: chain_cumulant(**ON_OFF, tilt=t)),
    "markov 3": (ld.Markov(**VIDEO), lambda t: chain_cumulant(**VIDEO, tilt=t)),
    "fluid 2": (ld.MarkovFluid(**VOICE), lambda t: fluid_cumulant(**VOICE, tilt=t)),
    "fluid 3": (ld.MarkovFluid(**THREE_SPEEDS), lambda t: fluid_cumulant(**THREE_SPEEDS, tilt=t)),
}
