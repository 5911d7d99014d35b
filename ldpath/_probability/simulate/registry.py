"""Which sampler simulates which model."""

from collections.abc import Sequence
from importlib import import_module

from ..._base.errors import ProblemError
from ..._problem.problem import Problem, system_of
from ..._solving.result import Trajectory
from ..._system.system import MarkovSystem
from .sampler import Sampler

_MODULES = {"polling": "slotted", "queue": "slotted", "resequencing": "resequencing", "priority": "priority"}
"""The module of each kind that is not a Markov system."""


def sampler_for(problem: Problem, scale: float, paths: Sequence[Trajectory]) -> Sampler:
    """The model's sampler at `scale`, steered by `paths`."""
    module = (
        "markov.sampler" if isinstance(system_of(problem), MarkovSystem) else _MODULES.get(problem.model.kind)
    )
    if module is None:
        reason = "states no transitions, so only its exponent can be found; write it as a network"
        raise ProblemError(reason, "model")
    found: Sampler = import_module(f".{module}", __package__).sampler(problem, scale, paths)
    return found
