"""The rare event: a start, one target, and a kind of time."""

from collections.abc import Iterable
from typing import cast

import numpy as np
from pydantic import Field, field_validator

from .._base.errors import ProblemError, under
from .._base.spec import Count, Level, NonNegative, NonNegatives, Positive, Spec, to_number

TARGETS = ("point", "buffer", "total", "wait")


class Event(Spec):
    """What is to happen. Give exactly one of `point`, `buffer`, `total` and `wait`.

    With neither `time` nor `deadline` the time is free. At scale n every level and time is multiplied by n.
    """

    start: NonNegatives | None = Field(None, description="the scaled state at time 0; default empty")
    point: NonNegatives | None = Field(None, description="target: this state")
    buffer: Level | tuple[Level, ...] | None = Field(
        None, description="target: some queue at or above its level; inf for a queue not watched"
    )
    total: NonNegative | None = Field(None, description="target: the sum of the queues at or above this")
    time: Positive | None = Field(None, description="be in the target at exactly this time")
    deadline: Positive | None = Field(None, description="reach the target at or before this time")
    stationary: bool | None = Field(None, description="the long-run share of time in the target")
    traffic_class: Count | None = Field(None, description="priority: the class of the job, from 1")
    wait: Positive | None = Field(None, description="priority: the job stays longer than this")

    @field_validator("buffer", mode="before")
    @classmethod
    def _levels(cls, value: object) -> object:
        """Check the levels here: a failure inside the union would be reported once for each of its arms."""
        if value is None:
            return None
        if not isinstance(value, list | tuple) and not np.ndim(value):  # type: ignore[arg-type]
            return _level(value, "")
        levels = cast(Iterable[object], value)
        return tuple(_level(item, str(i)) for i, item in enumerate(levels, 1))

    def _check(self) -> None:
        given = [key for key in TARGETS if getattr(self, key) is not None]
        if not given:
            raise ProblemError("has no target; give one of point, buffer and total (or wait, for priority)")
        if len(given) > 1:
            raise ProblemError(
                f"is a second target beside {given[0]}; keep one", given[1], getattr(self, given[1])
            )
        if self.buffer is not None and not np.isfinite(self.buffer).any():
            raise ProblemError("watches no queue; give at least one finite level", "buffer", self.buffer)
        if self.time is not None and self.deadline is not None:
            raise ProblemError("cannot stand beside time; keep one of the two", "deadline", self.deadline)
        for key in ("start", "time", "deadline"):
            if self.stationary and getattr(self, key) is not None:
                reason = f"has no meaning in a stationary event; remove {key} or stationary"
                raise ProblemError(reason, key, getattr(self, key))


def _level(value: object, key: str) -> float:
    try:
        number = to_number(value)
    except ProblemError as error:
        raise under(key, error) from None
    if number < 0:
        raise ProblemError("must be at least 0", key, value)
    return number
