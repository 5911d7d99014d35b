"""Sources of work and job sizes, each known by its cumulant."""

from .cumulant import Cumulant
from .fields import AnySource, JobSize
from .independent import Constant, Discrete, Exponential, Gamma, Gaussian, Poisson
from .markov import Markov, MarkovFluid
from .process import Process, process_of
from .source import Source

__all__ = [
    "AnySource",
    "Constant",
    "Cumulant",
    "Discrete",
    "Exponential",
    "Gamma",
    "Gaussian",
    "JobSize",
    "Markov",
    "MarkovFluid",
    "Poisson",
    "Process",
    "Source",
    "process_of",
]
