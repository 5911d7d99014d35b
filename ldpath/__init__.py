"""ldpath: how unlikely is it that a queueing system overflows, and how does it happen when it does?"""

from ._base.errors import ComputationError, ProblemError
from ._base.version import __version__
from ._models.event import Event
from ._models.jsq import JSQ
from ._problem.problem import Problem
from ._solving.result import Result, Segment, Status, Trajectory

__all__ = [
    "JSQ",
    "ComputationError",
    "Event",
    "Problem",
    "ProblemError",
    "Result",
    "Segment",
    "Status",
    "Trajectory",
    "__version__",
]
