"""A JSQ problem as plain arrays, for the reference formulations."""

import math
from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True)
class Data:
    """The problem in units of `length` and `period`. A cost in these units is multiplied by `length`."""

    arrival: float
    service: np.ndarray
    dedicated: np.ndarray
    weights: np.ndarray
    start: np.ndarray
    point: np.ndarray | None
    half_spaces: list[tuple[np.ndarray, float]]
    """Without a point, the target is the union of the sets normal · x ≥ level."""
    time: float | None
    deadline: float | None
    length: float
    period: float

    @property
    def queues(self):
        return len(self.service)


def unpack(problem, rescale=False):
    """With `rescale`, choose the units so that the highest level and the sum of the rates are 1."""
    model, event = problem.model, problem.event
    count = len(model.service_rates)
    service = np.array(model.service_rates)
    dedicated = np.array(model.dedicated_rates or np.zeros(count))
    start = np.array(event.start or np.zeros(count))
    half_spaces = []
    if event.total is not None:
        half_spaces = [(np.ones(count), event.total)]
    elif event.buffer is not None:
        levels = np.broadcast_to(event.buffer, count)
        half_spaces = [(row, b) for row, b in zip(np.eye(count), levels, strict=True) if b < math.inf]
    length, rate = 1.0, 1.0
    if rescale:
        length = max(*start, *(event.point or [min(level for _, level in half_spaces)])) or 1.0
        rate = model.arrival_rate + service.sum() + dedicated.sum()
    period = length / rate
    return Data(
        arrival=model.arrival_rate / rate,
        service=service / rate,
        dedicated=dedicated / rate,
        weights=np.array(model.weights or np.ones(count)),
        start=start / length,
        point=None if event.point is None else np.array(event.point) / length,
        half_spaces=[(normal, level / length) for normal, level in half_spaces],
        time=event.time and event.time / period,
        deadline=event.deadline and event.deadline / period,
        length=length,
        period=period,
    )
