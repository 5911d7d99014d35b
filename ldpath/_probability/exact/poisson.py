"""Poisson probabilities as logarithms. SciPy's `logsf` is −inf once the tail is below 1e-308."""

import math

import numpy as np
from scipy.special import gammaln

from ..._geometry.polyhedra import Vector


def log_poisson(counts: np.ndarray, mean: float) -> Vector:
    """The logarithms of the Poisson probabilities."""
    plain = counts * math.log(mean) - mean - gammaln(counts + 1)
    if mean < 1000:
        return plain
    # The three terms above nearly cancel. Stirling's series lets them do so before they are rounded.
    large = np.maximum(counts, 100.0)
    deviance = large * np.log1p((large - mean) / mean) - (large - mean)
    series = 1 / (12 * large) - 1 / (360 * large**3) + 1 / (1260 * large**5)
    return np.where(counts < 100, plain, -deviance - series - np.log(2 * math.pi * large) / 2)


def log_poisson_tail(count: int, mean: float) -> float:
    """The logarithm of a bound on the chance of `count` or more: a geometric series."""
    if count + 1 <= mean:
        return 0.0
    return float(log_poisson(np.array(count), mean)) - math.log1p(-mean / (count + 1))
