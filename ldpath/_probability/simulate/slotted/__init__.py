"""The samplers of polling and of the single queue, in slots or in continuous time.

The sources do not depend on the backlogs, so they can be tilted by the clock alone. Each run follows a hidden
schedule of tilts, and is weighed against the mixture of all the schedules (Sadowsky and Bucklew, "On large
deviations theory and asymptotically efficient Monte Carlo estimation", 1990).

tilting (the sources' laws) → mixture (the schedules) → runner → kernel → drawing; forward and backward ask
"""

from collections.abc import Sequence

from ...._models.queue.system import SourceSystem
from ...._problem.problem import Problem, event_of, system_of
from ...._solving.result import Trajectory
from ...._system.event import Timing
from ...buffers import ScaledBuffers
from ..sampler import Sampler
from .backward import LossSampler, TailSampler, WaitSampler
from .forward import ForwardSampler


def sampler(problem: Problem, scale: float, paths: Sequence[Trajectory]) -> Sampler:
    """The sampler at `scale`, steered by `paths`."""
    system = system_of(problem)
    assert isinstance(system, SourceSystem)
    buffers = ScaledBuffers.of(system, event_of(problem), scale)
    if buffers.wait is not None:
        return WaitSampler(buffers, buffers.wait, scale, paths)
    forward = ForwardSampler(buffers, scale, paths)
    if buffers.limit is not None:
        return LossSampler(buffers, buffers.limit, forward)
    if buffers.event.timing == Timing.STATIONARY and buffers.level is not None:
        return TailSampler(buffers, buffers.level, forward)
    return forward
